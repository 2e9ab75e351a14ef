# Provides: Reach, `advance`, and the kernels of the velocity rule.
# Uses: base/, rules/published/boundary
#
# The velocity rule (Kennedy and Eberhart, 1995; inertia by Shi and Eberhart, 1998):
#
#     v = w v + c1 U (p - x) + c2 U (g - x)        x = x + v

cdef struct Reach:
    # One coordinate's limits.
    double slowest
    double fastest
    double low
    double high


# A kernel is compiled once for each of these types, so that its loop holds no choice.
cdef struct Clipping:
    char unused


cdef struct Absorbing:
    char unused


cdef struct Reflecting:  # once, which is enough for a step of up to the box's width
    char unused


ctypedef fused Walls:
    Clipping
    Absorbing
    Reflecting


cdef inline void step_within(
    Walls* walls, double* x, double* v, double velocity, Reach reach
) noexcept nogil:
    velocity = clip(velocity, reach.slowest, reach.fastest)
    cdef double to = x[0] + velocity
    cdef double inside = clip(to, reach.low, reach.high)
    if Walls is Absorbing:
        x[0], v[0] = inside, velocity if inside == to else 0.0
    elif Walls is Reflecting:
        x[0] = clip(inside + (inside - to), reach.low, reach.high)
        v[0] = velocity if inside == to else -velocity
    else:
        x[0], v[0] = inside, velocity


cdef inline void advance(double* x, double* v, double velocity, Reach reach) noexcept nogil:
    step_within(<Clipping*>NULL, x, v, velocity, reach)


cdef inline double pulled(double coasting, UniformPair pull, double p, double g) noexcept nogil:
    """The new velocity, from w v and the ways to p and g."""
    return mad(pull.second, g, mad(pull.first, p, coasting))


cdef inline double pulled_alike(
    double coasting, double c, UniformPair whole, double p, double g
) noexcept nogil:
    """For c1 = c2, which saves a product."""
    return mad(c * (1.0 / PAIR_STEPS), mad(whole.second, g, whole.first * p), coasting)


cdef void velocity_kernel(
    Walls* walls,
    Output x,
    Output v,
    Input p,
    Input g,
    Input w,
    double c1,
    double c2,
    const Reach* restrict reaches,
    Stream* source,
    Index dim,
) noexcept nogil:
    cdef Stream stream = source[0]  # a local copy stays in registers
    cdef Reach reach
    cdef double velocity
    cdef Index i, j, k
    for j in range(dim):
        reach = reaches[j]
        for k in range(LANES):
            i = j * LANES + k
            velocity = pulled(
                w[k] * v[i], uniform_pair(&stream, k, c1, c2), p[i] - x[i], g[i] - x[i]
            )
            step_within(walls, x + i, v + i, velocity, reach)
    source[0] = stream


cdef struct OneGuide:
    const double* column


cdef struct OwnGuides:
    const double* columns[LANES]


ctypedef fused Guides:
    OneGuide
    OwnGuides


cdef void usual_kernel(
    Walls* walls,
    Output x,
    Output v,
    Input p,
    Guides guides,
    double w,
    double c,
    const Reach* restrict reaches,
    Stream* streams,
    Index dim,
    Index blocks,
) noexcept nogil:
    """The same for one w and c1 = c2, and for several blocks that have the same guides."""
    cdef Stream stream
    cdef Reach reach
    cdef double g[LANES]
    cdef double way, velocity
    cdef Index block, i, j, k
    for block in range(blocks):
        stream = streams[block]
        for j in range(dim):
            reach = reaches[j]
            if Guides is OneGuide:
                g[0] = guides.column[j * LANES]
            else:
                read_across(guides.columns, j * LANES, g)
            for k in range(LANES):
                i = j * LANES + k
                way = g[0 if Guides is OneGuide else k] - x[i]
                velocity = pulled_alike(w * v[i], c, whole_pair(&stream, k), p[i] - x[i], way)
                step_within(walls, x + i, v + i, velocity, reach)
        streams[block] = stream
        x, v, p = x + dim * LANES, v + dim * LANES, p + dim * LANES


cdef inline void fly_as_usual(
    Boundary walls, double* x, double* v, const double* p, Guides g, double w, double c,
    const Reach* reaches, Stream* streams, Index dim, Index blocks,
) noexcept nogil:
    if walls == ABSORB:
        usual_kernel(<Absorbing*>NULL, x, v, p, g, w, c, reaches, streams, dim, blocks)
    elif walls == REFLECT:
        usual_kernel(<Reflecting*>NULL, x, v, p, g, w, c, reaches, streams, dim, blocks)
    else:
        usual_kernel(<Clipping*>NULL, x, v, p, g, w, c, reaches, streams, dim, blocks)


cdef void straight_kernel(
    Output x,
    Output v,
    Input p,
    Input g,
    Input w,
    double c1,
    double c2,
    const Reach* restrict reaches,
    Stream* stream,
    Index dim,
) noexcept nogil:
    """The same with one pair of U for a whole particle, which then moves in a plane."""
    cdef UniformPair pull[LANES]
    cdef double velocity
    cdef Index i, j, k
    for k in range(LANES):
        pull[k] = uniform_pair(stream, k, c1, c2)
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            velocity = pulled(w[k] * v[i], pull[k], p[i] - x[i], g[i] - x[i])
            advance(x + i, v + i, velocity, reaches[j])
