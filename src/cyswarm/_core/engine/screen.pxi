# Provides: Screen, the constraints as the loops check them, point by point; and Argument.
# Uses: base/, functions/, engine/violations, engine/evaluator
#
# It finds what the Evaluator does, without an array for each step.

cdef enum:
    FIRST_ROOM = 256  # values of a constraint whose count is not known beforehand
    ROWS_AT_ONCE = 16  # that linear constraints take: a call costs as much as two short products

cdef enum Screening:
    SCREENED = 0
    CONSTRAINT_RAISED
    MISCOUNTED  # `mend` sees to that, and the point has to be screened again


cdef extern from "Python.h":
    Index Py_REFCNT(PyObject*)


@cython.final
cdef class Argument:
    """One array for every call, unless a function keeps it or changes more than its numbers."""

    cdef cnp.ndarray array

    cdef inline double* fresh(self, Index dim) except NULL:
        if not (
            Py_REFCNT(<PyObject*>self.array) == 1
            and self.array is not None
            and cnp.PyArray_NDIM(self.array) == 1
            and cnp.PyArray_DIM(self.array, 0) == dim
            and cnp.PyArray_TYPE(self.array) == cnp.NPY_FLOAT64
            and cnp.PyArray_ISCARRAY(self.array)
        ):
            self.array = new_array(dim, cnp.NPY_FLOAT64)
        return <double*>cnp.PyArray_DATA(self.array)


@cython.final
cdef class Check:
    """One constraint. If it is neither linear nor native, it is called through Python."""

    cdef object constraint, fun
    cdef tuple args, limits
    cdef Linear linear
    cdef NativeCondition native
    cdef Index products  # where those of a linear one begin in a thread's work
    cdef Band band, unbuilt  # the second is for the margins
    cdef Index needs  # values, or 0 if its limits fit any count
    cdef Index miscount  # the count that did not fit its limits or the room, or -1

    def __init__(self, constraint, compiled, unbuilt_low, unbuilt_high):
        self.constraint, self.fun, self.args = constraint, constraint.fun, constraint.args
        self.limits = tuple(
            [as_reals(a) for a in (constraint.low, constraint.high, unbuilt_low, unbuilt_high)]
        )
        self.band = band_of(self.limits[0], self.limits[1])
        self.unbuilt = band_of(self.limits[2], self.limits[3])
        self.needs = len(constraint.low) if self.band.step else 0
        self.miscount = -1
        if isinstance(compiled, Linear):
            self.linear = compiled
        else:
            self.native = compiled


@cython.final
cdef class Screen:
    cdef tuple checks
    cdef PyObject** listed  # the same, for use without the GIL
    cdef Index count, dim
    cdef Index room  # for the values of any one constraint that is not linear
    cdef Index products, share  # doubles of each thread: for linear constraints, and in all
    cdef Index most_sides  # of either kind: two for each value of each constraint
    cdef Tolerances allowed
    cdef bint skips
    cdef bint is_linear  # all of it
    cdef Argument argument
    cdef Storage storage, workspace
    cdef double* work
    cdef int threads

    def __init__(self, checks, Index dim, double eq_tol, double ineq_tol, bint skips):
        cdef Check check
        self.checks, self.dim, self.skips = tuple(checks), dim, skips
        self.allowed, self.room = Tolerances(eq_tol, ineq_tol), FIRST_ROOM
        self.storage, self.argument = Storage(), Argument()
        self.listed = <PyObject**>self.storage.allocate(None, None, len(checks) * sizeof(void*))
        for check in self.checks:
            self.listed[self.count] = <PyObject*>check
            self.count += 1
            if check.linear is not None:
                check.linear.check_dim(dim)
                check.constraint.check_count(check.linear.width)
                check.products = self.products
                self.products += ROWS_AT_ONCE * check.linear.width
        self.is_linear = all([check.linear is not None for check in self.checks])
        self.reserve(1)

    cdef void reserve(self, int threads):
        """A thread has the products, a copy of the point, values, and hard and soft sides."""
        cdef Check check
        if threads > self.threads:
            self.workspace, self.threads, self.most_sides = Storage(), threads, 0
            for check in self.checks:
                self.most_sides += 2 * self.room_for(check)
            self.share = self.products + self.dim + self.room + 2 * self.most_sides
            self.work = self.workspace.reals(None, threads * self.share)

    cdef inline Index room_for(self, Check check) noexcept nogil:
        return self.room if check.linear is None else check.linear.width

    cdef void make_room(self, Index values):
        self.room, threads, self.threads = 2 * values, self.threads, 0
        self.reserve(threads)

    cdef inline Sides no_sides(self, int thread) noexcept nogil:
        cdef double* hard = self.work + thread * self.share + self.products + self.dim + self.room
        return Sides(hard, hard + self.most_sides, 0, 0)

    cdef inline bint judge(
        self, Check check, const double* values, Index count, Violation* found, Sides* sides
    ) noexcept nogil:
        if count > self.room_for(check) or (check.needs and count != check.needs):
            check.miscount = count
            return False
        add_violations(values, count, check.band, self.allowed, found)
        if sides != NULL:
            add_sides(values, count, check.unbuilt, self.allowed, sides)
        return True

    cdef void multiply(self, const double* rows, Index count, int thread) noexcept nogil:
        """Before `measure`, for up to ROWS_AT_ONCE points."""
        cdef double* work = self.work + thread * self.share
        cdef Index i
        for i in range(self.count):
            if (<Check>self.listed[i]).linear is not None:
                (<Check>self.listed[i]).linear.apply(
                    rows, count, work + (<Check>self.listed[i]).products
                )

    cdef void judge_products(self, Index count, int thread, Violation* found) noexcept nogil:
        """After `multiply`, in place of `measure` for each point, if `is_linear`."""
        cdef const double* values
        cdef Index i, row, width
        cdef Band band
        for row in range(count):
            found[row] = no_violation()
        for i in range(self.count):
            values = self.work + thread * self.share + (<Check>self.listed[i]).products
            width, band = (<Check>self.listed[i]).linear.width, (<Check>self.listed[i]).band
            for row in range(count):
                add_violations(values + row * width, width, band, self.allowed, found + row)

    cdef inline Screening run_check(
        self, Check check, const double* rows, Index row, double* work, int* state,
        Violation* found, Sides* sides,
    ) noexcept nogil:
        cdef double* point = work + self.products
        cdef double* values = point + self.dim
        cdef Index count
        if check.linear is not None:
            count = check.linear.width
            values = work + check.products + row * count
        else:
            copy(rows + row * self.dim, point, self.dim)
            count = check.native.compute(point, self.dim, values, self.room, state)
            if count == CONDITION_RAISED:
                return CONSTRAINT_RAISED
        return SCREENED if self.judge(check, values, count, found, sides) else MISCOUNTED

    cdef inline Screening measure(
        self, const double* rows, Index row, int thread, int* state, Violation* found, Sides* sides
    ) noexcept nogil:
        """For constraints that are all linear or native. `sides` is NULL unless they are wanted."""
        cdef Screening outcome = SCREENED
        cdef Index i = 0
        found[0] = no_violation()
        if sides != NULL:
            sides[0] = self.no_sides(thread)
        while i < self.count and outcome == SCREENED:
            outcome = self.run_check(
                <Check>self.listed[i], rows, row, self.work + thread * self.share, state, found,
                sides,
            )
            i += 1
        return outcome

    cdef void mend(self):
        """Make room for the values that had none, or raise if they do not fit their limits."""
        cdef Check check
        for check in self.checks:
            if check.miscount >= 0:
                count, check.miscount = check.miscount, -1
                check.constraint.check_count(count)
                self.make_room(count)

    cdef int measure_in_python(self, const double* x, Violation* found, Sides* sides) except -1:
        """For constraints of which none is native."""
        cdef Index i
        found[0] = no_violation()
        if sides != NULL:
            sides[0] = self.no_sides(0)
        if self.products:
            self.multiply(x, 1, 0)
        for i in range(self.count):
            if (<Check>self.listed[i]).linear is None:
                self.call_check(<Check>self.listed[i], x, found, sides)
            else:
                self.run_check(<Check>self.listed[i], x, 0, self.work, NULL, found, sides)
        return 0

    cdef inline int call_check(
        self, Check check, const double* x, Violation* found, Sides* sides
    ) except -1:
        cdef double value
        cdef const double* values = &value
        cdef Index count = 1
        copy(x, self.argument.fresh(self.dim), self.dim)
        result = call(check.fun, self.argument.array, check.args, self.skips)
        if is_float(result):
            value = result
        else:
            if not is_reals(result):
                result = as_reals(result if are_floats(result) else check.constraint.row(result))
            values, count = reals_of(result), cnp.PyArray_SIZE(result)
        if not self.judge(check, values, count, found, sides):
            self.mend_keeping(sides)
            self.judge(check, values, count, found, sides)
        return 0

    cdef void mend_keeping(self, Sides* sides):
        """`mend`, in the middle of a point."""
        cdef Sides before
        cdef const double* products = self.work
        _old_memory = self.workspace
        self.mend()
        copy(products, self.work, self.products)
        if sides != NULL:
            before, sides[0] = sides[0], self.no_sides(0)
            sides.hard_count, sides.soft_count = before.hard_count, before.soft_count
            copy(before.hard, sides.hard, before.hard_count)
            copy(before.soft, sides.soft, before.soft_count)


cdef inline bint are_floats(result) except -1:
    if type(result) is not list and type(result) is not tuple:
        return False
    for item in result:
        if not is_float(item):
            return False
    return True
