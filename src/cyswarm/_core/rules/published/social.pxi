# Provides: CompetitiveRule and SocialLearningRule.
# Uses: base/, engine/ranking, engine/flock, engine/rule, rules/published/flight,
#     rules/published/velocity
#
# Cheng and Jin's two swarms without own bests. Some particles learn from a better one, k:
#
#     v = U v + U (x[k] - x) + phi U (mean(x) - x)
#
# Only those move and are evaluated, so they are first seated at the front. The flock's own bests
# hold the latest points, which the learners read.

cdef class SocialRule(VelocityRule):
    cdef double phi
    cdef int64_t* order  # by new seat, the old one
    cdef double* mean
    cdef double* weights
    cdef double* old_v
    cdef Score* old_score

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        VelocityRule.setup(self, settings)
        self.independent = False
        self.order = flock.storage.integers(None, flock.capacity)
        self.mean = flock.storage.reals(None, flock.dim)
        self.weights = flock.equal_weights(flock.capacity)
        self.old_v, self.old_score = flock.tiles(None), flock.scores(None, flock.capacity)
        return 0

    cdef Index choose_learners(self) noexcept nogil:
        """Fill `order`, and count those at its front."""
        return 0

    cdef Index teacher_of(self, Index i) noexcept nogil:
        """The seat of k, for the next coordinate."""
        return i

    cdef void prepare(self) noexcept nogil:
        cdef Index i, old, dim = self.flock.dim, size = self.flock.blocks * self.flock.tile
        VelocityRule.prepare(self)
        self.flock.weigh(self.flock.own, self.weights, self.mean)
        self.flock.counters.count = self.choose_learners()
        copy(self.v, self.old_v, size)
        memcpy(self.old_score, self.flock.own_score, self.flock.capacity * sizeof(Score))
        for i in range(self.flock.capacity):
            old = self.order[i]
            copy_column(column(self.flock.own, old, dim), column(self.flock.x, i, dim), dim)
            copy_column(column(self.old_v, old, dim), column(self.v, i, dim), dim)
            self.flock.own_score[i] = self.old_score[old]
        copy(self.flock.x, self.flock.own, size)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Stream* stream = self.flock.streams + block
        cdef Index i, j, k, dim = self.flock.dim
        cdef double* x
        cdef double* v
        cdef double taught, velocity
        cdef UniformPair pull
        for k in range(min(LANES, self.flock.counters.count - block * LANES)):
            i = block * LANES + k
            for j in range(dim):
                x, v = column(self.flock.x, i, dim) + j * LANES, column(self.v, i, dim) + j * LANES
                taught = column(self.flock.own, self.teacher_of(i), dim)[j * LANES]
                velocity = uniform(stream, k) * v[0]
                pull = uniform_pair(stream, k, 1.0, self.phi)
                velocity += pull.first * (taught - x[0]) + pull.second * (self.mean[j] - x[0])
                advance(x, v, velocity, self.reaches[j])
        self.stay_inside(block)

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        self.flock.keep_bests(begin, end, True)


cdef class CompetitiveRule(SocialRule):
    """CSO: in random pairs, the loser learns from the winner."""

    cdef int setup(self, settings) except -1:
        self.phi = settings.phi
        return SocialRule.setup(self, settings)

    cdef Index choose_learners(self) noexcept nogil:
        cdef Index i, pairs = self.flock.capacity // 2
        cdef int64_t* order = self.order
        for i in range(self.flock.capacity):
            order[i] = i
        shuffle(order, self.flock.capacity, self.flock.shared_stream)
        for i in range(pairs):
            if self.flock.better(
                self.flock.own_score + order[i], self.flock.own_score + order[pairs + i]
            ):
                order[i], order[pairs + i] = order[pairs + i], order[i]
        return pairs

    cdef Index teacher_of(self, Index i) noexcept nogil:
        return self.flock.capacity // 2 + i


cdef class SocialLearningRule(SocialRule):
    """SL-PSO: each but the best may learn, from a random better one in each coordinate."""

    cdef double power  # of the chance to learn
    cdef int64_t* ranking  # by rank, the best first: the old seat, and then the new
    cdef int64_t* rank     # by new seat

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        self.phi = settings.beta * flock.dim / 100
        self.power = settings.alpha * log((flock.dim + 99) // 100)
        self.ranking = flock.storage.integers(None, flock.capacity)
        self.rank = flock.storage.integers(None, flock.capacity)
        return SocialRule.setup(self, settings)

    cdef Index choose_learners(self) noexcept nogil:
        cdef Index rank, seat, n = self.flock.capacity, learners = 0, others = 0
        self.flock.rank(self.ranking)
        for rank in range(n - 1, -1, -1):
            if rank and uniform(self.flock.shared_stream, 0) < pow((rank + 1.0) / n, self.power):
                seat, learners = learners, learners + 1
            else:
                seat, others = n - 1 - others, others + 1
            self.order[seat], self.rank[seat] = self.ranking[rank], rank
            self.ranking[rank] = seat
        return learners

    cdef Index teacher_of(self, Index i) noexcept nogil:
        return self.ranking[pick(self.flock.streams + i // LANES, i % LANES, self.rank[i])]


register("cso", CompetitiveRule, layout=1)
register("sl-pso", SocialLearningRule, layout=1)
