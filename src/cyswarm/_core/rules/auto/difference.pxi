# Provides: DifferenceSearch, the difference swarm.
# Uses: base/, engine/flock, rules/search
#
# A shrinking swarm that steps from each own best toward one of the leading few, plus a
# difference of two own bests. The step's length F and the share CR of variables that move are
# learned from successes. Symbols and constants are those of L-SHADE (Tanabe and Fukunaga, 2014).

cdef enum:
    MEMORIES = 5     # H
    LEADING_PART = 9  # 1 / p: guides come from the best ninth

cdef const double FIRST_RATE = 0.5    # of M_F and M_CR
cdef const double RATE_SPREAD = 0.1   # of F and CR around them
# The gain of a success that has no measure, so that it counts only when no other has one.
cdef const double TOKEN_GAIN = 1e-300
cdef const double MOST_GAIN = 1e300  # a sum of larger ones could overflow


@cython.final
cdef class DifferenceSearch(Search):
    cdef double* M_F
    cdef double* M_CR
    cdef double* F
    cdef double* CR
    cdef double* gain

    def __init__(self, Flock flock, double rtol, double atol):
        Search.__init__(self, flock, rtol, atol, "difference")
        self.M_F = flock.storage.reals("difference.M_F", MEMORIES)
        self.M_CR = flock.storage.reals("difference.M_CR", MEMORIES)
        self.F = flock.storage.reals("difference.F", flock.capacity)
        self.CR = flock.storage.reals("difference.CR", flock.capacity)
        self.gain = flock.storage.reals("difference.gain", flock.capacity)

    cdef void begin(self, Index size) noexcept nogil:
        cdef Index i
        self.open(size)
        for i in range(MEMORIES):
            self.M_F[i] = self.M_CR[i] = FIRST_RATE

    cdef void prepare(self) noexcept nogil:
        """Shrink to `course.size`: survivors beyond it take the places of the worst."""
        cdef Index i, source, dim = self.flock.dim, worst = self.flock.counters.size
        if self.course.age:
            if CYSWARM_CHECKED:
                invariant(2 <= self.course.size <= worst, "the swarm only shrinks")
            self.flock.rank(self.order)
            for i in range(self.course.size):
                source = self.order[i]
                while self.order[i] >= self.course.size:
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
        if self.course.age == 0:
            self.flock.scatter(block)
            return
        for i in range(block * LANES, min((block + 1) * LANES, self.course.size)):
            self.step(i, self.flock.streams + block, i % LANES)

    cdef void step(self, Index i, Stream* stream, Index k) noexcept nogil:
        cdef Index j, dim = self.flock.dim, size = self.course.size
        cdef Index r = pick(stream, k, MEMORIES)
        cdef double CR = clip(self.M_CR[r] + RATE_SPREAD * normal(stream, k), 0.0, 1.0)
        cdef double at, to, F = 0.0
        while F <= 0:
            F = at_most(self.M_F[r] + RATE_SPREAD * cauchy(stream, k), 1.0)
        self.F[i], self.CR[i] = F, CR
        cdef Index leading = self.order[pick(stream, k, max(2, size // LEADING_PART))]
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
            to = at + F * (guide[j * LANES] - at + (plus[j * LANES] - minus[j * LANES]))
            if not self.flock.low[j] <= to <= self.flock.high[j]:  # halfway to the wall
                to = at + 0.5 * (clip(to, self.flock.low[j], self.flock.high[j]) - at)
            x[j * LANES] = to if (uniform(stream, k) < CR) | (j == certain) else at

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        cdef Index i
        cdef double gain
        for i in range(begin * LANES, min(end * LANES, self.flock.counters.count)):
            self.gain[i] = 0.0
            if self.course.age and self.flock.better(
                self.flock.score + i, self.flock.own_score + i
            ):
                gain = self.flock.merit(self.flock.own_score + i)
                gain -= self.flock.merit(self.flock.score + i)
                self.gain[i] = gain if 0 < gain < MOST_GAIN else TOKEN_GAIN
        self.flock.keep_bests(begin, end, self.course.age == 0)

    cdef double lehmer_mean(self, const double* values, double otherwise) noexcept nogil:
        cdef double total = 0.0, squares = 0.0
        cdef Index i
        for i in range(self.course.size):
            total += self.gain[i] * values[i]
            squares += self.gain[i] * square(values[i])
        return squares / total if total > 0 else otherwise

    cdef Ending learn(self) noexcept nogil:
        cdef Index r = self.course.age % MEMORIES
        self.M_F[r] = self.lehmer_mean(self.F, self.M_F[r])
        self.M_CR[r] = self.lehmer_mean(self.CR, self.M_CR[r])
        return self.review()
