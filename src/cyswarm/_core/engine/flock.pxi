# Provides: Flock, the state that every method shares: the box, the particles, their bests and
#     the counters.
# Uses: base/, front/archive, engine/ranking, engine/keeping, engine/warps, engine/plane

cdef enum:
    GROUP = 16  # blocks that are summed together, whatever the number of threads

cdef const double OPEN_SPAN = 4  # of positions: from its middle to some 30 times the start region


cdef struct Counters:
    int64_t iteration  # finished iterations; -1 until the first swarm is absorbed
    int64_t tried      # points absorbed, which is what maxfev limits
    int64_t valued     # those at which the objective was called
    int64_t failed     # points that failed, and were allowed to
    int64_t count      # points in the batch
    int64_t size       # particles in the swarm
    int64_t is_open    # the batch is prepared and not yet absorbed
    int64_t is_trial   # the batch is one extra point, in the spare block
    int64_t is_probe   # its points measure slopes, and need the constraints' margins
    int64_t finishing  # the search has ended, and a polish or an estimate is under way
    int64_t leader     # the particle that gave the leader
    int64_t stalled    # iterations since the record improved
    int64_t status


cdef struct Gauges:
    double progress  # 0 to 1 over the budget, for schedules
    double slack     # the equality violation that ranks as feasible for now
    double first_slack
    double elapsed
    double error     # the standard error of the record's value, once it has been estimated

cdef Fields COUNTERS = Fields(<Counters[:1]><Counters*>UNREAD)
cdef Fields GAUGES = Fields(<Gauges[:1]><Gauges*>UNREAD)


@cython.final
cdef class Flock:
    cdef Storage storage
    cdef object space
    cdef Index dim, capacity, blocks
    cdef Index placed  # the first particles, which stand at x0
    cdef Index tile  # doubles in a tile
    cdef bint constrained, noisy
    cdef bint is_steered  # someone else has set positions, perhaps outside the box
    cdef Counters* counters
    cdef Gauges* gauges
    # The box and the start region. An integer's range is widened by a half each way.
    cdef double* low
    cdef double* high
    cdef double* start_low
    cdef double* start_high
    cdef double* integral  # each coordinate's Sort; NULL if all are real
    cdef Warp* warps  # NULL if all are straight
    cdef int64_t* integers  # those that have an order, and are not fixed
    cdef Index integer_count, real_count
    cdef Plane plane  # None without linear equalities
    cdef Archive archive  # None with one objective
    # Positions, with one spare block for a trial point, and own bests.
    cdef double* x
    cdef Score* score
    cdef double* own
    cdef Score* own_score
    cdef int64_t* failures  # batches in a row without a new own best
    # The best that the particles follow, in every lane of one tile.
    cdef double* leader
    cdef Score* leader_score
    # The best point ever evaluated, with equalities not relaxed.
    cdef double* record
    cdef Score* record_score
    cdef double* sums  # half tiles for `weigh`, one per group of blocks
    cdef int threads
    cdef Stream* streams
    cdef Stream* shared_stream  # for draws that belong to no particle
    cdef Seeder seeder

    def __init__(self, Storage storage, space, Index capacity, key, bint constrained):
        cdef Index j, dim = len(space.low), blocks = blocks_for(capacity)
        self.storage, self.space, self.constrained = storage, space, constrained
        self.dim, self.capacity, self.blocks = dim, capacity, blocks
        self.tile = dim * LANES
        self.counters = <Counters*>storage.structs("counters", COUNTERS, 1)
        self.gauges = <Gauges*>storage.structs("gauges", GAUGES, 1)
        self.low = storage.constants(space.low, dim)
        self.high = storage.constants(space.high, dim)
        self.start_low = storage.constants(space.start_low, dim)
        self.start_high = storage.constants(space.start_high, dim)
        if space.warps is not None:
            self.warps = <Warp*>storage.constants(space.warps, dim * WARP_FIELDS)
        if space.integral is not None:
            self.integral = storage.constants(space.integral, dim)
            self.integers = storage.integers(None, dim)
            for j in range(dim):
                self.integers[self.integer_count] = j
                self.integer_count += self.sort(j) == INTEGER and self.count_values(j) > 1
        for j in range(dim):
            self.real_count += self.is_real(j)
        self.x = storage.tiles("position", blocks + 1, dim)
        self.score = self.scores("score", (blocks + 1) * LANES)
        self.own = self.tiles("own_best")
        self.own_score = self.scores("own_score", blocks * LANES)
        self.failures = storage.integers("failures", blocks * LANES)
        self.leader = storage.tiles("leader", 1, dim)
        self.leader_score = self.scores("leader_score", 1)
        self.sums = storage.reals(None, (blocks // GROUP + 1) * dim * HALF)
        self.seeder = Seeder(key[0], key[1])
        self.streams = new_streams(storage, "streams", blocks, &self.seeder)
        self.shared_stream = new_streams(storage, "shared_stream", 1, &self.seeder)
        self.counters.iteration, self.gauges.error = -1, NAN
        self.counters.size = self.counters.count = capacity

    cdef double* tiles(self, str name):
        """One number per particle and coordinate."""
        return self.storage.tiles(name, self.blocks, self.dim)

    cdef Score* scores(self, str name, Index count):
        return <Score*>self.storage.structs(name, SCORE, count)

    cdef inline bint better(self, const Score* a, const Score* b) noexcept nogil:
        return precedes(a, b, self.constrained, self.gauges.slack)

    cdef inline double merit(self, const Score* score) noexcept nogil:
        """The value, for rules that compute with it; NaN at an infeasible point."""
        if self.constrained and violation(score, self.gauges.slack) > 0:
            return NAN
        return score.value

    cdef inline Score no_score(self) noexcept nogil:
        """It ranks below any that a point can get."""
        cdef double worst = INFINITY if self.constrained else 0.0
        return Score(NAN, worst, worst, worst)

    cdef inline Index spare(self) noexcept nogil:
        """The index of the trial point."""
        return self.blocks * LANES

    cdef inline Index first(self) noexcept nogil:
        """The index of the batch's first point."""
        return self.spare() if self.counters.is_trial else 0

    cdef inline Index end(self) noexcept nogil:
        return self.first() + self.counters.count

    cdef inline double width(self, Index j) noexcept nogil:
        return self.high[j] - self.low[j]

    cdef inline Sort sort(self, Index j) noexcept nogil:
        return REAL if self.integral == NULL else <Sort><int>self.integral[j]

    cdef inline bint is_bent(self, Index j) noexcept nogil:
        return self.warps != NULL and <int>self.warps[j].shape > STEPPED

    cdef inline double span(self, Index j) noexcept nogil:
        """How far a blind jump may go: not to where an open-ended variable is astronomical."""
        if self.warps != NULL and <int>self.warps[j].shape == OPEN_ENDED:
            return at_most(OPEN_SPAN, self.width(j))
        return self.width(j)

    cdef inline bint is_real(self, Index j) noexcept nogil:
        """Neither fixed nor discrete."""
        return self.width(j) > 0 and self.sort(j) == REAL

    # An integer or a choice has `count_values` values, each with an index and a position.

    cdef inline double count_values(self, Index j) noexcept nogil:
        return self.warps[j].most - self.warps[j].least + 1 if self.is_bent(j) else self.width(j)

    cdef inline double index_at(self, double x, Index j) noexcept nogil:
        if self.is_bent(j):
            return number_at(self.warps + j, x, True) - self.warps[j].least
        return self.rounded(x, j) - (self.low[j] + 0.5)

    cdef inline double position_at(self, double index, Index j) noexcept nogil:
        if self.is_bent(j):
            return position_of(self.warps + j, self.warps[j].least + index)
        return self.low[j] + 0.5 + index

    cdef inline double neighbour(self, double x, Index j, double draw) noexcept nogil:
        """The next value to one side, away from the wall if it is on one."""
        cdef double index = self.index_at(x, j), by = 1.0 if draw < 0.5 else -1.0
        return self.position_at(index + (by if 0 <= index + by < self.count_values(j) else -by), j)

    cdef inline Index pick_integer(self, Stream* stream, Index k) noexcept nogil:
        return self.integers[pick(stream, k, self.integer_count)]

    cdef void step_integer(self, double* x, Index step, Stream* stream, Index k) noexcept nogil:
        """Move a random integer of a row or column by one."""
        cdef Index j = self.pick_integer(stream, k)
        x[j * step] = self.neighbour(x[j * step], j, uniform(stream, k))

    cdef inline double rounded(self, double x, Index j) noexcept nogil:
        if self.sort(j) != INTEGER and self.sort(j) != CHOICE:
            return x
        if self.is_bent(j):
            return position_of(self.warps + j, number_at(self.warps + j, x, True))
        return clip(nearest(x), self.low[j] + 0.5, self.high[j] - 0.5) + 0.0  # not -0

    cdef inline void read_point(self, double* tiles, Index i, double* row) noexcept nogil:
        """Particle i's point as the objective sees it."""
        cdef Index j
        read_column(column(tiles, i, self.dim), row, self.dim)
        if self.integral != NULL:
            for j in range(self.dim):
                row[j] = self.rounded(row[j], j)

    cdef inline void take_repair(self, Index i, const double* row) noexcept nogil:
        """Particle i's point as the objective has left it, but for what is no longer a number."""
        cdef double* x = column(self.x, i, self.dim)
        cdef Index j
        for j in range(self.dim):
            if row[j] != x[j * LANES] and isfinite(row[j]):
                if self.integral == NULL or row[j] != self.rounded(x[j * LANES], j):
                    x[j * LANES], self.is_steered = row[j], True

    cdef void decode(self, double* row) noexcept nogil:
        """Make a position that is in no batch a point: rounded, and on the linear equalities."""
        cdef Index j
        for j in range(self.dim if self.integral != NULL else 0):
            row[j] = self.rounded(row[j], j)
        if self.plane is not None:
            self.plane.land(row)

    cdef bint is_inside(self, Index i) noexcept nogil:
        cdef const double* x = column(self.x, i, self.dim)
        cdef Index j
        for j in range(self.dim):
            if not self.low[j] <= x[j * LANES] <= self.high[j]:
                return False
        return True

    cdef inline const double* points(self, Index block, double* scratch) noexcept nogil:
        """A block's points as the objective sees them."""
        cdef const double* x = self.x + block * self.tile
        cdef Index i
        if self.integral == NULL:
            return x
        for i in range(self.tile):
            scratch[i] = self.rounded(x[i], i // LANES)
        return scratch

    cdef inline double draw_start(self, Index j, Stream* stream, Index k) noexcept nogil:
        cdef double low = self.start_low[j], high = self.start_high[j]
        return at_most(low + (high - low) * uniform(stream, k), high)

    cdef void scatter(self, Index block) noexcept nogil:
        """Draw a block's positions uniformly from the start region."""
        cdef Stream stream = self.streams[block]
        cdef double* x = self.x + block * self.tile
        cdef Index j, k
        for j in range(self.dim):
            for k in range(LANES):
                x[j * LANES + k] = self.draw_start(j, &stream, k)
        self.streams[block] = stream

    cdef void place(self, Index i, const double* row) noexcept nogil:
        """Put particle i at a point, clipped to the box."""
        cdef double* x = column(self.x, i, self.dim)
        cdef Index j
        for j in range(self.dim):
            x[j * LANES] = clip(row[j], self.low[j], self.high[j])

    cdef void land_batch(self, double* row) noexcept nogil:
        """Put the batch's points on the linear equalities. Integers keep their fractions."""
        cdef Index i, j
        for i in range(self.first(), self.end()):
            self.read_point(self.x, i, row)
            self.plane.land(row)
            for j in range(self.dim):
                if self.is_real(j):
                    column(self.x, i, self.dim)[j * LANES] = row[j]

    cdef void confine(self, Index block) noexcept nogil:
        """Clip a block's positions to the box."""
        cdef double* x = self.x + block * self.tile
        cdef double low, high
        cdef Index j, k
        for j in range(self.dim):
            low, high = self.low[j], self.high[j]
            for k in range(LANES):
                x[j * LANES + k] = clip(x[j * LANES + k], low, high)

    cdef void keep_bests(self, Index begin, Index end, bint forget) noexcept nogil:
        """Take these blocks' improved points as own bests; all of them, to `forget`."""
        cdef Index block, first, count = self.counters.count, dim = self.dim
        cdef double* x = self.x + begin * self.tile
        cdef double* own = self.own + begin * self.tile
        cdef double gained[LANES]
        cdef int64_t tally
        cdef bint by_value = not (forget or self.constrained)
        for block in range(begin, end):
            first = block * LANES
            if by_value:
                tally = keep_values(
                    self.score + first, self.own_score + first, self.failures + first,
                    count - first, gained,
                )
            else:
                tally = keep_scores(
                    self.score + first, self.own_score + first, self.failures + first,
                    count - first, gained, self.gauges.slack, forget,
                )
            keep_points(x, own, gained, tally, dim)
            x, own = x + dim * LANES, own + dim * LANES

    cdef void forget_from(self, Index first) noexcept nogil:
        """These particles were never evaluated."""
        cdef Index i
        for i in range(first, self.capacity):
            copy_column(column(self.x, i, self.dim), column(self.own, i, self.dim), self.dim)
            self.own_score[i] = self.score[i] = self.no_score()
        self.elect_leader(True)

    cdef void follow(self, double* point, const Score* score) noexcept nogil:
        """Make a column the leader."""
        broadcast(point, LANES, self.leader, self.dim)
        self.leader_score[0] = score[0]

    cdef void follow_trial(self) noexcept nogil:
        """If it is better than the leader."""
        if self.better(self.score + self.spare(), self.leader_score):
            self.follow(column(self.x, self.spare(), self.dim), self.score + self.spare())

    cdef void follow_record(self) noexcept nogil:
        broadcast(self.record, 1, self.leader, self.dim)
        self.leader_score[0] = self.record_score[0]

    cdef bint elect_leader(self, bint forget) noexcept nogil:
        """Follow the best own best if it beats the leader. True if it did."""
        cdef Index i, block, first, best = 0 if forget else -1
        cdef Score rival = self.own_score[0] if forget else self.leader_score[0]
        cdef double bar = bar_of(&rival, self.gauges.slack)
        for block in range(blocks_for(self.counters.size)):
            first = block * LANES
            if none_below(self.own_score + first, bar):
                continue
            for i in range(first, min(first + LANES, self.counters.size)):
                if not self.own_score[i].value >= bar and self.better(self.own_score + i, &rival):
                    best, rival = i, self.own_score[i]
        if best >= 0:
            self.counters.leader = best
            self.follow(column(self.own, best, self.dim), &rival)
        return best >= 0

    cdef void rank(self, int64_t* order) noexcept nogil:
        """The particles by their own bests, the best first."""
        cdef Index i
        shell_sort(self.own_score, self.counters.size, order, self.constrained, self.gauges.slack)
        if CYSWARM_CHECKED:
            for i in range(1, self.counters.size):
                invariant(
                    not self.better(self.own_score + order[i], self.own_score + order[i - 1]),
                    "the ranking is in order",
                )

    cdef void weigh_group(
        self, Index group, const double* tiles, const double* weight
    ) noexcept nogil:
        cdef double* total = self.sums + group * self.dim * HALF
        cdef Index block, other, end = min((group + 1) * GROUP, self.blocks)
        cdef double nothing[LANES]
        cdef const double* second
        fill_lanes(nothing, 0.0)
        clear(total, self.dim * HALF)
        for block in range(group * GROUP, end, 2):
            other, second = block, nothing
            if block + 1 < end:
                other, second = block + 1, weight + (block + 1) * LANES
            add_weighted_pair(
                tiles + block * self.tile, tiles + other * self.tile, weight + block * LANES,
                second, total, self.dim,
            )

    cdef void weigh(
        self, const double* tiles, const double* weight, double* row
    ) noexcept nogil:
        """row = the weighted sum of all particles' points."""
        cdef Index group, groups = (self.blocks + GROUP - 1) // GROUP
        if self.threads > 1 and groups > 1:
            for group in prange(groups, num_threads=self.threads, schedule="static"):
                self.weigh_group(group, tiles, weight)
        else:
            for group in range(groups):
                self.weigh_group(group, tiles, weight)
        for group in range(1, groups):
            add_scaled(self.sums, self.sums + group * self.dim * HALF, 1.0, self.dim * HALF)
        sum_halves(self.sums, row, self.dim)

    cdef double* equal_weights(self, Index count):
        """Weights that average the first `count` particles."""
        cdef double* weight = self.storage.reals(None, self.blocks * LANES)
        cdef Index i
        for i in range(count):
            weight[i] = 1.0 / count
        return weight
