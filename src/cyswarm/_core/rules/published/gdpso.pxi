# Provides: GDPSORule.
# Uses: base/, engine/flock, engine/rule, rules/published/velocity
#
# Wen et al., PSO with Gaussian disturbance: p and g each get U N(mean, std) added
# (equations 3 to 5).

cdef void add_disturbance(
    Input best,
    double mean,
    double deviation,
    Stream* source,
    float* restrict noise,
    Output disturbed,
    Index dim,
) noexcept nogil:
    cdef Index i, j, k
    fill_normal(source, noise, dim)
    cdef Stream stream = source[0]
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            disturbed[i] = best[i] + uniform(&stream, k) * (mean + deviation * noise[i])
    source[0] = stream


cdef class GDPSORule(InertiaRule):
    cdef double mean, deviation

    cdef int setup(self, settings) except -1:
        self.mean, self.deviation = settings.mean, settings.std
        return InertiaRule.setup(self, settings)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index dim = self.flock.dim
        cdef Stream* stream = self.flock.streams + block
        cdef double* p = scratch + scratch_tile(dim)
        cdef double* g = scratch + 2 * scratch_tile(dim)
        cdef float* noise = <float*>(scratch + 3 * scratch_tile(dim))
        add_disturbance(self.own(block), self.mean, self.deviation, stream, noise, p, dim)
        add_disturbance(
            self.guides(block, scratch), self.mean, self.deviation, stream, noise, g, dim
        )
        self.fly(block, p, g, NULL)


register("gdpso", GDPSORule, layout=1)
