# Provides: EstimateRule, which ends a noisy run: it chooses among the search's nominees, and
#     measures the winner afresh.
# Uses: base/, engine/ranking, engine/flock, engine/stopping, engine/rule
#
# The least value ever seen is mostly luck. So the nominees race by successive halving, and the
# winner's value comes from evaluations that had no part in choosing it.

cdef const double CLEAR_LEAD = 2  # standard errors, by which a nominee must beat the first
cdef const double RACE_SHARE = 0.7  # of the points; the rest measure the winner


cdef struct Race:
    int64_t running  # nominees that are still in it; they are the first of `order`
    int64_t round    # points in each round
    int64_t left     # of this round, or of the measurement
    int64_t turn     # counts the points, which go to each nominee in turn

cdef Fields RACE = Fields(<Race[:1]><Race*>UNREAD)


cdef struct Tally:
    Score score  # its value is the mean
    double squares  # of the deviations from it
    int64_t count

cdef Fields TALLY = Fields(<Tally[:1]><Tally*>UNREAD)


cdef inline double variance_of(const Tally* tally) noexcept nogil:
    """Of its mean; NaN from one value."""
    return tally.squares / (tally.count - 1) / tally.count


@cython.final
cdef class EstimateRule(Rule):
    cdef Rule search
    cdef Race* race
    cdef Tally* tallies
    cdef int64_t* order
    cdef double* nominees

    cdef int setup(self, search) except -1:
        cdef Storage storage = self.flock.storage
        self.search = search
        self.race = <Race*>storage.structs("race", RACE, 1)
        self.tallies = <Tally*>storage.structs("tallies", TALLY, MOST_NOMINEES)
        self.order = storage.integers("order", MOST_NOMINEES)
        self.nominees = storage.reals("nominees", MOST_NOMINEES * self.flock.dim)
        return 0

    cdef inline int64_t points_left(self) noexcept nogil:
        return <int64_t>self.limits.maxfev - self.flock.counters.tried

    cdef void start(self) noexcept nogil:
        cdef Index i, rounds = 0, count = self.search.nominate(self.nominees)
        cdef int64_t points = <int64_t>(RACE_SHARE * self.points_left())
        for i in range(count):
            self.order[i] = i
            self.tallies[i].score.value = NAN
        while 2 << rounds <= count and (rounds + 1) * (2 << rounds) <= points:
            rounds += 1
        if count > 1 << rounds and (rounds + 1) * count <= points:
            rounds += 1
        self.race.running = min(count, 1 << rounds)
        self.race.round = points // max(rounds, 1)
        self.open_round()

    cdef void open_round(self) noexcept nogil:
        self.race.left = self.race.round
        if self.race.running == 1:
            self.race.left = self.points_left()
            self.tallies[self.order[0]] = Tally(Score(NAN, 0.0, 0.0, 0.0), 0.0, 0)

    cdef inline Index nominee_in(self, Index slot) noexcept nogil:
        return self.order[(self.race.turn + slot) % self.race.running]

    cdef void prepare(self) noexcept nogil:
        cdef Counters* counters = self.flock.counters
        cdef Index slot
        counters.size = counters.count = min(self.race.left, self.flock.capacity)
        for slot in range(counters.count):
            self.flock.place(slot, self.nominees + self.nominee_in(slot) * self.flock.dim)

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        """The own bests stay as the search left them."""

    cdef void count(self, Tally* tally, const Score* score) noexcept nogil:
        """Welford's update. A failed evaluation is left out."""
        cdef double mean = tally.score.value if tally.count else 0.0, gap = score.value - mean
        if not tally.count:
            tally.score = score[0]
        if score.value == score.value:
            tally.count += 1
            tally.score.value = mean + gap / tally.count if gap == gap else mean
            tally.squares += gap * (score.value - tally.score.value)

    cdef bint beats(self, Index a, Index b) noexcept nogil:
        """The first nominee is the search's own choice, and only a clear lead outweighs that."""
        cdef Score first = self.tallies[a].score, second = self.tallies[b].score
        cdef double variance = variance_of(self.tallies + a) + variance_of(self.tallies + b)
        cdef double lead = CLEAR_LEAD * sqrt(variance)
        if isfinite(lead):
            first.value += lead * ((b == 0) - (a == 0))
        return self.flock.better(&first, &second)

    cdef void halve(self) noexcept nogil:
        cdef Index i, at
        for i in range(1, self.race.running):
            for at in range(i, 0, -1):
                if self.beats(self.order[at], self.order[at - 1]):
                    self.order[at], self.order[at - 1] = self.order[at - 1], self.order[at]
        self.race.running = (self.race.running + 1) // 2
        self.open_round()

    cdef bint learn(self) noexcept nogil:
        cdef Index slot
        for slot in range(self.flock.counters.count):
            self.count(self.tallies + self.nominee_in(slot), self.flock.score + slot)
        self.race.turn += self.flock.counters.count
        self.race.left -= self.flock.counters.count
        if self.race.left == 0 and self.race.running > 1:
            self.halve()
        elif self.race.left == 0:
            self.announce(self.tallies + self.order[0])
        return False

    cdef Index tag_of(self, Index slot) noexcept nogil:
        return self.nominee_in(slot)

    cdef void take_late(self, Index i, const double* position, const Score* score) noexcept nogil:
        """A value that comes after the choice had no part in it, so it measures too."""
        self.count(self.tallies + i, score)
        if self.race.left == 0:
            self.announce(self.tallies + self.order[0])

    cdef void announce(self, const Tally* winner) noexcept nogil:
        self.verdict = CONVERGED
        if winner.count:
            self.flock.read_point(self.flock.x, 0, self.flock.record)
            self.flock.record_score[0] = winner.score
            self.flock.gauges.error = sqrt(variance_of(winner))


register("estimate", EstimateRule, layout=1)
