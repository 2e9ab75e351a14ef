# Provides: FrontRule, the default for several objectives: it shares each batch among the ways to
#     breed, by what they have lately earned.
# Uses: base/, front/, engine/ranking, engine/flock, engine/stopping, engine/rule, rules/auto/moves,
#     rules/auto/visited, rules/pareto/population, rules/pareto/breeding

# A population starts large, which keeps every part of a front alive while it is far off, and ends
# small, which converges faster. The archive keeps the spread meanwhile.
cdef enum:
    LEAST_POPULATION = 16
    MOST_POPULATION = 100
    LAST_POPULATION = 20
    LARGEST_ASKED = 1000  # by n_particles; each point of a batch is compared with all

cdef const double POPULATION_PER_ROOT = 0.7  # of the budget; the best size was flat around this
cdef const double LEAST_SHARE = 0.15  # of the best way's, so that one that pays later is noticed
# What a mutation earns by finding a better valley, which is too rare to be measured: 0.1 in 2,000.
cdef const double LUCKY_EARNINGS = 5e-5
cdef const double EARNINGS_MEMORY = 10  # populations of points


@cython.final
cdef class FrontRule(Rule):
    cdef Population population
    cdef Breeder breeder
    cdef Visited visited  # None unless the space is wholly discrete
    cdef bint fixed_size
    cdef bint is_allowed[<int>WAYS]
    cdef double* earnings  # by way
    cdef double* tries
    cdef int64_t* ways  # by slot; WAYS for a point that was not bred
    cdef double* steps
    cdef double* row

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Moves moves = Moves(flock)
        cdef Index way
        cdef Index room = <Index>clip(flock.capacity, MOST_POPULATION, LARGEST_ASKED)
        self.population = Population(flock, room)
        self.breeder, self.fixed_size = Breeder(self.population, moves), settings.fixed_size
        if not flock.real_count:
            self.visited = Visited(moves)
        for way in range(WAYS):
            self.is_allowed[way] = settings.all_moves[way] in settings.moves
        self.earnings = flock.storage.reals("earnings", WAYS + 1)
        self.tries = flock.storage.reals("tries", WAYS + 1)
        self.ways = flock.storage.integers("ways", flock.capacity)
        self.steps = flock.storage.reals("steps", flock.capacity * flock.dim)
        self.row = flock.storage.reals(None, flock.dim)
        return 0

    cdef void reserve(self, dict sizes):
        if self.visited is not None and "visited.keys" in sizes:
            self.visited.resize(sizes["visited.keys"])

    cdef Index first_size(self) noexcept nogil:
        cdef double budget = (self.limits.maxiter + 1) * self.flock.capacity
        budget = at_most(self.limits.maxfev, budget)
        return max(
            <Index>clip(POPULATION_PER_ROOT * sqrt(budget), LEAST_POPULATION, MOST_POPULATION),
            min(self.flock.capacity, LARGEST_ASKED) if self.fixed_size else 0,
        )

    cdef Index size(self) noexcept nogil:
        cdef Index first = self.first_size()
        return first - <Index>(max(first - LAST_POPULATION, 0) * self.flock.gauges.progress)

    cdef Index batch_size(self) noexcept nogil:
        cdef Index most = self.flock.capacity
        return most if self.fixed_size else min(self.first_size(), most)

    cdef void renew(self) noexcept nogil:
        if self.visited is not None:
            self.visited.renew(self.limits.maxfev - self.flock.counters.tried)

    cdef void start(self) noexcept nogil:
        cdef Index i
        self.flock.counters.count = max(self.batch_size(), self.flock.placed)
        for i in range(self.flock.capacity):
            self.ways[i] = WAYS
        self.renew()

    cdef double add_up_shares(self, double* ends) noexcept nogil:
        cdef double best = DBL_MIN, total = 0.0
        cdef Index way
        for way in range(WAYS):
            ends[way] = self.earnings[way] / (self.tries[way] + 1)
            ends[way] += LUCKY_EARNINGS * (way == MUTATION)
            best = at_least(ends[way], best)
        for way in range(WAYS):
            total += (ends[way] / best + LEAST_SHARE) * self.is_allowed[way]
            ends[way] = total
        return total

    cdef void start_from_archive(self) noexcept nogil:
        """The stored population could not be read."""
        cdef Score score = Score(0.0, 0.0, 0.0, 0.0)
        cdef Index i
        cdef Score unknown = self.flock.no_score()
        self.population.offer(self.flock.record, NULL, &unknown, NULL, self.size())
        for i in range(self.flock.archive.elite.roll.count):
            self.population.offer(
                self.flock.archive.elite.row(i), NULL, &score,
                self.flock.archive.elite.values_of(i), self.size(),
            )

    cdef void prepare(self) noexcept nogil:
        cdef double ends[<int>WAYS]
        cdef double draw, total = self.add_up_shares(ends)
        cdef Index i, way
        if not self.population.count():
            self.start_from_archive()
        self.flock.counters.count = self.batch_size()
        for i in range(self.flock.counters.count):
            draw, way = total * uniform(self.flock.shared_stream, 0), 0
            while draw >= ends[way]:
                way += 1
            self.ways[i] = way
            self.breeder.breed(<Way>way, self.row, self.steps + i * self.flock.dim)
            self.flock.place(i, self.row)
        self.renew()

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        pass

    cdef void take(
        self, Index way, const double* point, const double* step, const Score* score, Index slot
    ) noexcept nogil:
        cdef double earned = self.population.offer(
            point, step, score, self.flock.archive.values_at(slot), self.size()
        )
        self.tries[way] += 1
        self.earnings[way] += earned
        if step != NULL:
            self.breeder.leaps.note(step, earned)

    cdef bint learn(self) noexcept nogil:
        cdef Index i, count = self.flock.counters.count
        cdef double fading = exp_negative(-count / (EARNINGS_MEMORY * self.size()))
        scale(self.earnings, fading, WAYS)
        scale(self.tries, fading, WAYS)
        self.population.shrink(self.size())
        for i in range(count):
            self.flock.read_point(self.flock.x, i, self.row)
            self.take(
                self.ways[i], self.row, self.steps + i * self.flock.dim, self.flock.score + i, i
            )
        if self.visited is not None and self.visited.is_exhausted():
            self.verdict = EXHAUSTED
        return False

    # While points are out. A loose point's values are in the spare slot.

    cdef Index tag_of(self, Index slot) noexcept nogil:
        return self.ways[slot]

    cdef void take_late(self, Index way, const double* position, const Score* score) noexcept nogil:
        self.take(way, position, NULL, score, self.flock.spare())

    cdef void take_foreign(self, const double* point, const Score* score) noexcept nogil:
        self.take_late(WAYS, point, score)
        # The next batch needs a point that is left.
        if self.visited is not None and self.visited.census.count + 1 < self.visited.total:
            self.visited.make_room(1)
            self.visited.claim(point)

    cdef int64_t draw_spare(self, double* position, double* point) except -2:
        if self.visited is not None and self.visited.is_exhausted():
            return -1
        Rule.draw_spare(self, position, point)
        if self.visited is not None:
            self.visited.make_new(point)
        return 0

    cdef Flock take_spare(
        self, int64_t tag, const double* position, const double* point, const Score* score,
        double crowd,
    ):
        self.take_late(WAYS, point, score)
        return None


register("front", FrontRule, layout=1)
