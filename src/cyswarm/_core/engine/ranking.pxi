# Provides: Score, what is known about a point, and the one way in which points are ranked.
# Uses: base/

cdef struct Score:
    double value       # NaN if the objective failed or was not called
    double inequality  # the summed violations, beyond their tolerance
    double equality
    double worst       # the largest signed violation, for the report

cdef Fields SCORE = Fields(<Score[:1]><Score*>UNREAD)


cdef inline double violation(const Score* score, double slack) noexcept nogil:
    return score.inequality + at_least(score.equality - slack, 0.0)


cdef inline bint lower(double a, double b) noexcept nogil:
    """a < b, with NaN above every number."""
    return (not a >= b) & (a == a)


cdef inline bint outranks(const Score* a, const Score* b, double slack) noexcept nogil:
    """Feasible first, then the smaller violation, then the lower value."""
    cdef double first = violation(a, slack), second = violation(b, slack)
    return first < second if first != second else lower(a.value, b.value)
