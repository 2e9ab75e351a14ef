# Each particle is the leader with one variable changed, by a jump of any scale. This finds
# the best valley of each variable that acts on its own, and gives up soon if none does.

@cython.final
cdef class CoordinateSearch(Search):
    cdef void begin(self, Index size) noexcept nogil:
        self.open(size)
        self.run.best = self.flock.leader_score[0]

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef Stream* stream = self.flock.streams + block
        cdef double low, high, jump
        cdef Index j, k
        memcpy(x, self.flock.leader, self.flock.tile * sizeof(double))
        for k in range(LANES):
            j = pick(stream, k, self.flock.dim)
            low, high = self.flock.low[j], self.flock.high[j]
            jump = (high - low) * exp_negative(-7 * uniform(stream, k))
            jump = x[j * LANES + k] + (jump if uniform(stream, k) < 0.5 else -jump)
            if not low <= jump <= high:
                jump = at_most(low + (high - low) * uniform(stream, k), high)
            x[j * LANES + k] = jump

    cdef bint learn(self) noexcept nogil:
        self.run.age += 1
        self.run.stalled += 1
        if self.flock.better(self.flock.leader_score, &self.run.best):
            self.run.best, self.run.stalled = self.flock.leader_score[0], 0
        # The longer it has been gaining, the longer it waits for the next gain.
        return self.run.stalled * self.run.size > at_most(
            30 * self.flock.dim + 3 * (self.run.age - self.run.stalled) * self.run.size,
            400 * self.flock.dim,
        )
