# The default method: which search runs next, at what size, and when the work is done.

cdef enum Turn:
    SMALL   # a Gaussian of few particles, from a random place
    LARGE   # one of many, which averages over a rugged landscape
    SWARM   # the difference swarm
    SWEEP   # the coordinate search
    REFINE  # a narrow Gaussian at the leader


cdef struct Plan:
    int64_t turn
    int64_t opened     # the points tried before this turn
    int64_t spent[3]   # by the turns that start afresh
    int64_t holder     # the one of them that found the leader
    int64_t agreeing   # how many of them ended at the leader
    int64_t refined    # a Gaussian has converged on the leader
    int64_t swept      # the coordinate search has had it
    int64_t paused     # the first run has made way for the swarm
    int64_t large      # the last size of LARGE
    int64_t swarm      # the first size of SWARM
    double begins      # its span of the progress
    double closes
    double first       # the best value of the first batch
    Score before       # the leader before this turn


@cython.final
cdef class AutoRule(Rule):
    cdef GaussianSearch gaussian
    cdef CoordinateSearch coordinate
    cdef DifferenceSearch difference
    cdef Plan* plan
    cdef int64_t* runs   # the turns that started afresh and have ended
    cdef double* before  # the point of `plan.before`
    cdef double shares[3]
    cdef double agreement
    cdef bint sweeps
    cdef Index least, fewest  # particles of a Gaussian, and of the swarm at its end

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        self.gaussian = GaussianSearch(flock, settings)
        self.coordinate = CoordinateSearch(flock, settings, "coordinate")
        self.difference = DifferenceSearch(flock, settings)
        self.plan = <Plan*>flock.storage.integers("plan", sizeof(Plan) // 8)
        self.runs = flock.storage.integers("runs", 1)
        self.before = flock.storage.reals("before", flock.tile)
        self.shares = [settings.small, settings.large, settings.swarm]
        self.agreement = settings.agreement or INFINITY
        self.sweeps = settings.sweep
        self.least = self.fewest = flock.capacity
        if not settings.fixed_size:
            self.least = min(4 + <Index>(3 * rough_log(flock.dim + 1)), flock.capacity)
            self.fewest = min(5, flock.capacity)
        return 0

    cdef inline void* search(self) noexcept nogil:
        if self.plan.turn == SWARM:
            return <void*>self.difference
        return <void*>self.coordinate if self.plan.turn == SWEEP else <void*>self.gaussian

    cdef void prepare(self) noexcept nogil:
        if self.plan.turn == SWARM:
            self.difference.run.size = <Index>nearest(
                along(Schedule(self.plan.swarm, self.fewest), self.maturity())
            )
        (<Search>self.search()).prepare()

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        (<Search>self.search()).move(block, scratch)

    cdef void keep(self, Index block) noexcept nogil:
        (<Search>self.search()).keep(block)

    cdef double maturity(self) noexcept nogil:
        """How far the difference swarm has come. Only it can follow a shrinking slack."""
        cdef Plan* plan = self.plan
        if plan.turn != SWARM:
            return self.flock.counters.iteration >= 0
        return clip((self.flock.gauges.progress - plan.begins) / (plan.closes - plan.begins), 0, 1)

    cdef bint learn(self) noexcept nogil:
        cdef Counters* counters = self.flock.counters
        cdef bint over
        self.flock.elect_leader(counters.iteration < 0)
        if counters.count < counters.size:  # the budget cut the last batch short
            return False
        if counters.iteration < 0:
            self.begin()
            return False
        over = (<Search>self.search()).learn()
        if self.plan.turn == SWARM:
            over = (over and self.flock.gauges.slack == 0) or self.maturity() == 1
        if over:
            self.close_turn()
            self.open_turn(self.next_turn())
        elif self.is_scout_slow():
            self.close_turn()
            self.plan.paused, self.plan.refined = True, False
            self.open_turn(SWARM)
        return False

    cdef bint is_scout_slow(self) noexcept nogil:
        """The first run has had its chance to finish quickly, and is still wide."""
        return (
            self.runs[0] == 0
            and self.flock.gauges.progress > 0.03
            and self.is_swarm_due()
            and self.gaussian.reach() > 1e-3
        )

    cdef void begin(self) noexcept nogil:
        self.plan.first = self.flock.merit(self.flock.leader_score)
        self.note_leader()
        if self.flock.gauges.slack > 0:
            self.plan.turn = SWARM
            self.begin_swarm(0.7)
        else:
            self.gaussian.begin(self.least, 0.2, True)

    cdef void note_leader(self) noexcept nogil:
        self.plan.before, self.plan.opened = self.flock.leader_score[0], self.flock.counters.tried
        memcpy(self.before, self.flock.leader, self.flock.tile * sizeof(double))

    cdef void close_turn(self) noexcept nogil:
        """Settle the accounts. A gain is a better answer that is also a new one."""
        cdef Plan* plan = self.plan
        cdef Score* best = &(<Search>self.search()).run.best
        cdef bint improved = self.flock.better(self.flock.leader_score, &plan.before)
        cdef double* point = self.flock.leader if improved else (<Search>self.search()).best_point()
        cdef double value = self.flock.merit(self.flock.leader_score if improved else best)
        cdef bint same = is_near(self.flock, point, self.before) or (
            fabs(value - self.flock.merit(&plan.before))
            <= self.gaussian.tolerance(value) + 1e-18 * at_least(plan.first - value, 0.0)
        )
        cdef bint gained = improved and not same
        if gained:
            plan.agreeing = 0
            plan.refined = plan.turn != SWARM and plan.turn != SWEEP
            plan.swept = plan.turn == SWEEP
        if plan.turn <= SWARM:
            plan.spent[plan.turn] += self.flock.counters.tried - plan.opened
            self.runs[0] += 1
            plan.agreeing += gained or same
            if gained:
                plan.holder = plan.turn
        self.converged = (
            plan.agreeing >= self.agreement
            and isfinite(self.flock.merit(self.flock.leader_score))
            and self.flock.counters.tried >= 300 * self.flock.dim  # on a plateau, all agree
        )
        self.note_leader()

    cdef inline bint is_confirming(self) noexcept nogil:
        """All runs have agreed so far, and a few more would end the search."""
        if self.flock.constrained:  # Gaussians are slow in corners, so the swarm must run
            return False
        return self.plan.agreeing == self.runs[0] < self.agreement < INFINITY

    cdef inline bint is_swarm_due(self) noexcept nogil:
        return (
            self.plan.spent[<int>SWARM] == 0
            and self.shares[<int>SWARM] * self.points_left() > 400 * self.flock.dim
            and not self.is_confirming()
        )

    cdef int64_t next_turn(self) noexcept nogil:
        cdef Plan* plan = self.plan
        cdef int64_t turn, chosen = SMALL
        cdef double used, least = INFINITY
        if not plan.refined:
            return REFINE
        if self.is_swarm_due():
            return SWARM
        if self.sweeps and not plan.swept:
            return SWEEP
        if self.is_confirming():
            return SMALL
        for turn in range(2):  # the one further below its share, which is tripled for the holder
            used = (plan.spent[turn] + 1) / (self.shares[turn] * (3 if turn == plan.holder else 1))
            if used < least:
                chosen, least = turn, used
        return chosen

    cdef void open_turn(self, int64_t turn) noexcept nogil:
        cdef Plan* plan = self.plan
        cdef double draw = uniform(self.flock.dice, 0)
        plan.turn = turn
        if turn == SWEEP:
            plan.swept = True
            self.coordinate.begin(self.least)
        elif turn == REFINE:
            if plan.before.value == plan.first:  # an x0 may lie in a narrow well
                self.gaussian.begin(self.least, 1e-5, True)
            elif plan.paused:
                self.gaussian.resume(3e-3 if plan.holder == SWARM else 1.0)
            else:
                self.gaussian.begin(self.least, 3e-3, True)
            self.gaussian.run.haste = 0
            plan.refined, plan.paused = True, False
        elif turn == SMALL:
            self.gaussian.begin(self.least, 0.2 * exp_negative(-2 * draw), False)
            if not self.is_confirming():
                self.gaussian.run.haste = at_most(1.0 / self.flock.dim, 0.1)
        elif turn == LARGE:
            plan.large = self.size_for(at_most(
                max(2 * plan.large, 12 * self.least),
                self.points_left() / (120 + 10 * self.flock.dim),
            ))
            self.gaussian.begin(plan.large, 0.13 * exp_negative(-draw), False)
        elif turn == SWARM:
            self.begin_swarm(self.shares[<int>SWARM])

    cdef void begin_swarm(self, double share) noexcept nogil:
        """Give the difference swarm a share of what is left."""
        cdef Plan* plan = self.plan
        plan.begins = self.flock.gauges.progress
        plan.closes = plan.begins + share * at_least(1 - plan.begins, 1e-9)
        plan.swarm = self.size_for(share * self.points_left() / (9 * (20 + self.flock.dim)))
        self.difference.begin(plan.swarm)

    cdef double points_left(self) noexcept nogil:
        return at_most(
            self.limits.maxfev - self.flock.counters.tried,
            (self.limits.maxiter - self.flock.counters.iteration) * self.flock.capacity,
        )

    cdef inline Index size_for(self, double wanted) noexcept nogil:
        return <Index>clip(wanted, self.least, self.flock.capacity)


RULES["auto"] = AutoRule
