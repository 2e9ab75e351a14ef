# Provides: `fold` and `unfold`.
# Uses: base/
#
# A smooth map of the whole line onto an interval: itself inside, a parabola near each
# wall, and mirrored beyond. A minimum on a wall becomes an ordinary one.

cdef const double MARGIN = 0.05  # of the width: it rounds a corner, and leaves 90% undistorted


cdef inline double fold(double t, double low, double high) noexcept nogil:
    cdef double width = high - low, period = 2 + 4 * MARGIN, u, gap
    if low + MARGIN * width <= t <= high - MARGIN * width:
        return t
    u = (t - low) / width + MARGIN
    u = fabs(u - period * nearest(u / period))
    gap = at_most(u, 0.5 * period - u)
    gap = width * (gap - MARGIN if gap >= 2 * MARGIN else square(gap) / (4 * MARGIN))
    return clip(low + gap if u < 0.25 * period else high - gap, low, high)


cdef inline double unfold(double x, double low, double high) noexcept nogil:
    cdef double width = high - low, gap = at_most(x - low, high - x)
    if gap >= MARGIN * width:
        return x
    gap = width * (sqrt(4 * MARGIN * gap / width) - MARGIN)
    return low + gap if x - low < high - x else high - gap
