# Provides: SGPSORule.
# Uses: base/, engine/ranking, engine/flock, engine/rule, rules/published/velocity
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


cdef void draw_inertia(
    Stream* restrict stream, Output w, double fixed, double learned, double gamma, double deviation
) noexcept nogil:
    cdef double mean
    cdef Index k
    for k in range(LANES):
        mean = fixed if uniform(stream, k) < gamma else learned
        w[k] = mean + deviation * normal(stream, k)  # (6)


cdef class SGPSORule(InertiaRule):
    cdef double gamma, w_std
    cdef Schedule disturbance
    cdef double* inertia
    cdef double* mean_inertia
    cdef int64_t* worst
    cdef double* average  # of all particles but the worst
    cdef double* weight
    cdef double* spread  # lambda

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Index i
        InertiaRule.setup(self, settings)
        self.gamma, self.w_std = settings.gamma, settings.w_std
        self.disturbance = read_schedule(settings.disturbance)
        self.inertia = flock.storage.reals("inertia", flock.blocks * LANES)
        self.mean_inertia = flock.storage.reals("mean_inertia", 1)
        self.worst = flock.storage.integers("worst", 1)
        self.average = flock.storage.reals("average", flock.dim)
        self.spread = flock.storage.reals("disturbance", flock.dim)
        self.weight = flock.equal_weights(flock.capacity - 1)
        self.weight[flock.capacity - 1] = self.weight[0]
        self.mean_inertia[0] = self.w.start
        for i in range(flock.capacity):
            self.inertia[i] = self.w.start
        return 0

    cdef void prepare(self) noexcept nogil:
        cdef Index i, worst = 0, successes = 0
        cdef double total = 0.0, share = self.weight[0]
        cdef const Score* score = self.flock.score
        cdef const Score* poorest = score
        cdef bint improved
        cdef double factor = along(self.disturbance, at_most(2 * self.flock.gauges.progress, 1.0))
        InertiaRule.prepare(self)
        for i in range(self.flock.dim):
            self.spread[i] = factor * self.flock.width(i)  # (10)
        for i in range(self.flock.capacity):
            improved = self.flock.failures[i] == 0
            successes += improved
            total += self.inertia[i] * <double>improved
            if self.flock.better(poorest, score + i):
                worst, poorest = i, score + i
        if successes > 0:
            self.mean_inertia[0] = total / successes  # (7)

        self.worst[0] = worst
        self.weight[worst] = 0.0
        self.flock.weigh(self.flock.x, self.weight, self.average)  # (8)
        self.weight[worst] = share

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index dim = self.flock.dim, worst = self.worst[0]
        cdef bint has_worst = worst // LANES == block
        cdef double* disturbed = scratch + scratch_tile(dim)
        cdef float* noise = <float*>(scratch + 2 * scratch_tile(dim))
        cdef double* kept_velocity = scratch + 3 * scratch_tile(dim)
        draw_inertia(
            self.flock.streams + block, self.inertia + block * LANES,
            self.w.start, self.mean_inertia[0], self.gamma, self.w_std,
        )
        fill_normal(self.flock.streams + block, noise, dim)
        disturb_best(
            self.guides(block, scratch), noise, self.spread, self.flock.low, self.flock.high,
            disturbed, dim,
        )
        if has_worst:
            read_column(column(self.v, worst, dim), kept_velocity, dim)
        self.fly(block, self.own(block), disturbed, self.inertia + block * LANES)
        if has_worst:
            write_column(kept_velocity, column(self.v, worst, dim), dim)
            self.flock.place(worst, self.average)
            self.inertia[worst] = self.w.start


register("sgpso", SGPSORule, layout=1)
