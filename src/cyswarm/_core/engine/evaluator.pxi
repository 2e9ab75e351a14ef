# Provides: Evaluator, the one place that screens points by their constraints and calls a
#     Python objective, in this process or on a worker; `call`, and the Failure that it raises.
# Uses: base/, engine/violations, engine/gatherer

class Failure(Exception):
    """The user's code raised or gave no value, and is allowed to."""


cpdef str failure_message(error):
    return f"{type(error).__name__}: {error}"


cpdef str name_points(points):
    """For a message: a point, or the first of several, as the objective gets them."""
    if isinstance(points, dict):
        return f"x = {points}"
    rows = np.atleast_2d(points)
    others = f" or one of {len(rows) - 1} more points" if len(rows) > 1 else ""
    return f"x = {rows[0].tolist()}{others}"


cdef object no_value(points, bint skips):
    if skips:
        return Failure("no value: it returned None")
    return TypeError(
        f"the result of fun or a constraint must be a number, got None at {name_points(points)}; "
        'return one, or pass on_error="skip"'
    )


cdef inline invoke(fun, points, tuple args):
    if args:
        return fun(points, *args)
    # In the stable ABI, Cython's own call would build a tuple each time.
    return PyObject_CallFunctionObjArgs(fun, <PyObject*>points, NULL)


cpdef call(fun, points, tuple args, bint skips):
    """`fun(points, *args)`, which is never None. With `skips`, its exceptions become a Failure."""
    if not skips:
        result = invoke(fun, points, args)
    else:
        try:
            result = invoke(fun, points, args)
        except Exception as error:
            raise Failure(failure_message(error)) from error
    if result is None:
        raise no_value(points, skips)
    return result


cdef inline bint is_intact(cnp.ndarray given, Index size) noexcept:
    """The objective has left its array so many numbers."""
    return is_reals(given) and cnp.PyArray_SIZE(given) == size


cdef cnp.ndarray row_of(cnp.ndarray points, Index row):
    """A copy."""
    cdef Index dim = cnp.PyArray_DIM(points, 1)
    cdef cnp.ndarray point = new_array(dim, cnp.NPY_FLOAT64)
    copy(reals_of(points) + row * dim, reals_of(point), dim)
    return point


cdef object float64 = np.float64


cdef inline bint is_float(value) noexcept:
    return type(value) is float64 or isinstance(value, float)


@cython.final
cdef class Evaluator:
    """Without an objective it only screens, and without constraints it admits every point."""

    cdef object fun, check_value, check_values  # the checks see what is not plain floats
    cdef tuple args
    cdef bint vectorized, skips, repairs, is_vector
    cdef object violations, violations_and_margins  # of (n, dim) points
    cdef bint screens_together
    cdef object encoding  # None for a plain box

    def __init__(self, objective, constraints):
        if objective is not None:
            self.fun, self.args = objective.fun, objective.args
            self.vectorized, self.skips = objective.vectorized, objective.skips
            self.repairs, self.is_vector = objective.repairs, objective.is_vector
            self.check_value, self.check_values = objective.check_value, objective.check_values
        self.encoding = None if constraints is None else constraints.encoding
        if constraints:
            self.violations, self.screens_together = constraints.violations, constraints.vectorized
            self.violations_and_margins = constraints.violations_and_margins

    cdef inline double value_at(self, cnp.ndarray point) except? -1:
        given = point if self.encoding is None else self.encoding.one(point)
        value = call(self.fun, given, self.args, self.skips)
        if not is_float(value):
            value = self.check_value(value)
        return value

    cdef cnp.ndarray values_at(self, cnp.ndarray points, rows, dict failures):
        """`rows` and `failures` are needed only with `skips`."""
        cdef Index count = cnp.PyArray_DIM(points, 0)
        given = points if self.encoding is None else self.encoding.many(points)
        values = call(self.fun, given, self.args, self.skips) if count else np.empty(0)
        if not (
            is_reals(values)
            and cnp.PyArray_NDIM(<cnp.ndarray>values) == 1
            and cnp.PyArray_DIM(<cnp.ndarray>values, 0) == count
        ):
            values = self.check_values(self.without_none(values, points, rows, failures), count)
        return values

    cdef without_none(self, values, cnp.ndarray points, rows, dict failures):
        is_listed = isinstance(values, (list, tuple)) or (
            isinstance(values, np.ndarray) and values.dtype.hasobject and values.ndim == 1
        )
        if not is_listed or len(values) != len(points):
            return values
        for i, value in enumerate(values):
            if value is None and not self.skips:
                given = points[i] if self.encoding is None else self.encoding.one(points[i])
                raise no_value(given, False)
            if value is None:
                failures[rows[i]] = str(no_value(points[i], True))
        return [NAN if value is None else value for value in values]

    cdef cnp.ndarray try_values_at(self, cnp.ndarray points, rows, dict failures):
        """A failed call fails all its points: a retry would evaluate them twice."""
        try:
            return self.values_at(points, rows, failures)
        except Failure as failure:
            failures.update(dict.fromkeys(rows, str(failure)))
            return np.full(len(rows), NAN)

    cdef void gather(self, Gatherer vectors, cnp.ndarray points, rows, dict failures):
        """One call of an objective with several values, at one point or at these rows."""
        if self.encoding is not None:
            given = self.encoding.many(points) if self.vectorized else self.encoding.one(points)
        else:
            given = points
        try:
            result = call(self.fun, given, self.args, self.skips)
        except Failure as failure:
            failures.update(dict.fromkeys(rows, str(failure)))
            return
        if not self.vectorized:
            vectors.put(rows[0], result)
        elif type(result) is list and len(result) == len(rows) and not all(map(np.ndim, result)):
            for row, vector in zip(rows, self.without_none(result, points, rows, failures)):
                vectors.put(row, vector)  # a None or one NaN stands for some rows
        else:
            vectors.put_rows(rows, result)

    cdef void measure(
        self, cnp.ndarray points, Index begin, Index end, Violation* found,
        dict margins, dict failures,
    ):
        """Fill these rows of `found`, and of `margins` if given. A failure meets nothing."""
        cdef Index row
        part = points if end - begin == len(points) else points[begin:end]
        try:
            if margins is None:
                measured = self.violations(part)
            else:
                measured, (hard, soft) = self.violations_and_margins(part)
                margins.update(zip(range(begin, end), zip(hard, soft)))
        except Failure as failure:
            for row in range(begin, end):
                found[row] = worst_violation()
                failures[row] = str(failure)
            return
        memcpy(
            found + begin, violations_of(measured, end - begin), (end - begin) * sizeof(Violation)
        )

    cdef void keep_repair(self, cnp.ndarray points, Index row, const double* now, Violation* found):
        """If the objective has changed a point, that is another one, and is screened again."""
        cdef Index dim = cnp.PyArray_DIM(points, 1)
        if memcmp(reals_of(points) + row * dim, now, dim * sizeof(double)):
            copy(now, reals_of(points) + row * dim, dim)
            if found != NULL:
                self.measure(points, row, row + 1, found, None, {})

    cpdef tuple evaluate(self, cnp.ndarray points, double slack, bint wants_margins):
        """(values, violations, margins, failures). The objective may change `points`.

        A point's constraints are called just before its objective, so the two can share work.
        """
        points = as_reals(points)
        cdef Index row, i, count = len(points), dim = cnp.PyArray_DIM(points, 1)
        cdef cnp.ndarray given
        cdef dict failures = {}
        cdef Gatherer vectors = None
        if self.is_vector:
            vectors = Gatherer(count, self.check_value, self.check_values)
        elif self.vectorized and self.violations is None:
            return self.try_values_at(points, range(count), failures), None, None, failures
        cdef cnp.ndarray values = new_array(count, cnp.NPY_FLOAT64)
        cdef cnp.ndarray violations = None if self.violations is None else new_violations(count)
        cdef Violation* found = NULL if violations is None else <Violation*>violations.data
        cdef dict margins = {} if wants_margins else None
        cdef list admitted = []
        if self.screens_together and count:
            self.measure(points, 0, count, found, margins, failures)
        for row in range(count):
            reals_of(values)[row] = NAN
            if found != NULL and not self.screens_together:
                self.measure(points, row, row + 1, found, margins, failures)
            if self.fun is None or (found != NULL and not is_admitted(found + row, slack)):
                continue
            if self.vectorized:
                admitted.append(row)
                continue
            given = row_of(points, row)
            if vectors is not None:
                self.gather(vectors, given, (row,), failures)
                continue
            try:
                reals_of(values)[row] = self.value_at(given)
            except Failure as failure:
                failures[row] = str(failure)
            if self.repairs and is_intact(given, dim):
                self.keep_repair(points, row, reals_of(given), found)
        if vectors is not None:
            if admitted:
                given = points if len(admitted) == count else points[admitted]
                self.gather(vectors, given, admitted, failures)
            return vectors.table, violations, margins, failures
        if admitted:
            given = as_reals(points[admitted])
            values[admitted] = self.try_values_at(given, admitted, failures)
            if self.repairs and is_intact(given, len(admitted) * dim):
                for i, row in enumerate(admitted):
                    self.keep_repair(points, row, reals_of(given) + i * dim, found)
        return None if self.fun is None else values, violations, margins, failures
