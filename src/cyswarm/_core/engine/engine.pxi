# Provides: Engine, the steps of a batch: open it, move its blocks, take in values, absorb them.
# Uses: base/, functions/, front/, engine/ranking, engine/violations, engine/plane, engine/flock,
#     engine/relaxation, engine/stopping, engine/history, engine/rule
#
# Each step notes what it has done, so a batch can be left at any point and finished by any
# route.

# Checkpoints hold the numbers of both enums.
cdef enum Mark:  # what is known about a point of the open batch
    WAITING = 0
    ADMITTED = 1  # its constraints are, and it needs a value
    VALUED = 2
    SKIPPED = 3   # infeasible: it needs no value

cdef enum Stage:  # what has been done to a block of the open batch
    MOVED = 1
    EVALUATED = 2
    KEPT = 4

# Raise one when the meaning of that component's state changes, and migrate the old one.
cdef enum:
    SWARM_LAYOUT = 1
    ENGINE_LAYOUT = 1

cdef enum:
    CACHED_ROWS = 160  # of tiles: a method's three sets of these fill a first-level cache


cdef struct Streak:
    int64_t length   # failed points since the last one that had a value
    int64_t counted  # the run's failed points, when that was last brought up to date

cdef Fields STREAK = Fields(<Streak[:1]><Streak*>UNREAD)


cdef inline Index count_marks(uint64_t marks) noexcept nogil:
    """How many of a block's eight marks have their lowest bit set."""
    return (marks & 0x0101010101010101ULL) * 0x0101010101010101ULL >> 56


@cython.final
cdef class Engine:
    cdef Flock flock
    cdef Rule search
    cdef Rule rule  # the search, and after it the finish
    cdef Noise noise
    cdef Stream* noise_streams
    cdef Limits limits
    cdef Counters* counters
    cdef double sign  # -1 to maximize
    cdef double started  # the clock's reading when `elapsed` was 0
    cdef uint8_t* marks
    cdef uint8_t* stages
    cdef History history
    cdef Streak* streak
    cdef double* witness  # an early point with a finite value, to know the objective again by
    cdef Score* witness_score
    cdef readonly str rule_name
    cdef readonly dict layouts  # by component
    cdef Storage workspace
    cdef double* scratch
    cdef int scratch_threads
    cdef Index together  # blocks that go through a stage before the next stage begins

    def __init__(
        self, method, space, Index capacity, key, stop, *, x0, bint constrained,
        equalities, bint noisy, double sign, Noise noise, bint log_evaluations, goals,
    ):
        cdef Storage storage = Storage()
        storage.component = "swarm"
        cdef Flock flock = Flock(storage, space, capacity, key, constrained)
        self.flock, self.counters = flock, flock.counters
        self.sign, self.noise, flock.noisy = sign, noise, noisy
        if equalities is not None:
            flock.plane = Plane(storage, space, *equalities)
        self.limits = read_limits(stop, sign)
        storage.component = "engine"
        if noise is not None:
            self.noise_streams = new_streams(
                storage, "noise_streams", flock.blocks + 1, &flock.seeder
            )
        self.marks = storage.flags("marks", (flock.blocks + 1) * LANES)
        self.stages = storage.flags("stages", flock.blocks + 1)
        flock.record = storage.reals("record", flock.dim)
        flock.record_score = flock.scores("record_score", 1)
        self.streak = <Streak*>storage.structs("streak", STREAK, 1)
        self.witness = storage.reals("witness", flock.dim)
        self.witness_score = flock.scores("witness_score", 1)
        self.witness_score.value = NAN
        nothing = new_array(0, cnp.NPY_FLOAT64)
        self.history = History(nothing, nothing if log_evaluations else None)
        self.reserve_scratch(1)
        self.together = max(CACHED_ROWS // flock.dim, 1)
        self.layouts = {"swarm": SWARM_LAYOUT, "engine": ENGINE_LAYOUT}
        if goals is not None:
            self.layouts["front"] = FRONT_LAYOUT
            flock.archive = Archive(storage, goals.signs, goals.size, flock.dim, flock.spare() + 1)
        self.rule_name = method._rule
        self.install("rule", self.rule_name, method)
        self.search = self.rule
        self.started = clock()
        self.open_first_batch(as_points(x0, flock.dim)[:capacity])

    cdef void install(self, str component, str name, settings):
        rule, self.layouts[component] = RULES[name]
        self.flock.storage.component = component
        self.rule = rule()
        self.rule.flock, self.rule.limits = self.flock, &self.limits
        self.rule.setup(settings)
        self.rule.independent &= self.flock.plane is None

    cdef int open_first_batch(self, cnp.ndarray x0) except -1:
        cdef Index i, block, placed = len(x0)
        cdef double* rows = reals_of(x0)
        with nogil:
            for block in range(self.flock.blocks):
                self.flock.scatter(block)
                self.stages[block] = MOVED
            for i in range(placed):
                self.flock.place(i, rows + i * self.flock.dim)
            self.flock.gauges.slack = INFINITY if self.flock.constrained else 0.0
            self.flock.placed = placed
            self.rule.start()
            self.seal_batch()
        return 0

    cdef inline bint history_is_full(self) noexcept nogil:
        return self.counters.iteration + 1 >= self.history.room

    cdef void reserve_scratch(self, int threads):
        if threads > self.scratch_threads:
            self.workspace = Storage()
            self.scratch = self.workspace.reals(
                None, threads * SCRATCH_TILES * scratch_tile(self.flock.dim)
            )
            self.scratch_threads = threads

    cdef inline double* scratch_of(self, int thread) noexcept nogil:
        return self.scratch + thread * SCRATCH_TILES * scratch_tile(self.flock.dim)

    # The steps of a batch

    cdef inline bint is_running(self) noexcept nogil:
        if self.rule is self.search:
            return self.counters.status == RUNNING
        return self.counters.finishing

    cdef inline double admitted_slack(self) noexcept nogil:
        """A descent needs values beside its equalities, although it ranks such points low."""
        return INFINITY if self.counters.is_probe else self.flock.gauges.slack

    cdef inline void seal_batch(self) noexcept nogil:
        self.counters.count = <int64_t>at_most(
            self.counters.count, self.limits.maxfev - self.counters.tried
        )
        self.counters.is_open = True
        if self.flock.plane is not None:
            self.flock.land_batch(self.scratch)
        if CYSWARM_CHECKED:
            invariant(
                1 <= self.counters.count <= self.counters.size <= self.flock.capacity,
                "a batch has points, and fits the swarm",
            )

    cdef inline Index first_block(self) noexcept nogil:
        return self.flock.first() // LANES

    cdef inline Index end_block(self) noexcept nogil:
        return self.first_block() + blocks_for(self.counters.count)

    cdef void open_batch(self, int threads) noexcept nogil:
        """Prepare the next batch. Independent blocks are left to move when needed."""
        if self.counters.is_open:
            return
        memset(self.marks, WAITING, (self.flock.blocks + 1) * LANES)
        memset(self.stages, 0, self.flock.blocks)
        self.stages[self.flock.blocks] = MOVED | KEPT
        if self.counters.is_trial:
            self.counters.count = 1
            self.seal_batch()
            return
        self.flock.gauges.progress = progress_of(self.flock, &self.limits)
        self.counters.count, self.counters.is_probe = self.counters.size, False
        self.flock.threads = threads
        self.rule.prepare()
        if not self.rule.independent:
            self.advance(0, self.end_block(), MOVED, None, threads)
            self.rule.settle()
        self.seal_batch()

    cdef void move_batch(self, int threads):
        """Have a batch open, with all its points in place."""
        self.reserve_scratch(threads)
        if not self.counters.is_open:
            self.rule.consult()
        self.open_batch(threads)
        self.advance(self.first_block(), self.end_block(), MOVED, None, threads)

    cdef inline bint waits(self, Index i) noexcept nogil:
        return self.marks[i] < VALUED

    cdef inline void screen(self, Index i, const Violation* found) noexcept nogil:
        self.flock.score[i] = score_of(NAN, found)
        self.marks[i] = ADMITTED if is_admitted(found, self.admitted_slack()) else SKIPPED

    cdef inline double disturbed(self, Index i, double value) noexcept nogil:
        if self.noise is None:
            return value
        return self.noise.disturb(value, self.noise_streams + i // LANES, i % LANES)

    cdef inline void take(self, Index i, double value) noexcept nogil:
        if CYSWARM_CHECKED:
            invariant(self.waits(i), "a point gets one value")
        self.flock.score[i].value = self.sign * self.disturbed(i, value)
        self.marks[i] = VALUED

    cdef inline void take_block(self, Index block, const double* values) noexcept nogil:
        cdef Index k, first = block * LANES
        cdef Index count = min(LANES, self.flock.end() - first)
        cdef Score* score = self.flock.score + first
        cdef double taken[LANES]
        cdef uint64_t known
        memcpy(&known, self.marks + first, LANES)
        if count == LANES and not known:  # the usual case, at once
            copy(values, taken, LANES)
            if self.noise is not None:
                self.noise.disturb_block(taken, self.noise_streams + block)
            scale(taken, self.sign, LANES)
            write_values(taken, score)
            memset(self.marks + first, VALUED, LANES)
            return
        for k in range(count):
            if self.waits(first + k):
                self.take(first + k, values[k])

    cdef void take_batch(self, const double* values) noexcept nogil:
        cdef Index block, first = self.first_block()
        for block in range(first, self.end_block()):
            self.take_block(block, values + (block - first) * LANES)

    cdef inline void evaluate_blocks(
        self, Index begin, Index end, Function function, double* scratch
    ) noexcept nogil:
        cdef double* spare = scratch + scratch_tile(self.flock.dim)
        cdef double values[LANES]
        cdef Index block
        for block in range(begin, end):
            function.evaluate(self.flock.points(block, scratch), values, spare)
            self.take_block(block, values)

    cdef void advance_share(
        self, Index begin, Index end, int wanted, Function function, double* scratch
    ) noexcept nogil:
        """Small blocks go through each stage together, so that their work overlaps in the CPU."""
        cdef uint8_t* stages = self.stages
        cdef Index last, limit
        cdef int known
        cdef unsigned arithmetic = flush_subnormals()
        while begin < end:
            known, last, limit = stages[begin], begin, min(begin + self.together, end)
            while last < limit and stages[last] == known:
                stages[last] = known | wanted
                last += 1
            if wanted & ~known & MOVED:
                self.rule.move_blocks(begin, last, scratch)
            if wanted & ~known & EVALUATED:
                self.evaluate_blocks(begin, last, function, scratch)
            if wanted & ~known & KEPT:
                self.rule.keep(begin, last)
            begin = last
        restore_arithmetic(arithmetic)

    cdef void advance(
        self, Index begin, Index end, int wanted, Function function, int threads
    ) noexcept nogil:
        """Bring a range of blocks through the wanted stages."""
        cdef Index part, count = end - begin
        if threads > 1 and count > 1:
            for part in prange(threads, num_threads=threads, schedule="static"):
                self.advance_share(
                    begin + count * part // threads, begin + count * (part + 1) // threads,
                    wanted, function, self.scratch_of(part),
                )
        else:
            self.advance_share(begin, end, wanted, function, self.scratch)

    cdef inline Index count_known(self, Index* skipped) noexcept nogil:
        """The batch's points that are VALUED or SKIPPED."""
        cdef Index block, known = 0
        cdef uint64_t marks
        for block in range(self.first_block(), self.end_block()):
            memcpy(&marks, self.marks + block * LANES, LANES)
            known += count_marks(marks >> 1)
            skipped[0] += count_marks(marks >> 1 & marks)
        return known

    cdef inline bint has_record(self) noexcept nogil:
        return self.counters.tried > 0 and self.flock.record[0] == self.flock.record[0]

    cdef Index find_record(self) noexcept nogil:
        """The best of the batch's known points if it is a record, or -1."""
        cdef Index i, block, first, best = -1, end = self.flock.end()
        cdef const Score* score = self.flock.score
        cdef const Score* rival = self.flock.record_score
        cdef bint unrivalled = not self.has_record()
        cdef double bar = NAN if unrivalled else bar_of(rival, 0.0)
        for block in range(self.first_block(), self.end_block()):
            first = block * LANES
            if none_below(score + first, bar):
                continue
            for i in range(first, min(first + LANES, end)):
                if score[i].value >= bar or self.waits(i):
                    continue
                if unrivalled or outranks(score + i, rival, 0.0):
                    best, rival, unrivalled = i, score + i, False
        return best

    cdef inline void absorb(self, int threads) noexcept nogil:
        """Close the batch, if all its points are known."""
        cdef Index skipped = 0, known = self.count_known(&skipped)
        if known >= self.counters.count:
            self.count_batch(known, skipped)
            if CYSWARM_CHECKED:
                self.check_batch()
            self.learn_batch(threads)

    cdef void count_batch(self, Index known, Index skipped) noexcept nogil:
        """Add the batch's known points to the counts, and its best to the record."""
        cdef Counters* counters = self.counters
        cdef Index best = self.find_record()
        counters.tried += known
        counters.valued += known - skipped
        if best >= 0:
            self.flock.read_point(self.flock.x, best, self.flock.record)
            self.set_record(self.flock.score + best)
        if self.flock.archive is not None:
            self.offer_batch(self.flock.archive)
        if counters.failed or self.witness_score.value != self.witness_score.value:
            self.watch_batch()

    cdef void count_part(self) noexcept nogil:
        """`count_batch`, for one that is closed early."""
        cdef Index skipped = 0, known = self.count_known(&skipped)
        self.count_batch(known, skipped)

    cdef inline void set_record(self, const Score* score) noexcept nogil:
        """With several objectives, a record is progress only until there is a front."""
        self.flock.record_score[0] = score[0]
        if self.flock.archive is None or not self.flock.archive.elite.roll.count:
            self.counters.stalled = -1

    cdef void offer_batch(self, Archive archive) noexcept nogil:
        cdef Index i
        for i in range(self.flock.first(), self.flock.end()):
            if self.marks[i] == VALUED and is_eligible(self.flock.score + i):
                self.flock.read_point(self.flock.x, i, archive.newcomer)
                archive.offer(self.flock.archive.values_at(i), self.flock.score[i].worst)

    cdef void watch_batch(self) noexcept nogil:
        cdef Index i, first = self.flock.first()
        self.streak.length += self.counters.failed - self.streak.counted
        self.streak.counted = self.counters.failed
        for i in range(self.flock.end() - 1, first - 1, -1):
            if self.marks[i] == VALUED and self.watch(self.flock.score + i):
                self.flock.read_point(self.flock.x, i, self.witness)

    cdef inline bint watch(self, const Score* score) noexcept nogil:
        """A value ends the streak of failures. True if its point is to be the witness."""
        if score.value == score.value:
            self.streak.length = 0
        if isfinite(self.witness_score.value) or not isfinite(score.value):
            return False
        self.witness_score[0] = score[0]
        return True

    cdef void learn_batch(self, int threads) noexcept nogil:
        cdef Counters* counters = self.counters
        cdef bint wants_trial = False
        if counters.is_trial:
            self.rule.learn_trial()
        else:
            if not self.stages[self.end_block() - 1] & KEPT:
                self.advance(0, self.end_block(), KEPT, None, threads)
            if self.flock.constrained:
                relax(self.flock, self.rule.maturity())
            wants_trial = self.rule.learn()
        counters.is_open = False
        counters.is_trial = wants_trial and counters.tried < self.limits.maxfev
        if counters.finishing:
            counters.finishing = self.may_finish()
        elif not counters.is_trial:
            self.close_iteration(self.flock)

    cdef inline void read_clock(self) noexcept nogil:
        if self.limits.maxtime < INFINITY:
            self.flock.gauges.elapsed = clock() - self.started

    cdef bint may_finish(self) noexcept nogil:
        self.read_clock()
        return (
            self.rule.verdict == RUNNING
            and self.counters.tried < self.limits.maxfev
            and self.flock.gauges.elapsed < self.limits.maxtime
            and not is_on_target(self.flock, &self.limits)
        )

    cdef void close_batch(self, int threads):
        """`absorb`, for callers that hold the GIL."""
        self.history.make_room(self.counters.iteration + 1)
        self.absorb(threads)

    cdef void check_batch(self) noexcept nogil:
        cdef Index i, skipped = 0, known = self.count_known(&skipped)
        invariant(known == self.counters.count, "only the batch's points are answered")
        invariant(
            self.counters.valued <= self.counters.tried <= self.limits.maxfev,
            "the counts are within the budget",
        )
        for i in range(self.flock.first(), self.flock.end()):
            invariant(self.flock.is_steered or self.flock.is_inside(i), "points are in the box")
            invariant(
                self.marks[i] == SKIPPED or self.flock.score[i].inequality == 0,
                "a point with a value meets the inequalities",
            )

    cdef void close_iteration(self, Flock learned) noexcept nogil:
        cdef Counters* counters = self.counters
        counters.iteration += 1
        counters.stalled += 1
        cdef double best = self.sign * self.flock.record_score.value
        self.history.write(counters.iteration, best, counters.tried)
        self.read_clock()
        cdef Status agreement = RUNNING
        if self.flock.archive is None:
            agreement = agreement_of(learned, &self.limits)
        elif not self.limits.ftol >= 0 or self.flock.archive.milestone.is_passed(self.limits.ftol):
            counters.stalled = 0  # a front is watched only for `patience`, which comes with `ftol`
        counters.status = stop_reason(self.flock, &self.limits, agreement, self.rule.verdict)

    # After the search

    cdef void give_up_batch(self):
        """What is known of it still counts."""
        if self.counters.is_open:
            self.count_part()
        self.counters.is_open = self.counters.is_trial = False

    def reopen(self, stop, bint has_other_rules):
        """Let the search go on if `stop`, its present limits, allows it. True if so.

        After `maxtime` it gets that time anew.
        """
        cdef Counters* counters = self.counters
        cdef Status ended = <Status>counters.status, kept = RUNNING
        cdef Limits limits = read_limits(stop, self.sign)
        if ended == MAXTIME:
            self.flock.gauges.elapsed, self.started = 0.0, clock()
        if ended == EXHAUSTED or not (
            has_other_rules or ended in (MAXTIME, CALLBACK, OUTAGE)
        ):
            kept = ended
        self.streak.length = 0 if ended == OUTAGE else self.streak.length
        if ended == RUNNING or stop_reason(self.flock, &limits, RUNNING, kept) != RUNNING:
            return False
        if self.rule is not self.search:
            self.give_up_batch()
            self.flock.storage.drop("finish")
            del self.layouts["finish"]
        self.rule, self.limits, counters.finishing = self.search, limits, False
        self.flock.storage.component, self.flock.gauges.error = "rule", NAN
        if counters.tried >= limits.maxfev:  # by the batch that was given up
            counters.status = MAXFEV
        else:
            counters.status = RUNNING
        if not counters.is_open:
            self.rule.reopen()
        return True

    def add_finish(self, str name, stop):
        """Hand the run to the rule "polish" or "estimate", with limits of its own."""
        self.limits = read_limits(stop, self.sign)
        self.install("finish", name, self.search)

    def start_finish(self):
        self.give_up_batch()
        self.flock.gauges.slack = 0.0
        self.rule.start()
        self.counters.finishing = self.may_finish()

    # Reports, and the state

    @property
    def searching(self):
        return self.counters.status == RUNNING and self.rule is self.search

    @property
    def error(self):
        return self.flock.gauges.error

    @property
    def best_values(self):
        """A view of the record's value after each iteration."""
        return self.history.values[:self.counters.iteration + 1]

    @property
    def evaluations(self):
        """A view of the points tried by then, or None."""
        if self.history.evaluations is not None:
            return self.history.evaluations[:self.counters.iteration + 1]

    @property
    def iteration(self):
        return self.counters.iteration

    @property
    def status(self):
        return STATUSES[self.counters.status]

    @property
    def elapsed(self):
        return clock() - self.started

    def hire(self, mover):
        self.search.hire(mover)

    def decoded(self, points):
        """Positions from elsewhere as points: inside the box, and rounded."""
        cdef cnp.ndarray rows = as_points(points, self.flock.dim).copy()
        cdef double* row
        cdef Index i, j
        for i in range(len(rows)):
            row = reals_of(rows) + i * self.flock.dim
            for j in range(self.flock.dim):
                row[j] = clip(row[j], self.flock.low[j], self.flock.high[j])
            self.flock.decode(row)
        return rows

    def trace(self):
        return self.search.trace()

    def state(self):
        """Live views of all the arrays that make up the run, by component and name."""
        return self.flock.storage.named()

    def reserve(self, str component, dict sizes):
        """Before the front's or the newest rule's state is written back: its arrays' sizes."""
        if component == "front":
            self.flock.archive.discards.resize(sizes.get("discards.numbers") or DISCARDS_START)
        elif component in ("rule", "finish"):
            self.rule.reserve(sizes)

    def resume(self, best_values, evaluations, bint rule_is_new):
        """Go on from what was written into `state()`, which may lack the rule's part."""
        cdef Counters* counters = self.counters
        self.history = History(best_values, evaluations)
        self.started = clock() - self.flock.gauges.elapsed
        if rule_is_new and counters.is_open and not self.stages[self.end_block() - 1] & MOVED:
            self.rule.prepare()  # for the blocks that have yet to move
        self.rule.derive()
