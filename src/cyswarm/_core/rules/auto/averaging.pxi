# Provides: AveragingSearch, the Gaussian as it runs under noise.
# Uses: base/, engine/flock, engine/rule, rules/search, rules/auto/gaussian
#
# A few points of each batch are evaluated twice, as in UH-CMA-ES (Hansen et al., 2009). The
# further apart such twins rank, the more particles it uses and the slower it learns its shape.
# If the noise does not shrink along with the values' spread, narrowing further gains nothing:
# the Gaussian is held wide enough to see slopes, and its mean is averaged over time.

cdef const double TWIN_SHARE = 0.1
cdef const double GAP_RATE = 0.15  # the running means span some thirty twins
# The gap between twins' ranks, as a share of the batch, is 1/3 if there is only noise.
cdef const double PURE_NOISE_GAP = 1.0 / 3
cdef const double HELD_GAP = 0.22  # the slope is then about as large as the noise
# It is held once the spread has fallen by e^4 and the noise by less than a factor of 2.
cdef const double SPREAD_FALL = 4
cdef const double NOISE_FALL = 0.7
# Under pure noise it wants a dozen small batches' particles, as far as the budget still has
# enough batches to learn a shape. It moves a tenth of the way there each time.
cdef const double SIZE_PER_GAP = 35
cdef const double LEAST_NOISY_BATCHES = 200
cdef const double SIZE_RATE = 0.1
# Times c_mu, without noise and under pure noise, where C would only wander.
cdef const double QUIET_PACE = 1.1
cdef const double LOUD_PACE = 0.8
cdef const double MEAN_RATE = 0.5    # of the average while it still moves
cdef const double AVERAGED_PART = 3  # once held, the average spans the last third or so
# Points per variable, and at least as many as it took to arrive, before it tries elsewhere.
cdef const double HOLD_POINTS = 1000

cdef enum:
    KEPT_AVERAGES = MOST_NOMINEES - 3  # the others are the present average, mean and record


cdef struct Hearing:
    double gap           # the running mean of the twins' gap in rank,
    double level         # of the logarithm of their gap in value,
    double spread        # and of that of the values' interquartile range
    double quiet_level   # the last two, when the level last fell
    double quiet_spread
    double size          # that it wants
    double least_size
    int64_t points       # of this turn
    int64_t held         # those since it was first held
    int64_t kept         # averages of turns that have ended
    int64_t longest_held

cdef Fields HEARING = Fields(<Hearing[:1]><Hearing*>UNREAD)


cdef inline void blend_log(double* mean, double size, double rate) noexcept nogil:
    cdef double logarithm = rough_log(clip(size, 1e-37, 1e37))  # the range of float32
    mean[0] = mean[0] + rate * (logarithm - mean[0]) if mean[0] == mean[0] else logarithm


@cython.final
cdef class AveragingSearch(Search):
    cdef GaussianSearch gaussian
    cdef Index small_size
    cdef Hearing* hearing
    cdef double* average
    cdef double* kept  # the one that was held longest comes first
    cdef int64_t* rank
    cdef double* row

    def __init__(self, GaussianSearch gaussian, Index small_size):
        cdef Flock flock = gaussian.flock
        Search.__init__(self, flock, gaussian.rtol, gaussian.atol, "averaging")
        self.gaussian, self.small_size, self.order = gaussian, small_size, gaussian.order
        self.hearing = <Hearing*>flock.storage.structs("averaging.hearing", HEARING, 1)
        self.average = flock.storage.reals("averaging.average", flock.dim)
        self.kept = flock.storage.reals("averaging.kept", KEPT_AVERAGES * flock.dim)
        self.rank = flock.storage.integers(None, flock.capacity)
        self.row = flock.storage.reals(None, flock.dim)

    cdef void begin(self, Index size, double sigma, bint at_leader) noexcept nogil:
        cdef Hearing* hearing = self.hearing
        self.open(size)
        self.gaussian.begin(size - self.twins(), sigma, at_leader)
        self.gaussian.write_mean(self.average)
        hearing.size = hearing.least_size = size
        hearing.level = hearing.quiet_level = hearing.spread = NAN
        hearing.gap, hearing.points, hearing.held = HELD_GAP, 0, 0

    cdef inline Index twins(self) noexcept nogil:
        return <Index>at_least(TWIN_SHARE * self.course.size, 1) if self.course.size > 3 else 0

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        self.gaussian.move(block, scratch)

    cdef void make_twins(self) noexcept nogil:
        cdef Index i
        for i in range(self.twins()):
            self.gaussian.duplicate(i, self.twins() + i)

    cdef inline double apart(self, Index a, Index b) noexcept nogil:
        return fabs(self.flock.merit(self.flock.score + a) - self.flock.merit(self.flock.score + b))

    cdef void listen(self) noexcept nogil:
        cdef Hearing* hearing = self.hearing
        cdef Index i, twins = self.twins(), size = self.course.size
        cdef double between, rate = GAP_RATE / sqrt(twins)
        for i in range(size):
            self.rank[self.order[i]] = i
        for i in range(twins):
            if isfinite(self.apart(i, twins + i)):
                between = fabs(<double>self.rank[i] - self.rank[twins + i]) - 1
                hearing.gap += rate * (between / (size - 2) - hearing.gap)
                blend_log(&hearing.level, self.apart(i, twins + i), rate)
        between = self.apart(self.order[size // 4], self.order[size - 1 - size // 4])
        if isfinite(between):
            blend_log(&hearing.spread, between, at_most(rate * twins, 1))
        if not hearing.level > hearing.quiet_level - NOISE_FALL * (2 if hearing.held else 1):
            hearing.quiet_level, hearing.quiet_spread = hearing.level, hearing.spread
            hearing.held = 0

    cdef void drop_twins(self) noexcept nogil:
        """From the ranking. Counted twice, a draw would pass for a trend and inflate sigma."""
        cdef Index i, kept = 0, twins = self.twins()
        for i in range(self.course.size):
            self.order[kept] = self.order[i]
            kept += not twins <= self.order[i] < 2 * twins

    cdef Ending learn_within(self, double points_left) noexcept nogil:
        cdef Hearing* hearing = self.hearing
        cdef Index j, size = self.course.size
        cdef double arriving, rate = MEAN_RATE
        self.flock.rank(self.order)
        self.course.best = self.flock.own_score[self.order[0]]
        hearing.points += size
        if not self.flock.better(&self.course.best, self.flock.own_score + self.order[size - 1]):
            return self.close(FLAT)
        self.listen()
        self.drop_twins()
        if not self.gaussian.adapt():
            return self.close(COLLAPSED)
        if hearing.held or (
            hearing.gap > HELD_GAP and hearing.spread < hearing.quiet_spread - SPREAD_FALL
        ):
            hearing.held += size
            rate = at_most(AVERAGED_PART * size / hearing.held, rate)
            self.gaussian.widen(1 + at_least(hearing.gap - HELD_GAP, 0.0))
        self.gaussian.write_mean(self.row)
        for j in range(self.flock.dim):
            self.average[j] += rate * (self.row[j] - self.average[j])
        arriving = hearing.points - hearing.held
        if hearing.held > at_least(arriving, HOLD_POINTS * self.flock.dim):
            if points_left > 2 * arriving:
                return self.close(SETTLED)
        self.resize(points_left)
        return OPEN

    cdef void resize(self, double points_left) noexcept nogil:
        cdef Hearing* hearing = self.hearing
        cdef double wanted = self.small_size * (1 + SIZE_PER_GAP * hearing.gap)
        cdef double most = (points_left + self.flock.counters.tried) / LEAST_NOISY_BATCHES
        cdef double loudness = at_most(hearing.gap / PURE_NOISE_GAP, 1.0)
        hearing.size += SIZE_RATE * (at_least(wanted, hearing.least_size) - hearing.size)
        self.course.size = <Index>clip(
            at_most(hearing.size, most), hearing.least_size, self.flock.capacity
        )
        self.gaussian.course.size = self.course.size - self.twins()
        self.gaussian.set_rates(
            self.gaussian.course.size, QUIET_PACE + (LOUD_PACE - QUIET_PACE) * loudness
        )

    cdef Ending close(self, Ending ending) noexcept nogil:
        """Keep the turn's answer as a nominee."""
        cdef Hearing* hearing = self.hearing
        cdef Index dim = self.flock.dim
        cdef double* slot = self.kept
        if ending != SETTLED:
            self.flock.read_point(self.flock.own, self.order[0], self.average)
        if hearing.kept:
            slot += (1 + (hearing.kept - 1) % (KEPT_AVERAGES - 1)) * dim
            if hearing.held > hearing.longest_held:
                copy(self.kept, slot, dim)
                slot = self.kept
        copy(self.average, slot, dim)
        hearing.kept += 1
        hearing.longest_held = max(hearing.held, hearing.longest_held)
        return ending

    cdef Index nominate(self, double* rows) noexcept nogil:
        cdef Index dim = self.flock.dim, kept = min(self.hearing.kept, KEPT_AVERAGES)
        cdef bint is_longest = not kept or self.hearing.held > self.hearing.longest_held
        copy(self.average, rows + (0 if is_longest else kept) * dim, dim)
        copy(self.kept, rows + is_longest * dim, kept * dim)
        self.gaussian.write_mean(rows + (kept + 1) * dim)
        copy(self.flock.record, rows + (kept + 2) * dim, dim)
        return kept + 3
