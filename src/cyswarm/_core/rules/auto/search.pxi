# What the searches of `auto` share: a ranking, the best of a run, and its end.

cdef struct Run:
    Score best
    double haste     # it ends when its values differ by this share of its lag
    int64_t age      # batches absorbed
    int64_t stalled  # batches since `best` improved
    int64_t size     # points in the next batch


cdef bint is_near(Flock flock, const double* a, const double* b) noexcept nogil:
    """Two columns stand for the same answer."""
    cdef Index j
    cdef double gap
    for j in range(flock.dim):
        gap = a[j * LANES] - b[j * LANES]
        if flock.integral != NULL:
            gap = flock.rounded(a[j * LANES], j) - flock.rounded(b[j * LANES], j)
        if fabs(gap) > 1e-7 * flock.width(j):
            return False
    return True


cdef class Search:
    cdef Flock flock
    cdef double rtol, atol
    cdef Run* run
    cdef int64_t* order  # the particles, best first

    def __init__(self, Flock flock, settings, str name):
        self.flock, self.rtol, self.atol = flock, settings.rtol, settings.atol
        self.run = <Run*>flock.storage.integers(f"{name}_run", sizeof(Run) // 8)
        self.order = flock.storage.integers(None, flock.capacity)

    cdef void open(self, Index size) noexcept nogil:
        self.run.size, self.run.age, self.run.stalled = size, 0, 0
        self.run.haste = 1e-3

    cdef void prepare(self) noexcept nogil:
        self.flock.counters.size = self.flock.counters.count = self.run.size

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        """Write a block's new positions."""

    cdef void keep(self, Index block) noexcept nogil:
        self.flock.keep_bests(block, True)

    cdef bint learn(self) noexcept nogil:
        """Take in a batch. True if the run is over."""
        return True

    cdef inline double tolerance(self, double value) noexcept nogil:
        """Answers that differ by less are the same."""
        return self.atol + self.rtol * fabs(value)

    cdef inline double* best_point(self) noexcept nogil:
        return column(self.flock.own, self.order[0], self.flock.dim)

    cdef bint review(self) noexcept nogil:
        """Rank the own bests. True if they are too alike to gain or to catch the leader."""
        self.flock.rank(self.order)
        cdef Score* best = self.flock.own_score + self.order[0]
        cdef Score* worst = self.flock.own_score + self.order[self.flock.counters.size - 1]
        self.run.stalled += 1
        if self.run.age == 0 or self.flock.better(best, &self.run.best):
            self.run.best, self.run.stalled = best[0], 0
        self.run.age += 1
        if not self.flock.better(best, worst):
            return True
        # NaN, and so no verdict, unless these points have values.
        if self.flock.integral != NULL:  # some particles always try a neighbouring integer
            worst = self.flock.own_score + self.order[self.flock.counters.size // 2]
        cdef double spread = self.flock.merit(worst) - self.flock.merit(best)
        cdef double behind = self.flock.merit(&self.run.best)
        behind -= self.flock.merit(self.flock.leader_score)
        if behind > 0 and is_near(self.flock, self.best_point(), self.flock.leader):
            return True
        return spread < at_least(self.run.haste * behind, 1e-4 * self.tolerance(best.value))
