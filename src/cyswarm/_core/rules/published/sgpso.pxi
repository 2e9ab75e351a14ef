# Provides: SGPSORule.
# Uses: base/, engine/ranking, engine/flock, engine/rule, rules/published/boundary,
#     rules/published/flight, rules/published/velocity
#
# Zou, self-adaptive global PSO. Equation numbers are the paper's.

cdef void disturb_best(
    Input g,
    const float* restrict noise,
    Input spread,
    Input low,
    Input high,
    Output disturbed,
    Index dim,
) noexcept nogil:
    cdef Index i, j, k
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            disturbed[i] = clip(g[i] * mad(spread[j], noise[i], 1.0), low[j], high[j])  # (9)


cdef bint find_deviations(
    Input best, Input spread, Input low, Input high, Output deviation, Index dim
) noexcept nogil:
    """Those of (9). True if none can take the best out of the box."""
    cdef double room
    cdef int64_t near = 0
    cdef Index j
    for j in range(dim):
        deviation[j], room = spread[j] * best[j], at_most(best[j] - low[j], high[j] - best[j])
        near += 0 if FARTHEST_DRAW * fabs(deviation[j]) < room else 1
    return not near


cdef struct Inertias:  # the distribution in (6)
    double fixed
    double learned
    double gamma
    double deviation


cdef inline void draw_inertia(
    Inertias of, Stream* stream, const float* noise, double* w
) noexcept nogil:
    cdef double mean
    cdef Index k
    for k in range(LANES):
        mean = of.fixed if uniform(stream, k) < of.gamma else of.learned
        w[k] = mad(of.deviation, noise[k], mean)


cdef struct Clear:
    char unused


ctypedef fused Surroundings:  # of the leader
    Clear
    Clipping


cdef void disturbed_kernel(
    Surroundings* surroundings,
    Output x,
    Output v,
    Input p,
    Input leader,  # as a row, and then its deviations
    const float* restrict noise,
    const Inertias* inertias,
    Output drawn,
    double c,
    const Reach* restrict reaches,
    Stream* source,
    Index dim,
) noexcept nogil:
    """`draw_inertia`, `disturb_best` and `velocity_kernel` together."""
    cdef Stream stream = source[0]
    cdef Reach reach
    cdef double w[LANES]
    cdef double best, deviation, way
    cdef Index i, j, k
    draw_inertia(inertias[0], &stream, noise + dim * LANES, w)
    copy(w, drawn, LANES)
    for j in range(dim):
        reach, best, deviation = reaches[j], leader[j], leader[dim + j]
        for k in range(LANES):
            i = j * LANES + k
            if Surroundings is Clear:
                way = mad(deviation, noise[i], best - x[i])  # (9)
            else:
                way = clip(mad(deviation, noise[i], best), reach.low, reach.high) - x[i]
            v[i] = pulled_alike(w[k] * v[i], c, whole_pair(&stream, k), p[i] - x[i], way)
    source[0] = stream
    for j in range(dim):  # apart, since one loop would run out of registers
        reach = reaches[j]
        for k in range(LANES):
            i = j * LANES + k
            advance(x + i, v + i, v[i], reach)


cdef Index poorest(Flock flock) noexcept nogil:
    """The particle with the worst present score."""
    cdef Index i, k, worst = 0, whole = 0 if flock.constrained else flock.capacity // LANES
    cdef double values[LANES]
    cdef double most[LANES]
    cdef int64_t places[LANES]
    for k in range(LANES):
        most[k], places[k] = -INFINITY, 0
    for i in range(whole):
        read_values(flock.score + i * LANES, values)
        for k in range(LANES):
            values[k] = rank_key(values[k])
            places[k] = either(values[k] > most[k], i * LANES + k, places[k])
            most[k] = at_least(values[k], most[k])
    for k in range(1, LANES):
        worst = k if most[k] > most[0] else worst
        most[0] = at_least(most[k], most[0])
    worst = places[worst]
    for i in range(whole * LANES, flock.capacity):
        if flock.better(flock.score + worst, flock.score + i):
            worst = i
    return worst


cdef double mean_of_successes(
    Input w, const int64_t* restrict failures, Index count, double otherwise
) noexcept nogil:
    cdef double totals[LANES]
    cdef double successes[LANES]
    cdef double success
    cdef Index block, i, k
    fill_lanes(totals, 0.0)
    fill_lanes(successes, 0.0)
    for block in range(blocks_for(count)):
        for k in range(LANES):
            i = block * LANES + k
            success = 1.0 if (failures[i] == 0) & (i < count) else 0.0
            totals[k], successes[k] = mad(success, w[i], totals[k]), successes[k] + success
    return sum_lanes(totals) / sum_lanes(successes) if sum_lanes(successes) else otherwise


@cython.final
cdef class SGPSORule(InertiaRule):
    cdef Inertias inertias
    cdef Schedule disturbance
    cdef double* inertia
    cdef double* mean_inertia
    cdef int64_t* worst
    cdef double* average  # of all particles but the worst
    cdef double* weight
    cdef double* spread  # lambda
    cdef double* best  # the leader as a row, and then its deviations
    cdef bint is_clear

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Index i
        InertiaRule.setup(self, settings)
        self.inertias = Inertias(self.w.start, self.w.start, settings.gamma, settings.w_std)
        self.disturbance = read_schedule(settings.disturbance)
        self.inertia = flock.storage.reals("inertia", flock.blocks * LANES)
        self.mean_inertia = flock.storage.reals("mean_inertia", 1)
        self.worst = flock.storage.integers("worst", 1)
        self.average = flock.storage.reals("average", flock.dim)
        self.spread = flock.storage.reals("disturbance", flock.dim)
        self.is_plain = self.has_usual_move() and self.walls == CLIP and self.topology is None
        self.best = flock.storage.reals(None, 2 * flock.dim)
        self.weight = flock.equal_weights(flock.capacity - 1)
        self.weight[flock.capacity - 1] = self.weight[0]
        self.mean_inertia[0] = self.w.start
        for i in range(flock.capacity):
            self.inertia[i] = self.w.start
        return 0

    cdef void prepare(self) noexcept nogil:
        cdef Index j, worst = poorest(self.flock)
        cdef double share = self.weight[0]
        cdef double factor = along(self.disturbance, at_most(2 * self.flock.gauges.progress, 1.0))
        InertiaRule.prepare(self)
        for j in range(self.flock.dim):
            self.spread[j] = factor * self.flock.width(j)  # (10)
        self.mean_inertia[0] = mean_of_successes(  # (7)
            self.inertia, self.flock.failures, self.flock.capacity, self.mean_inertia[0]
        )
        self.derive()
        self.worst[0] = worst
        self.weight[worst] = 0.0
        self.flock.weigh(self.flock.x, self.weight, self.average)  # (8)
        self.weight[worst] = share

    cdef void derive(self) noexcept nogil:
        cdef Index dim = self.flock.dim
        self.inertias.learned = self.mean_inertia[0]
        read_column(self.flock.leader, self.best, dim)
        self.is_clear = find_deviations(
            self.best, self.spread, self.flock.low, self.flock.high, self.best + dim, dim
        )

    cdef void move_blocks(self, Index begin, Index end, double* scratch) noexcept nogil:
        cdef Index block, dim = self.flock.dim, worst = self.worst[0]
        cdef bint has_worst = begin * LANES <= worst < end * LANES
        cdef float* noise = <float*>(scratch + 2 * scratch_tile(dim))
        cdef float* next_noise = noise + scratch_tile(dim)
        cdef double* kept_velocity = scratch + 3 * scratch_tile(dim)
        if has_worst:
            read_column(column(self.v, worst, dim), kept_velocity, dim)
        fill_lattice_normal(self.flock.streams + begin, noise, dim + 1)
        for block in range(begin, end):
            if block + 1 < end:  # a block ahead, so that no move waits for its draws
                fill_lattice_normal(self.flock.streams + block + 1, next_noise, dim + 1)
            if self.is_plain:
                self.fly_fused(block, noise)
            else:
                self.fly_in_steps(block, noise, scratch)
            noise, next_noise = next_noise, noise
        if has_worst:
            write_column(kept_velocity, column(self.v, worst, dim), dim)
            self.flock.place(worst, self.average)
            self.inertia[worst] = self.w.start

    cdef inline void fly_fused(self, Index block, const float* noise) noexcept nogil:
        """For the paper's walls, one leader and c1 = c2."""
        cdef Index offset = block * self.flock.tile
        if self.is_clear:
            disturbed_kernel(
                <Clear*>NULL, self.flock.x + offset, self.v + offset, self.own(block), self.best,
                noise, &self.inertias, self.inertia + block * LANES, self.now.c1, self.reaches,
                self.flock.streams + block, self.flock.dim,
            )
        else:
            disturbed_kernel(
                <Clipping*>NULL, self.flock.x + offset, self.v + offset, self.own(block), self.best,
                noise, &self.inertias, self.inertia + block * LANES, self.now.c1, self.reaches,
                self.flock.streams + block, self.flock.dim,
            )

    cdef void fly_in_steps(self, Index block, const float* noise, double* scratch) noexcept nogil:
        cdef Index dim = self.flock.dim
        cdef double* w = self.inertia + block * LANES
        cdef double* g = scratch + scratch_tile(dim)
        draw_inertia(self.inertias, self.flock.streams + block, noise + dim * LANES, w)
        disturb_best(
            self.guides(block, scratch), noise, self.spread, self.flock.low, self.flock.high, g, dim
        )
        self.fly(block, self.own(block), g, w)


register("sgpso", SGPSORule, layout=1)
