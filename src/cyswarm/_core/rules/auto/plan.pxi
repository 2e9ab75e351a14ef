# Provides: AutoRule, the default method: which turn comes next, at what size, and when the
#     work is done.
# Uses: base/, engine/flock, engine/rule, rules/auto/turns, rules/auto/search,
#     rules/auto/gaussian, rules/auto/coordinate, rules/auto/difference, rules/auto/accounts
#
# ROLES, at the end, says what each kind of turn is, and `next_kind` gives their order.
# Reaches and sigmas are shares of the box.

# The scout, and small runs at their widest: two deviations to a side cover most of the box.
cdef const double WIDE_SIGMA = 0.2
# Small runs start up to e^2 narrower, to try valleys that a wide Gaussian averages away.
cdef const double SMALL_SIGMA_SPAN = 2
# Small runs are there to try many valleys, so each gives up at 1 / D of its lag, or this.
cdef const double SMALL_LAG_SHARE = 0.1
# Large runs start a little narrower, and up to e more so: many particles widen a run quickly.
cdef const double LARGE_SIGMA = 0.13
cdef const double LARGE_SIGMA_SPAN = 1
# The first large run is this many small ones wide: fewer particles see no trend under ripples.
cdef const double FIRST_LARGE_FACTOR = 12
cdef const double LARGE_GROWTH = 2  # as in IPOP-CMA-ES
# A large run needs about this many batches, plus so many per variable, to converge.
cdef const double LARGE_BATCHES = 120
cdef const double LARGE_BATCHES_PER_VARIABLE = 10
# The kind of restart that found the leader suits the landscape, and gets more of the budget.
cdef const double HOLDER_FACTOR = 3
# Refining stays in the leader's valley. An x0 that nothing beat may lie in a far narrower one.
cdef const double REFINE_REACH = 3e-3
cdef const double X0_REACH = 1e-5
# An easy function is solved within this share of the budget; the scout then makes way,
cdef const double SCOUT_SHARE = 0.03
cdef const double SCOUT_ARRIVED = 1e-3  # unless it is this narrow, and so about to finish.
# With fewer points per variable the swarm has no time to converge, and is left out.
cdef const double LEAST_SWARM_POINTS = 400
# Under equalities it is the one search that does well, and gets most of the budget.
cdef const double RELAXED_SHARE = 0.7
# It starts with as many particles as would last 9 (20 + D) batches; shrinking doubles that.
cdef const double SWARM_BATCHES = 9
cdef const double SWARM_BATCHES_OFFSET = 20
# Turns end at once on a plateau, so their agreement counts only after this many per variable.
cdef const double LEAST_POINTS_TO_CONVERGE = 300

cdef enum:
    LAST_SWARM_SIZE = 5  # about the fewest that leave a choice of guide and of a pair


cdef enum SearchName:
    NO_SEARCH
    GAUSSIAN
    DIFFERENCE
    COORDINATE
    SEARCHES


cdef struct Role:
    SearchName search
    Account account
    void (*begin)(AutoRule, double) noexcept nogil  # gets a uniform draw

cdef Role[<int>KINDS] ROLES


cdef struct Plan:
    int64_t refined       # a Gaussian has converged on the leader
    int64_t swept         # the coordinate search has had it
    int64_t paused        # the scout has made way for the swarm, and keeps its shape
    int64_t large_size    # of the last large run
    int64_t swarm_size    # of the swarm's first batch
    double swarm_begins   # its span of the progress
    double swarm_closes

cdef Fields PLAN = Fields(<Plan[:1]><Plan*>UNREAD)


@cython.final
cdef class AutoRule(Rule):
    cdef GaussianSearch gaussian
    cdef DifferenceSearch difference
    cdef CoordinateSearch coordinate
    cdef void* searches[<int>SEARCHES]
    cdef Trace turns
    cdef Accounts accounts
    cdef Plan* plan
    cdef double shares[<int>ACCOUNTS]
    cdef double agreement
    cdef bint sweeps
    cdef Index small_size, last_swarm_size

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        self.gaussian = GaussianSearch(flock, settings)
        self.difference = DifferenceSearch(flock, settings)
        self.coordinate = CoordinateSearch(flock, settings, "coordinate")
        self.searches[<int>GAUSSIAN] = <void*>self.gaussian
        self.searches[<int>DIFFERENCE] = <void*>self.difference
        self.searches[<int>COORDINATE] = <void*>self.coordinate
        self.turns, self.accounts = Trace(flock.storage), Accounts(flock)
        self.plan = <Plan*>flock.storage.structs("plan", PLAN, 1)
        self.shares[<int>SMALL_RUNS] = settings.small
        self.shares[<int>LARGE_RUNS] = settings.large
        self.shares[<int>SWARM_RUNS] = settings.swarm
        self.agreement = settings.agreement or INFINITY
        self.sweeps = settings.sweep
        self.small_size = self.last_swarm_size = flock.capacity
        if not settings.fixed_size:
            # Equation 48 of Hansen's tutorial, with D + 1 so that 1-D has enough.
            self.small_size = min(4 + <Index>(3 * rough_log(flock.dim + 1)), flock.capacity)
            self.last_swarm_size = min(LAST_SWARM_SIZE, flock.capacity)
        return 0

    cdef inline Role* role(self) noexcept nogil:
        return &ROLES[self.turns.now().kind]

    cdef inline void* search(self) noexcept nogil:
        if CYSWARM_CHECKED:
            invariant(self.role().search != NO_SEARCH, "a search has the turn")
        return self.searches[<int>self.role().search]

    cdef list trace(self):
        return self.turns.listed()

    # A batch

    cdef void prepare(self) noexcept nogil:
        if self.turns.now().kind == SCATTER:  # taking over a swarm between two batches
            self.open_first_turn()
        if self.role().search == DIFFERENCE:
            self.difference.course.size = <Index>nearest(
                along(Schedule(self.plan.swarm_size, self.last_swarm_size), self.maturity())
            )
        (<Search>self.search()).prepare()

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        (<Search>self.search()).move(block, scratch)

    cdef void keep(self, Index block) noexcept nogil:
        if self.turns.now().kind == SCATTER:
            Rule.keep(self, block)
        else:
            (<Search>self.search()).keep(block)

    cdef double maturity(self) noexcept nogil:
        """How far the difference swarm has come. Only it can follow a shrinking slack."""
        cdef Plan* plan = self.plan
        if self.role().search != DIFFERENCE:
            return self.flock.counters.iteration >= 0
        cdef double span = plan.swarm_closes - plan.swarm_begins
        return clip((self.flock.gauges.progress - plan.swarm_begins) / span, 0, 1)

    cdef bint learn(self) noexcept nogil:
        cdef Counters* counters = self.flock.counters
        cdef Ending ending
        Rule.learn(self)
        if counters.count < counters.size:  # the budget cut the last batch short
            return False
        if self.turns.now().kind == SCATTER:
            self.open_first_turn()
            return False
        ending = (<Search>self.search()).learn()
        if self.role().search == DIFFERENCE:
            if self.flock.gauges.slack > 0:  # the ranking will still change
                ending = OPEN
            if ending == OPEN and self.maturity() == 1:
                ending = SPENT
        elif ending == OPEN and self.is_scout_slow():
            ending = PAUSED
        if ending != OPEN:
            self.close_turn(ending)
            self.open_turn(
                SWARM if ending == PAUSED else self.next_kind(),
                uniform(self.flock.shared_stream, 0),
            )
        return False

    # The order of turns

    cdef void open_first_turn(self) noexcept nogil:
        self.turns.now().size, self.turns.now().ending = self.flock.counters.size, SPENT
        self.accounts.open()
        self.open_turn(RELAXED if self.flock.gauges.slack > 0 else SCOUT, 0.0)

    cdef void open_turn(self, Kind kind, double draw) noexcept nogil:
        self.turns.open(kind, self.flock.counters.tried)
        self.role().begin(self, draw)
        self.turns.now().size = (<Search>self.search()).course.size
        if self.role().search == GAUSSIAN:
            self.turns.now().reach = self.gaussian.reach()

    cdef void close_turn(self, Ending ending) noexcept nogil:
        cdef Turn* turn = self.turns.now()
        turn.ending = ending
        self.accounts.settle(turn, <Search>self.search(), self.role().account)
        if turn.gained:
            self.plan.refined = self.role().search == GAUSSIAN
            self.plan.swept = self.role().search == COORDINATE
        if ending == PAUSED:
            self.plan.paused, self.plan.refined = True, False
        self.converged = (
            self.accounts.balance.agreeing >= self.agreement
            and isfinite(self.flock.merit(self.flock.leader_score))
            and self.flock.counters.tried >= LEAST_POINTS_TO_CONVERGE * self.flock.dim
        )

    cdef Kind next_kind(self) noexcept nogil:
        if not self.plan.refined:
            return REFINE
        if self.is_swarm_due():
            return SWARM
        if self.sweeps and not self.plan.swept:
            return SWEEP
        if self.is_confirming():
            return SMALL
        return LARGE if self.load(LARGE_RUNS) < self.load(SMALL_RUNS) else SMALL

    cdef inline double load(self, Account account) noexcept nogil:
        """The points that a kind of restart has had, for each part of its share."""
        cdef double factor = HOLDER_FACTOR if account == self.accounts.balance.holder else 1.0
        return (self.accounts.spent[<int>account] + 1) / (self.shares[<int>account] * factor)

    cdef inline bint is_confirming(self) noexcept nogil:
        """All runs have agreed so far, and a few more would end the search."""
        cdef Balance* balance = self.accounts.balance
        if self.flock.constrained:  # Gaussians are slow in corners, so the swarm must run
            return False
        return balance.agreeing == balance.runs < self.agreement < INFINITY

    cdef inline bint is_swarm_due(self) noexcept nogil:
        cdef double points = self.shares[<int>SWARM_RUNS] * self.points_left()
        return (
            self.accounts.spent[<int>SWARM_RUNS] == 0
            and points > LEAST_SWARM_POINTS * self.flock.dim
            and not self.is_confirming()
        )

    cdef bint is_scout_slow(self) noexcept nogil:
        return (
            self.turns.now().kind == SCOUT
            and self.flock.gauges.progress > SCOUT_SHARE
            and self.is_swarm_due()
            and self.gaussian.reach() > SCOUT_ARRIVED
        )

    cdef double points_left(self) noexcept nogil:
        return at_most(
            self.limits.maxfev - self.flock.counters.tried,
            (self.limits.maxiter - self.flock.counters.iteration) * self.flock.capacity,
        )

    cdef inline Index size_for(self, double wanted) noexcept nogil:
        return <Index>clip(wanted, self.small_size, self.flock.capacity)

    # How each kind of turn begins

    cdef void begin_scout(self, double draw) noexcept nogil:
        self.gaussian.begin(self.small_size, WIDE_SIGMA, True)

    cdef void begin_relaxed(self, double draw) noexcept nogil:
        self.release_swarm(RELAXED_SHARE)

    cdef void begin_swarm(self, double draw) noexcept nogil:
        self.release_swarm(self.shares[<int>SWARM_RUNS])

    cdef void release_swarm(self, double share) noexcept nogil:
        """Give the difference swarm a share of what is left."""
        cdef Plan* plan = self.plan
        cdef double batches = SWARM_BATCHES * (SWARM_BATCHES_OFFSET + self.flock.dim)
        plan.swarm_begins = self.flock.gauges.progress
        # The span is divided by, so it is never quite empty.
        plan.swarm_closes = plan.swarm_begins + share * at_least(1 - plan.swarm_begins, 1e-9)
        plan.swarm_size = self.size_for(share * self.points_left() / batches)
        self.difference.begin(plan.swarm_size)

    cdef void begin_refine(self, double draw) noexcept nogil:
        cdef Balance* balance = self.accounts.balance
        if balance.before.value == balance.first:
            self.gaussian.begin(self.small_size, X0_REACH, True)
        elif self.plan.paused:  # if the leader is still the scout's, it goes on where it was
            self.gaussian.resume(REFINE_REACH if balance.holder == SWARM_RUNS else 1.0)
        else:
            self.gaussian.begin(self.small_size, REFINE_REACH, True)
        self.gaussian.course.lag_share = 0
        self.plan.refined, self.plan.paused = True, False

    cdef void begin_sweep(self, double draw) noexcept nogil:
        self.plan.swept = True
        self.coordinate.begin(self.small_size)

    cdef void begin_small(self, double draw) noexcept nogil:
        cdef double sigma = WIDE_SIGMA * exp_negative(-SMALL_SIGMA_SPAN * draw)
        self.gaussian.begin(self.small_size, sigma, False)
        if not self.is_confirming():
            self.gaussian.course.lag_share = at_most(1.0 / self.flock.dim, SMALL_LAG_SHARE)

    cdef void begin_large(self, double draw) noexcept nogil:
        cdef double sigma = LARGE_SIGMA * exp_negative(-LARGE_SIGMA_SPAN * draw)
        self.plan.large_size = self.size_for(at_most(
            at_least(LARGE_GROWTH * self.plan.large_size, FIRST_LARGE_FACTOR * self.small_size),
            self.points_left() / (LARGE_BATCHES + LARGE_BATCHES_PER_VARIABLE * self.flock.dim),
        ))
        self.gaussian.begin(self.plan.large_size, sigma, False)


ROLES[<int>SCATTER] = Role(NO_SEARCH, UNCHARGED, NULL)
ROLES[<int>SCOUT] = Role(GAUSSIAN, SMALL_RUNS, &AutoRule.begin_scout)
ROLES[<int>RELAXED] = Role(DIFFERENCE, SWARM_RUNS, &AutoRule.begin_relaxed)
ROLES[<int>SWARM] = Role(DIFFERENCE, SWARM_RUNS, &AutoRule.begin_swarm)
ROLES[<int>REFINE] = Role(GAUSSIAN, UNCHARGED, &AutoRule.begin_refine)
ROLES[<int>SWEEP] = Role(COORDINATE, UNCHARGED, &AutoRule.begin_sweep)
ROLES[<int>SMALL] = Role(GAUSSIAN, SMALL_RUNS, &AutoRule.begin_small)
ROLES[<int>LARGE] = Role(GAUSSIAN, LARGE_RUNS, &AutoRule.begin_large)

register("auto", AutoRule, layout=1)
