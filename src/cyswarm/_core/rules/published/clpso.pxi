# Provides: CLPSORule.
# Uses: base/, engine/flock, engine/rule, rules/published/velocity
#
# Liang et al., comprehensive learning: v = w v + c U (p[e] - x), where each coordinate
# has its own exemplar e.

cdef class CLPSORule(InertiaRule):
    cdef int64_t* exemplar  # in tiles, as the offset of the exemplar's column
    cdef int64_t* age  # failures since the exemplars were drawn
    cdef double* probability
    cdef Index gap

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Schedule learning = read_schedule(settings.learning)
        cdef Index i, n = flock.capacity
        cdef double floor = exp_negative(-10.0)
        InertiaRule.setup(self, settings)
        self.independent = False
        self.gap = settings.gap
        self.exemplar = flock.storage.integers("exemplar", flock.blocks * flock.tile)
        self.age = flock.storage.integers("exemplar_age", n)
        self.probability = flock.storage.reals(None, n)
        for i in range(n):  # (exp(10 t) - 1) / (exp(10) - 1)
            self.probability[i] = along(
                learning, (exp_negative(10.0 * i / (n - 1) - 10.0) - floor) / (1 - floor)
            )
            self.age[i] = self.gap
        return 0

    cdef inline int64_t offset(self, Index i) noexcept nogil:
        return i // LANES * self.flock.tile + i % LANES

    cdef Index tournament(self, Index i) noexcept nogil:
        """The better of two different particles, neither of them i."""
        cdef Stream* stream = self.flock.streams + i // LANES
        cdef Index a = pick(stream, i % LANES, self.flock.capacity - 1)
        cdef Index b = pick(stream, i % LANES, self.flock.capacity - 2)
        b += b >= a
        a += a >= i
        b += b >= i
        if self.flock.better(self.flock.own_score + b, self.flock.own_score + a):
            return b
        return a

    cdef void draw_exemplars(self, Index i) noexcept nogil:
        cdef Stream* stream = self.flock.streams + i // LANES
        cdef int64_t* exemplar = self.exemplar + self.offset(i)
        cdef bint learns = False
        cdef Index j
        for j in range(self.flock.dim):
            exemplar[j * LANES] = self.offset(i)
            if uniform(stream, i % LANES) < self.probability[i]:
                exemplar[j * LANES] = self.offset(self.tournament(i))
                learns = True
        if not learns:
            j = pick(stream, i % LANES, self.flock.dim)
            exemplar[j * LANES] = self.offset(self.tournament(i))

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef const int64_t* exemplar = self.exemplar + block * self.flock.tile
        cdef const double* own = self.flock.own
        cdef Index i, j, k
        for i in range(block * LANES, min((block + 1) * LANES, self.flock.capacity)):
            self.age[i] += self.flock.failures[i] > 0
            if self.age[i] >= self.gap:
                self.draw_exemplars(i)
                self.age[i] = 0
        for j in range(self.flock.dim):
            for k in range(LANES):
                scratch[j * LANES + k] = own[exemplar[j * LANES + k] + j * LANES]
        self.fly(block, scratch, scratch, NULL)  # c2 is 0


register("clpso", CLPSORule, layout=1)
