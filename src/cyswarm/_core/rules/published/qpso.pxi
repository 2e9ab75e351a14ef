# Provides: QPSORule.
# Uses: base/, engine/rule
#
# Sun et al., quantum-behaved PSO:
# x = phi p + (1 - phi) g +- beta |mean(p) - x| ln(1 / U), with phi uniform.

cdef void qpso_kernel(
    Output x, Input p, Input g, Input mean, double beta, Stream* source, Index dim
) noexcept nogil:
    cdef Stream stream = source[0]
    cdef double attractor
    cdef Index i, j, k
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            attractor = g[i] + uniform(&stream, k) * (p[i] - g[i])
            x[i] = attractor + beta * fabs(mean[j] - x[i]) * laplace(&stream, k)
    source[0] = stream


cdef class QPSORule(Rule):
    cdef Schedule beta
    cdef double* weight
    cdef double* mean

    cdef int setup(self, settings) except -1:
        self.independent = True
        self.beta = read_schedule(settings.beta)
        self.weight = self.flock.equal_weights(self.flock.capacity)
        self.mean = self.flock.storage.reals("mean_best", self.flock.dim)
        return 0

    cdef void prepare(self) noexcept nogil:
        self.flock.weigh(self.flock.own, self.weight, self.mean)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index offset = block * self.flock.tile
        qpso_kernel(
            self.flock.x + offset, self.flock.own + offset, self.flock.leader, self.mean,
            along(self.beta, self.flock.gauges.progress), self.flock.streams + block,
            self.flock.dim,
        )
        self.flock.confine(block)


register("qpso", QPSORule, layout=1)
