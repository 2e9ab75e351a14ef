# Provides: Score, what is known about a point, the one way in which points are ranked, and
#     `shell_sort`.
# Uses: base/

cdef struct Score:
    double value       # NaN if the objective failed or was not called
    double inequality  # the summed violations, beyond their tolerance
    double equality
    double worst       # the largest signed violation, for the report

cdef Fields SCORE = Fields(<Score[:1]><Score*>UNREAD)


cdef inline double violation(const Score* score, double slack) noexcept nogil:
    return score.inequality + at_least(score.equality - slack, 0.0)


cdef inline bint is_eligible(const Score* score) noexcept nogil:
    """For a front."""
    return isfinite(score.value) and violation(score, 0.0) == 0


cdef inline bint lower(double a, double b) noexcept nogil:
    """a < b, with NaN above every number."""
    return (not a >= b) & (a == a)


cdef inline double rank_key(double value) noexcept nogil:
    """For a plain `<`: infinity becomes the largest number, and NaN infinity."""
    return at_most(at_most(DBL_MAX, value), INFINITY)


cdef inline bint outranks(const Score* a, const Score* b, double slack) noexcept nogil:
    """Feasible first, then the smaller violation, then the lower value."""
    cdef double first = violation(a, slack), second = violation(b, slack)
    return first < second if first != second else lower(a.value, b.value)


# A block's values, written out because compilers do not unroll these loops themselves.

cdef inline void read_values(const Score* restrict s, Output to) noexcept nogil:
    to[0], to[1], to[2], to[3] = s[0].value, s[1].value, s[2].value, s[3].value
    to[4], to[5], to[6], to[7] = s[4].value, s[5].value, s[6].value, s[7].value


cdef inline void write_values(Input of, Score* restrict s) noexcept nogil:
    s[0].value, s[1].value, s[2].value, s[3].value = of[0], of[1], of[2], of[3]
    s[4].value, s[5].value, s[6].value, s[7].value = of[4], of[5], of[6], of[7]


cdef inline bint none_below(const Score* s, double bar) noexcept nogil:
    """In a block. False if the bar is NaN."""
    cdef double least = at_most(s[1].value, at_most(s[0].value, bar))
    least = at_most(s[4].value, at_most(s[3].value, at_most(s[2].value, least)))
    return at_most(s[7].value, at_most(s[6].value, at_most(s[5].value, least))) >= bar


cdef inline double bar_of(const Score* rival, double slack) noexcept nogil:
    """No point with a value as high outranks the rival. NaN if its value does not tell."""
    return rival.value if violation(rival, slack) == 0 else NAN


ctypedef fused Sortable:
    double
    Score


cdef inline bint precedes(
    const Sortable* a, const Sortable* b, bint constrained, double slack
) noexcept nogil:
    if Sortable is double:
        return a[0] < b[0]
    else:
        return outranks(a, b, slack) if constrained else lower(a.value, b.value)


cdef void shell_sort(
    const Sortable* items, Index size, int64_t* order, bint constrained, double slack
) noexcept nogil:
    """Write the items' places, the least first."""
    cdef Index i, at, gap = 1
    while 9 * gap < size:
        gap = 3 * gap + 1
    for i in range(size):
        order[i] = i
    while gap:
        for i in range(gap, size):
            at = i
            while at >= gap and precedes(
                items + order[at], items + order[at - gap], constrained, slack
            ):
                order[at], order[at - gap] = order[at - gap], order[at]
                at -= gap
        gap //= 3
