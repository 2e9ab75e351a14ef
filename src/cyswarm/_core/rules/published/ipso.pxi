# Provides: IPSORule.
# Uses: base/, engine/flock, engine/rule, rules/published/velocity
#
# Wang, improved PSO: p is the mean of all own bests, weighted by 1 / f(x) (equation 3).

cdef class IPSORule(InertiaRule):
    cdef double* weight
    cdef double* mean
    cdef double* attractor

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        self.weight = flock.storage.reals(None, flock.blocks * LANES)
        self.mean = flock.storage.reals(None, flock.dim)
        self.attractor = flock.storage.tiles("weighted_best", 1, flock.dim)
        return InertiaRule.setup(self, settings)

    cdef void set_weights(self) noexcept nogil:
        cdef Index i, n = self.flock.capacity
        cdef double f, least = INFINITY, most = -INFINITY, total = 0.0
        for i in range(n):
            f = self.flock.merit(self.flock.score + i)
            if isfinite(f):
                least, most = at_most(f, least), at_least(f, most)
        for i in range(n):
            f = self.flock.merit(self.flock.score + i)
            if not isfinite(f):
                self.weight[i] = 1.0 if least > most else 0.0
            elif least > 0:
                self.weight[i] = least / f
            elif f == least:
                self.weight[i] = 1.0
            else:  # 1 / f, after moving the least value up to the spread
                self.weight[i] = 1.0 / (1.0 + at_most((f - least) / (most - least), 1.0))
            total += self.weight[i]
        for i in range(n):
            self.weight[i] /= total

    cdef void prepare(self) noexcept nogil:
        InertiaRule.prepare(self)
        self.set_weights()
        self.flock.weigh(self.flock.own, self.weight, self.mean)
        broadcast(self.mean, 1, self.attractor, self.flock.dim)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        self.fly(block, self.attractor, self.guides(block, scratch), NULL)


register("ipso", IPSORule, layout=1)
