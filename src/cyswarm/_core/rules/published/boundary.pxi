# Provides: Boundary, and `apply_boundary`.
# Uses: base/, engine/flock
#
# What happens to a coordinate that leaves the box. The velocity kernel has the usual rules
# built in; these are for the rest, and visit only the particles that are outside.

cdef enum Boundary:
    CLIP
    ABSORB
    REFLECT
    WRAP
    RESAMPLE
    SHRINK   # these two need the whole step, and only `SteeredRule` has them
    HALFWAY

cdef tuple BOUNDARIES = ("clip", "absorb", "reflect", "wrap", "resample", "shrink", "halfway")


cdef inline double modulo(double x, double period) noexcept nogil:
    cdef double rest = x - period * nearest(x / period)
    return rest + period if rest < 0 else rest


cdef inline void bring_back(
    Boundary boundary,
    double* x,
    double* v,
    double low,
    double high,
    Stream* stream,
    Index k,
) noexcept nogil:
    cdef double travelled, width = high - low
    if boundary == ABSORB:
        v[0] = 0.0
    elif boundary == REFLECT:
        travelled = modulo(x[0] - low, 2 * width)
        x[0] = low + travelled
        if travelled > width:  # an odd number of bounces
            x[0] = high - (travelled - width)
            v[0] = -v[0]
    elif boundary == WRAP:
        x[0] = low + modulo(x[0] - low, width)
    elif boundary == RESAMPLE:
        x[0] = low + width * uniform(stream, k)
    x[0] = clip(x[0], low, high)


cdef void find_outside(Input x, Input low, Input high, Output outside, Index dim) noexcept nogil:
    """For each lane, how far its coordinates are outside the box in sum."""
    cdef Index j, k
    fill_lanes(outside, 0.0)
    for j in range(dim):
        for k in range(LANES):
            outside[k] += fabs(x[j * LANES + k] - clip(x[j * LANES + k], low[j], high[j]))


cdef void apply_boundary(
    Boundary boundary, Flock flock, Index block, double* v
) noexcept nogil:
    cdef double* x = flock.x + block * flock.tile
    cdef double outside[LANES]
    cdef double low, high
    cdef Index i, j, k
    find_outside(x, flock.low, flock.high, outside, flock.dim)
    for k in range(LANES):
        for j in range(0 if outside[k] == 0 else flock.dim):
            i, low, high = j * LANES + k, flock.low[j], flock.high[j]
            if not low <= x[i] <= high:
                bring_back(boundary, x + i, v + i, low, high, flock.streams + block, k)
