# The hot loops. Each drives the engine with one kind of objective until the run ends,
# `iterations` have passed or about `seconds` have.

cdef struct Pace:
    # Reading the clock costs as much as a cheap point, so it is read once per stride of
    # work, and the stride is kept near a millisecond.
    Index stride
    Index left
    Index shortest
    Index longest
    double checked
    double deadline


cdef inline bint out_of_time(Pace* pace, Index work) noexcept nogil:
    cdef double now
    pace.left -= work
    if pace.left > 0:
        return False
    now = clock()
    if now - pace.checked < 0.001:
        pace.stride = min(2 * pace.stride, pace.longest)
    elif now - pace.checked > 0.004:
        pace.stride = max(pace.stride // 2, pace.shortest)
    pace.checked, pace.left = now, pace.stride
    return now >= pace.deadline


cdef inline void call_native(
    Engine engine, Native native, Index i, double* row
) noexcept nogil:
    if engine.marks[i] < VALUED:
        engine.flock.read_point(engine.flock.x, i, row)
        engine.take(i, native.evaluate(row, engine.flock.dim))


cdef void evaluate_native(
    Engine engine, Native native, Index begin, Index end, int threads
) noexcept nogil:
    cdef Index i
    if threads > 1:
        for i in prange(begin, end, num_threads=threads, schedule="guided"):
            call_native(engine, native, i, engine.scratch_of(thread_number()))
    else:
        for i in range(begin, end):
            call_native(engine, native, i, engine.scratch)


@cython.final
cdef class CompiledLoop:
    """For a built-in or native objective. It holds no GIL while it runs."""

    cdef Engine engine
    cdef Function function
    cdef Native native
    cdef Pace pace
    cdef Index done  # units of the open batch: blocks, or points of a native objective

    def __init__(self, Engine engine not None, objective not None):
        self.engine = engine
        if isinstance(objective, Native):
            self.native = objective
        else:
            self.function = <Function?>objective
            if self.function.dim != engine.flock.dim:
                raise ValueError("the function and the box differ in dimension")
        self.pace.stride = 1

    cdef Index work(self, int threads) noexcept nogil:
        """Do up to one stride of the open batch, and return how much that was."""
        cdef Index begin, units, total = self.engine.counters.count
        if self.native is None:
            total = blocks_for(total)
        units = min(total - self.done, self.pace.stride)
        if self.native is None:
            begin = self.engine.first_block() + self.done
            self.engine.advance(
                begin, begin + units,
                MOVED | EVALUATED | (KEPT if self.engine.rule.independent else 0),
                self.function, threads,
            )
        else:
            begin = self.engine.flock.first() + self.done
            self.engine.advance(
                begin // LANES, blocks_for(begin + units), MOVED, None, threads
            )
            evaluate_native(self.engine, self.native, begin, begin + units, threads)
        self.done += units
        if self.done == total:
            self.done = 0
            self.engine.absorb(threads)
        return units

    def run(self, double seconds, int64_t iterations, int threads):
        """Returns the units of work done."""
        cdef Counters* counters = self.engine.counters
        cdef int64_t last = counters.iteration + iterations
        cdef Index units, total = 0
        self.engine.reserve_scratch(threads)
        self.engine.grow_log()
        self.pace.shortest = threads
        # A user's function may turn slow at any point, so its strides stay short.
        self.pace.longest = 1 << 20 if self.native is None else 16 * threads * threads
        self.pace.stride = self.pace.left = max(self.pace.stride, threads)
        self.pace.checked = clock()
        self.pace.deadline = self.pace.checked + seconds
        with nogil:
            while counters.status == RUNNING and counters.iteration < last:
                self.engine.open_batch(threads)
                units = self.work(threads)
                total += units
                if out_of_time(&self.pace, units) or self.engine.log_is_full():
                    break
        return total


cdef extern from "Python.h":
    Index Py_REFCNT(object)


cdef inline bint is_reusable(cnp.ndarray point, Index dim) noexcept:
    """The objective has neither kept its array nor changed anything but the numbers."""
    return (
        Py_REFCNT(point) == 1
        and cnp.PyArray_NDIM(point) == 1
        and cnp.PyArray_DIM(point, 0) == dim
        and cnp.PyArray_TYPE(point) == cnp.NPY_FLOAT64
        and cnp.PyArray_ISCARRAY(point)
    )


cdef object float64 = np.float64


@cython.final
cdef class PythonLoop:
    """For a Python objective. The two checks see any result that is not plain floats."""

    cdef Engine engine
    cdef object fun, violations, check_value, check_values
    cdef tuple args
    cdef bint vectorized

    def __init__(
        self, Engine engine not None, fun, tuple args not None, bint vectorized,
        violations, check_value, check_values,
    ):
        self.engine, self.fun, self.args, self.vectorized = engine, fun, args, vectorized
        self.violations = violations  # of (n, dim) points; None without constraints
        self.check_value, self.check_values = check_value, check_values

    cdef inline call(self, points):
        if self.args:
            return self.fun(points, *self.args)
        # In the stable ABI, Cython's own call would build a tuple each time.
        return PyObject_CallFunctionObjArgs(self.fun, <PyObject*>points, NULL)

    cdef void call_once(self, int threads):
        cdef cnp.ndarray points = self.engine.ask(threads)
        if self.violations is not None and len(points):
            self.engine.screen(self.engine.waiting(), self.violations(points))
            points = self.engine.ask(threads)
        cdef Index count = cnp.PyArray_DIM(points, 0)
        values = self.call(points) if count else np.empty(0)
        if not (
            cnp.PyArray_CheckExact(values)
            and cnp.PyArray_TYPE(values) == cnp.NPY_FLOAT64
            and cnp.PyArray_NDIM(values) == 1
            and cnp.PyArray_DIM(values, 0) == count
        ):
            values = self.check_values(values, count)
        self.engine.tell(values)

    cdef void call_for_each(self, int threads):
        cdef Engine engine = self.engine
        cdef Flock flock = engine.flock
        cdef cnp.ndarray point = new_array(flock.dim, cnp.NPY_FLOAT64)
        cdef Index i
        engine.reserve_scratch(threads)
        engine.open_batch(threads)
        engine.advance(engine.first_block(), engine.end_block(), MOVED, None, threads)
        for i in range(flock.first(), flock.first() + engine.counters.count):
            if engine.marks[i] < VALUED:
                if not is_reusable(point, flock.dim):
                    point = new_array(flock.dim, cnp.NPY_FLOAT64)
                flock.read_point(flock.x, i, reals_of(point))
                if self.violations is not None:
                    engine.screen((i,), self.violations(point[None]))
                    if engine.marks[i] == SKIPPED:
                        continue
                value = self.call(point)
                if type(value) is not float64 and not isinstance(value, float):
                    value = self.check_value(value)
                engine.take(i, value)
                PyErr_CheckSignals()
        engine.grow_log()
        engine.absorb(threads)

    def run(self, double seconds, int64_t iterations, int threads):
        """Returns the batches done."""
        cdef Counters* counters = self.engine.counters
        cdef int64_t last = counters.iteration + iterations
        cdef double deadline = clock() + seconds
        cdef Index batches = 0
        while counters.status == RUNNING and counters.iteration < last:
            if self.vectorized:
                self.call_once(threads)
            else:
                self.call_for_each(threads)
            batches += 1
            if clock() >= deadline:
                break
        return batches
