# How far points are from meeting low <= value <= high.

cdef inline void add_excess(double size, double tolerance, double* total, double* worst) noexcept:
    size = at_most(size, INFINITY)  # NaN is as bad as can be
    total[0] += at_least(size - tolerance, 0.0)
    worst[0] = at_least(size, worst[0])


def violations(list values, list limits, double eq_tol, double ineq_tol):
    """Per point: the inequalities' and the equalities' excess, and the worst of all.

    Each constraint has its values as (n, m), and its limits as (2, m) or (2, 1).
    """
    cdef cnp.ndarray summary = new_points(len(values[0]), 3), found, ends
    cdef Index i, j, m, count = len(summary)
    cdef double value, low, high
    cdef double* row = reals_of(summary)
    for i in range(count):
        row[3 * i], row[3 * i + 1], row[3 * i + 2] = 0.0, 0.0, -INFINITY
    for i in range(len(values)):
        found, ends = as_reals(values[i]), as_reals(limits[i])
        m = cnp.PyArray_SIZE(ends) // 2
        for j in range(cnp.PyArray_SIZE(found)):
            row = reals_of(summary) + 3 * (j * count // cnp.PyArray_SIZE(found))
            value = reals_of(found)[j]
            low, high = reals_of(ends)[j % m], reals_of(ends)[m + j % m]
            if low == high:
                add_excess(fabs(value - low), eq_tol, row + 1, row + 2)
                continue
            if low > -INFINITY:
                add_excess(low - value, ineq_tol, row, row + 2)
            if high < INFINITY:
                add_excess(value - high, ineq_tol, row, row + 2)
    return summary
