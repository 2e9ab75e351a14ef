# Provides: Violation, how far a point is from meeting low <= value <= high in each constraint,
#     and `is_admitted`, the one rule for which points the objective may see.
# Uses: base/, engine/ranking

cdef struct Violation:  # as in Score
    double inequality
    double equality
    double worst

cdef Fields VIOLATION = Fields(<Violation[:1]><Violation*>UNREAD)


cdef inline Score score_of(double value, const Violation* found) noexcept nogil:
    return Score(value, found.inequality, found.equality, found.worst)


cdef inline bint is_admitted(const Violation* found, double slack) noexcept nogil:
    cdef Score score = score_of(NAN, found)
    return not violation(&score, slack) > 0


cdef inline cnp.ndarray new_violations(Index count):
    return np.empty(count, VIOLATION.dtype())


cdef Violation* violations_of(cnp.ndarray array, Index count) except NULL:
    if not (
        cnp.PyArray_ISCARRAY_RO(array)
        and cnp.PyArray_SIZE(array) == count
        and (array.descr is VIOLATION.dtype() or array.descr == VIOLATION.dtype())
    ):
        raise ValueError(f"expected {count} violations, got {array!r}")
    return <Violation*>cnp.PyArray_DATA(array)


cdef struct Tolerances:
    double equality
    double inequality


cdef struct Band:  # a constraint's limits: one pair for each of its values, or one for all
    const double* low
    const double* high
    Index step  # 1 or 0


cdef inline Band band_of(cnp.ndarray low, cnp.ndarray high) noexcept:
    return Band(reals_of(low), reals_of(high), cnp.PyArray_SIZE(low) > 1)


cdef struct Sides:
    # How far each side of each constraint is from being broken. An equality has two soft ones.
    double* hard
    double* soft
    Index hard_count
    Index soft_count


cdef inline Violation no_violation() noexcept nogil:
    return Violation(inequality=0.0, equality=0.0, worst=-INFINITY)


cdef inline Violation worst_violation() noexcept nogil:
    """Of a point whose constraints have failed."""
    return Violation(inequality=INFINITY, equality=INFINITY, worst=INFINITY)


cdef inline void add_excess(
    double size, double tolerance, double* total, double* worst
) noexcept nogil:
    size = at_most(size, INFINITY)  # NaN is as bad as can be
    total[0] += at_least(size - tolerance, 0.0)
    worst[0] = at_least(size, worst[0])


cdef inline void add_violations(
    const double* values, Index count, Band band, Tolerances allowed, Violation* point
) noexcept nogil:
    cdef double low, high
    cdef Index j
    for j in range(count):
        low, high = band.low[j * band.step], band.high[j * band.step]
        if low == high:
            add_excess(fabs(values[j] - low), allowed.equality, &point.equality, &point.worst)
            continue
        if low > -INFINITY:
            add_excess(low - values[j], allowed.inequality, &point.inequality, &point.worst)
        if high < INFINITY:
            add_excess(values[j] - high, allowed.inequality, &point.inequality, &point.worst)


cdef void add_sides(
    const double* values, Index count, Band band, Tolerances allowed, Sides* sides
) noexcept nogil:
    cdef double low, high
    cdef Index j
    for j in range(count):
        low, high = band.low[j * band.step], band.high[j * band.step]
        if low == high:
            sides.soft[sides.soft_count] = (values[j] - low) + allowed.equality
            sides.soft[sides.soft_count + 1] = (high - values[j]) + allowed.equality
            sides.soft_count += 2
            continue
        if low > -INFINITY:
            sides.hard[sides.hard_count] = (values[j] - low) + allowed.inequality
            sides.hard_count += 1
        if high < INFINITY:
            sides.hard[sides.hard_count] = (high - values[j]) + allowed.inequality
            sides.hard_count += 1


def violations(list values, list lows, list highs, double eq_tol, double ineq_tol):
    """A Violation per point. A constraint has values as (n, m), and m limits or one."""
    cdef Index i, width, count = len(values[0])
    cdef cnp.ndarray summary = new_violations(count), found, low, high
    cdef Violation* points = <Violation*>cnp.PyArray_DATA(summary)
    for i in range(count):
        points[i] = no_violation()
    for parts in zip(values, lows, highs):
        found, low, high = as_reals(parts[0]), as_reals(parts[1]), as_reals(parts[2])
        width = cnp.PyArray_DIM(found, 1)
        for i in range(count):
            add_violations(
                reals_of(found) + i * width, width, band_of(low, high),
                Tolerances(eq_tol, ineq_tol), points + i,
            )
    return summary


def margins(list values, list lows, list highs, double eq_tol, double ineq_tol):
    """The points' hard Sides and their soft ones, as two arrays."""
    cdef Index i, width, hard = 0, soft = 0, count = len(values[0])
    cdef Index most = 2 * sum([cnp.PyArray_DIM(found, 1) for found in values])
    cdef cnp.ndarray hards = new_points(count, most), softs = new_points(count, most)
    cdef cnp.ndarray results, low, high
    cdef Sides sides = Sides(NULL, NULL, 0, 0)
    for parts in zip(values, lows, highs):
        results, low, high = as_reals(parts[0]), as_reals(parts[1]), as_reals(parts[2])
        width = cnp.PyArray_DIM(results, 1)
        for i in range(count):
            sides = Sides(reals_of(hards) + i * most, reals_of(softs) + i * most, hard, soft)
            add_sides(
                reals_of(results) + i * width, width, band_of(low, high),
                Tolerances(eq_tol, ineq_tol), &sides,
            )
        hard, soft = sides.hard_count, sides.soft_count
    return hards[:, :hard], softs[:, :soft]


def as_violations(list rows):
    """From a tuple (inequality, equality, worst) for each point."""
    return np.array(rows, VIOLATION.dtype())


def feasible(cnp.ndarray found not None, double slack=0.0):
    """Which of these Violations meet every constraint, or are admitted under a slack."""
    cdef Violation* points = violations_of(found, len(found))
    return np.array([is_admitted(points + i, slack) for i in range(len(found))], bool)
