# Provides: GPSORule.
# Uses: base/, engine/rule
#
# Secrest and Lamont, Gaussian PSO. With d = |p - g| and a random unit vector u:
# x = g + c2 d N u with probability c1, else x = p + (1 - c2) d N u.

cdef void gpso_kernel(
    Output x,
    Input p,
    Input g,
    double c1,
    double c2,
    const float* restrict direction,
    Stream* source,
    Index dim,
) noexcept nogil:
    cdef Stream stream = source[0]
    cdef double distance[LANES]
    cdef double length[LANES]
    cdef double choice[LANES]
    cdef double scale[LANES]
    cdef double own, best, d
    cdef Index i, j, k
    fill_lanes(distance, 0.0)
    fill_lanes(length, 0.0)
    for j in range(dim):
        for k in range(LANES):
            distance[k] += square(p[j * LANES + k] - g[j * LANES + k])
            length[k] += square(direction[j * LANES + k])
    for k in range(LANES):
        choice[k] = uniform(&stream, k)
        d = sqrt(distance[k])
        scale[k] = (
            (c2 if choice[k] < c1 else 1.0 - c2) * (d if d > 0 else 1.0)
            * normal(&stream, k) / sqrt(at_least(length[k], 1e-300))
        )
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            own, best = p[i], g[i]
            x[i] = (best if choice[k] < c1 else own) + scale[k] * direction[i]
    source[0] = stream


cdef class GPSORule(Rule):
    cdef double c1, c2

    cdef int setup(self, settings) except -1:
        self.independent = True
        self.c1, self.c2 = settings.c1, settings.c2
        return 0

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index offset = block * self.flock.tile
        fill_normal(self.flock.streams + block, <float*>scratch, self.flock.dim)
        gpso_kernel(
            self.flock.x + offset, self.flock.own + offset, self.flock.leader, self.c1,
            self.c2, <float*>scratch, self.flock.streams + block, self.flock.dim,
        )
        self.flock.confine(block)


register("gpso", GPSORule, layout=1)
