# A shrinking swarm that steps from each own best toward one of the leading few, plus a
# difference of two own bests. The step's length and the share of variables that move
# are learned from successes, as in L-SHADE.

cdef enum:
    MEMORIES = 5


@cython.final
cdef class DifferenceSearch(Search):
    cdef double* memory  # (length, share) pairs that succeeded
    cdef double* length
    cdef double* share
    cdef double* gain

    def __init__(self, Flock flock, settings):
        Search.__init__(self, flock, settings, "difference")
        self.memory = flock.storage.reals("memory", 2 * MEMORIES)
        self.length = flock.storage.reals("length", flock.capacity)
        self.share = flock.storage.reals("share", flock.capacity)
        self.gain = flock.storage.reals("gain", flock.capacity)

    cdef void begin(self, Index size) noexcept nogil:
        cdef Index i
        self.open(size)
        for i in range(2 * MEMORIES):
            self.memory[i] = 0.5

    cdef void prepare(self) noexcept nogil:
        """Shrink to `run.size`: survivors beyond it take the places of the worst."""
        cdef Index i, source, dim = self.flock.dim, worst = self.flock.counters.size
        if self.run.age:
            self.flock.rank(self.order)
            for i in range(self.run.size):
                source = self.order[i]
                while self.order[i] >= self.run.size:
                    worst -= 1
                    self.order[i] = self.order[worst]
                if self.order[i] != source:
                    self.flock.own_score[self.order[i]] = self.flock.own_score[source]
                    copy_column(
                        column(self.flock.own, source, dim),
                        column(self.flock.own, self.order[i], dim),
                        dim,
                    )
        Search.prepare(self)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index i
        if self.run.age == 0:
            self.flock.scatter(block)
            return
        for i in range(block * LANES, min((block + 1) * LANES, self.run.size)):
            self.step(i, self.flock.streams + block, i % LANES)

    cdef void step(self, Index i, Stream* stream, Index k) noexcept nogil:
        cdef Index j, dim = self.flock.dim, size = self.run.size
        cdef double* memory = self.memory + 2 * pick(stream, k, MEMORIES)
        cdef double share = clip(memory[1] + 0.1 * normal(stream, k), 0.0, 1.0)
        cdef double at, to, length = 0.0
        while length <= 0:
            length = at_most(memory[0] + 0.1 * cauchy(stream, k), 1.0)
        self.length[i], self.share[i] = length, share
        cdef Index leading = self.order[pick(stream, k, max(2, size // 9))]
        cdef Index first = pick(stream, k, size)
        cdef Index second = (first + 1 + pick(stream, k, size - 1)) % size
        cdef Index certain = pick(stream, k, dim)
        cdef double* x = column(self.flock.x, i, dim)
        cdef double* own = column(self.flock.own, i, dim)
        cdef double* guide = column(self.flock.own, leading, dim)
        cdef double* plus = column(self.flock.own, first, dim)
        cdef double* minus = column(self.flock.own, second, dim)
        for j in range(dim):
            at = own[j * LANES]
            to = at + length * (guide[j * LANES] - at + (plus[j * LANES] - minus[j * LANES]))
            if not self.flock.low[j] <= to <= self.flock.high[j]:  # halfway to the wall
                to = at + 0.5 * (clip(to, self.flock.low[j], self.flock.high[j]) - at)
            x[j * LANES] = to if (uniform(stream, k) < share) | (j == certain) else at

    cdef void keep(self, Index block) noexcept nogil:
        cdef Index i
        cdef double gain
        for i in range(block * LANES, min((block + 1) * LANES, self.flock.counters.count)):
            self.gain[i] = 0.0
            if self.run.age and self.flock.better(self.flock.score + i, self.flock.own_score + i):
                gain = self.flock.merit(self.flock.own_score + i)
                gain -= self.flock.merit(self.flock.score + i)
                # A success that has no measure counts only when no other has one.
                self.gain[i] = gain if 0 < gain < 1e300 else 1e-300
        self.flock.keep_bests(block, self.run.age == 0)

    cdef double lehmer_mean(self, const double* values, double otherwise) noexcept nogil:
        cdef double total = 0.0, squares = 0.0
        cdef Index i
        for i in range(self.run.size):
            total += self.gain[i] * values[i]
            squares += self.gain[i] * square(values[i])
        return squares / total if total > 0 else otherwise

    cdef bint learn(self) noexcept nogil:
        cdef double* memory = self.memory + 2 * (self.run.age % MEMORIES)
        memory[0] = self.lehmer_mean(self.length, memory[0])
        memory[1] = self.lehmer_mean(self.share, memory[1])
        return self.review()
