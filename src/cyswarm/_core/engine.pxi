# The one engine: open a batch, move its blocks, take in values, absorb them. Each step
# notes what it has done, so a batch can be left at any point and finished by any route.

cdef enum Mark:  # what is known about a point of the open batch
    WAITING
    ADMITTED  # its constraints are, and it needs a value
    VALUED
    SKIPPED  # infeasible: it needs no value

cdef enum Stage:  # what has been done to a block of the open batch
    MOVED = 1
    EVALUATED = 2
    KEPT = 4


cdef inline Index count_marks(uint64_t marks) noexcept nogil:
    """How many of a block's eight marks have their lowest bit set."""
    return (marks & 0x0101010101010101ULL) * 0x0101010101010101ULL >> 56


@cython.final
cdef class Engine:
    cdef Flock flock
    cdef Rule rule
    cdef Noise noise
    cdef Stream* noise_streams
    cdef Limits limits
    cdef Counters* counters
    cdef double sign  # -1 to maximize
    cdef double started  # the clock's reading when `elapsed` was 0
    cdef uint8_t* marks
    cdef uint8_t* stages
    # The best point ever evaluated, with equalities not relaxed.
    cdef double* record
    cdef Score* record_score
    # Per iteration: the record's value, and if asked for, the points tried.
    cdef cnp.ndarray log
    cdef double* log_rows
    cdef Index log_width, log_length
    cdef Storage workspace
    cdef double* scratch
    cdef int scratch_threads

    def __init__(
        self, method, space, Index capacity, key, stop, *, x0, bint constrained,
        double sign, Noise noise, bint log_evaluations,
    ):
        cdef Flock flock = Flock(space, capacity, key, constrained)
        self.flock, self.counters = flock, flock.counters
        self.sign, self.noise = sign, noise
        self.limits = read_limits(stop, sign)
        if noise is not None:
            self.noise_streams = new_streams(
                flock.storage, "noise_streams", flock.blocks + 1, &flock.seeder
            )
        self.marks = flock.storage.flags("marks", (flock.blocks + 1) * LANES)
        self.stages = flock.storage.flags("stages", flock.blocks + 1)
        self.record = flock.storage.reals("record", flock.dim)
        self.record_score = flock.scores("record_score", 1)
        self.log_width = 1 + log_evaluations
        self.adopt_log(new_points(64, self.log_width))
        self.reserve_scratch(1)
        self.rule = RULES[method._rule]()
        self.rule.flock, self.rule.limits = flock, &self.limits
        self.rule.setup(method)
        self.started = clock()
        self.open_first_batch(as_points(x0, flock.dim)[:capacity])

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
            self.rule.start()
            self.fit_budget()
        return 0

    cdef void adopt_log(self, cnp.ndarray log):
        self.log, self.log_rows, self.log_length = log, reals_of(log), len(log)

    cdef inline bint log_is_full(self) noexcept nogil:
        return self.counters.iteration + 1 >= self.log_length

    cdef void grow_log(self):
        if self.log_is_full():
            log = new_points(2 * self.log_length, self.log_width)
            log[:self.log_length] = self.log
            self.adopt_log(log)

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

    cdef inline void fit_budget(self) noexcept nogil:
        self.counters.count = <int64_t>at_most(
            self.counters.count, self.limits.maxfev - self.counters.tried
        )
        self.counters.is_open = True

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
            self.fit_budget()
            return
        self.flock.gauges.progress = progress_of(self.flock, &self.limits)
        self.counters.count = self.counters.size
        self.flock.threads = threads
        self.rule.prepare()
        if not self.rule.independent:
            self.advance(0, self.end_block(), MOVED, None, threads)
            self.rule.settle()
        self.fit_budget()

    cdef inline void take(self, Index i, double value) noexcept nogil:
        if self.noise is not None:
            value = self.noise.disturb(value, self.noise_streams + i // LANES, i % LANES)
        self.flock.score[i].value = self.sign * value
        self.marks[i] = VALUED

    cdef inline void take_block(self, Index block, const double* values) noexcept nogil:
        cdef Index k, first = block * LANES
        cdef Index count = min(LANES, self.flock.first() + self.counters.count - first)
        cdef Score* score = self.flock.score + first
        cdef uint64_t known
        memcpy(&known, self.marks + first, LANES)
        if count == LANES and not known and self.noise is None:  # the usual case, at once
            for k in range(LANES):
                score[k].value = self.sign * values[k]
            memset(self.marks + first, VALUED, LANES)
            return
        for k in range(count):
            if self.marks[first + k] < VALUED:
                self.take(first + k, values[k])

    cdef void advance_block(
        self, Index block, int wanted, Function function, double* scratch
    ) noexcept nogil:
        cdef int missing = wanted & ~self.stages[block]
        cdef double values[LANES]
        if missing & MOVED:
            self.rule.move(block, scratch)
        if missing & EVALUATED:
            function.evaluate(
                self.flock.points(block, scratch), values,
                scratch + scratch_tile(self.flock.dim),
            )
            self.take_block(block, values)
        if missing & KEPT:
            self.rule.keep(block)
        if missing:
            self.stages[block] |= missing

    cdef void advance(
        self, Index begin, Index end, int wanted, Function function, int threads
    ) noexcept nogil:
        """Bring a range of blocks through the wanted stages."""
        cdef Index block
        if threads > 1 and end - begin > 1:
            for block in prange(begin, end, num_threads=threads, schedule="static"):
                self.advance_block(block, wanted, function, self.scratch_of(thread_number()))
        else:
            for block in range(begin, end):
                self.advance_block(block, wanted, function, self.scratch)

    cdef Index survey(self, Index* tried, Index* valued) noexcept nogil:
        """Count the batch's known points. Return the best if it is a record, or -1."""
        cdef Index i, first = self.flock.first(), end = first + self.counters.count
        cdef Index best = -1, known = 0, skipped = 0
        cdef const Score* score = self.flock.score
        cdef const Score* rival = self.record_score
        cdef uint64_t marks
        cdef bint unrivalled = self.counters.tried == 0
        cdef double bar = NAN if unrivalled or self.flock.constrained else rival.value
        for i in range(self.first_block(), self.end_block()):
            memcpy(&marks, self.marks + i * LANES, LANES)
            known += count_marks(marks >> 1)  # VALUED or SKIPPED
            skipped += count_marks(marks >> 1 & marks)
        for i in range(first, end):
            if score[i].value >= bar or self.marks[i] < VALUED:
                continue
            if unrivalled or outranks(score + i, rival, 0.0):
                best, rival, unrivalled = i, score + i, False
        tried[0], valued[0] = known, known - skipped
        return best

    cdef void absorb(self, int threads) noexcept nogil:
        """Close the batch, if all its points are known."""
        cdef Counters* counters = self.counters
        cdef Index tried, valued, best = self.survey(&tried, &valued)
        cdef bint wants_trial = False
        if tried < counters.count:
            return
        counters.tried += tried
        counters.valued += valued
        if best >= 0:
            self.flock.read_point(self.flock.x, best, self.record)
            self.record_score[0] = self.flock.score[best]
            counters.stalled = -1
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
        if not counters.is_trial:
            self.close_iteration()

    cdef void close_iteration(self) noexcept nogil:
        cdef Counters* counters = self.counters
        counters.iteration += 1
        counters.stalled += 1
        cdef double* row = self.log_rows + counters.iteration * self.log_width
        row[0] = self.sign * self.record_score.value
        if self.log_width > 1:
            row[1] = counters.tried
        if self.limits.maxtime < INFINITY:
            self.flock.gauges.elapsed = clock() - self.started
        counters.status = stop_reason(
            self.flock, &self.limits, self.record_score, self.rule.converged
        )

    # The same steps, driven from Python

    cdef inline bint needs_value(self, Index i) noexcept nogil:
        cdef Index first = self.flock.first()
        return (
            self.counters.is_open
            and first <= i < first + self.counters.count
            and self.marks[i] < VALUED
        )

    cdef Index count_waiting(self) noexcept nogil:
        cdef Index i, first = self.flock.first(), waiting = 0
        for i in range(first, first + self.counters.count):
            waiting += self.marks[i] < VALUED
        return waiting if self.counters.is_open else 0

    cpdef cnp.ndarray ask(self, int threads):
        """A new array of the points that wait for a value."""
        cdef Index i, dim = self.flock.dim
        self.reserve_scratch(threads)
        if self.counters.status != RUNNING:
            return new_points(0, dim)
        self.open_batch(threads)
        self.advance(self.first_block(), self.end_block(), MOVED, None, threads)
        cdef cnp.ndarray points = new_points(self.count_waiting(), dim)
        cdef double* row = reals_of(points)
        for i in range(self.flock.first(), self.flock.first() + self.counters.count):
            if self.marks[i] < VALUED:
                self.flock.read_point(self.flock.x, i, row)
                row += dim
        return points

    def waiting(self):
        """The indices of the points that `ask` gives."""
        cdef Index i, first = self.flock.first()
        return [i for i in range(first, first + self.counters.count) if self.needs_value(i)]

    cpdef screen(self, indices, violations):
        """Take (inequality, equality, worst) for these points; skip the infeasible."""
        cdef cnp.ndarray rows = as_points(violations, 3)
        cdef double* row = reals_of(rows)
        cdef Index i, at
        cdef Score* score
        for at in range(len(rows)):
            i = indices[at]
            if self.needs_value(i):
                score = self.flock.score + i
                score[0] = Score(NAN, row[3 * at], row[3 * at + 1], row[3 * at + 2])
                self.marks[i] = (
                    SKIPPED if violation(score, self.flock.gauges.slack) > 0 else ADMITTED
                )

    cpdef tell(self, values, indices=None):
        """Take the values of these points, or of all that wait."""
        cdef cnp.ndarray array = as_reals(values)
        cdef double* value = reals_of(array)
        cdef Index i, row
        cdef Index expected = self.count_waiting() if indices is None else len(indices)
        if cnp.PyArray_SIZE(array) != expected:
            raise ValueError(f"expected {expected} values, got {array.size}")
        if not self.counters.is_open:
            return
        if indices is None:
            for i in range(self.flock.first(), self.flock.first() + self.counters.count):
                if self.marks[i] < VALUED:
                    self.take(i, value[0])
                    value += 1
        else:
            for row, i in enumerate(indices):
                if self.needs_value(i):
                    self.take(i, value[row])
        self.grow_log()
        self.absorb(1)

    def offer(self, point, double value, violations):
        """Count a point from outside the swarm, and keep it if it is a record."""
        cdef const double[::1] x = as_points([point], self.flock.dim)[0]
        cdef Score score = Score(self.sign * value, 0.0, 0.0, 0.0)
        if violations is not None:
            score.inequality, score.equality, score.worst = violations
        self.counters.tried += 1
        self.counters.valued += 1
        if outranks(&score, self.record_score, 0.0):
            self.record_score[0] = score
            memcpy(self.record, &x[0], self.flock.dim * sizeof(double))

    def halt(self):
        """End the run at the callback's wish."""
        if self.counters.status == RUNNING:
            self.counters.status = CALLBACK

    # Reports

    def best(self):
        """(x, value, feasible, worst violation, points tried, points valued) so far."""
        cdef Index tried = 0, valued = 0, best = -1
        cdef cnp.ndarray x = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        cdef Score score = self.record_score[0]
        memcpy(reals_of(x), self.record, self.flock.dim * sizeof(double))
        if self.counters.is_open:
            best = self.survey(&tried, &valued)
        if best >= 0:
            self.flock.read_point(self.flock.x, best, reals_of(x))
            score = self.flock.score[best]
        elif self.counters.tried == 0:
            x.fill(NAN)
            score.value = NAN
        return (
            x, self.sign * score.value, violation(&score, 0.0) == 0, score.worst,
            self.counters.tried + tried, self.counters.valued + valued,
        )

    def rows(self, cnp.ndarray tiles not None):
        """A per-particle array of `state()`, as a new (particles, dim) array."""
        cdef Index i, dim = self.flock.dim
        cdef double* source = self.tiles_of(tiles)
        cdef cnp.ndarray rows = new_points(self.flock.capacity, dim)
        for i in range(self.flock.capacity):
            read_column(column(source, i, dim), reals_of(rows) + i * dim, dim)
        return rows

    def set_rows(self, cnp.ndarray tiles not None, values):
        cdef Index i, dim = self.flock.dim
        cdef double* target = self.tiles_of(tiles)
        cdef cnp.ndarray rows = as_points(values, dim)
        for i in range(min(self.flock.capacity, len(rows))):
            write_column(reals_of(rows) + i * dim, column(target, i, dim), dim)

    cdef double* tiles_of(self, cnp.ndarray tiles) except NULL:
        if cnp.PyArray_NBYTES(tiles) < 8 * self.flock.blocks * self.flock.tile:
            raise ValueError("expected an array with a number per particle and coordinate")
        return reals_of(tiles)

    def costs(self):
        """The record's value and the mean of the own bests'. NaN counts as infinite."""
        cdef double total = 0.0
        cdef Index i
        for i in range(self.flock.capacity):
            total += at_most(self.flock.own_score[i].value, INFINITY)
        return at_most(self.record_score.value, INFINITY), total / self.flock.capacity

    def follow_record(self):
        """Lead the swarm to the record, which `offer` may have brought from outside."""
        broadcast(self.record, 1, self.flock.leader, self.flock.dim)
        self.flock.leader_score[0] = self.record_score[0]

    @property
    def history(self):
        return self.log[:self.counters.iteration + 1]

    @property
    def iteration(self):
        return self.counters.iteration

    @property
    def status(self):
        return STATUSES[self.counters.status]

    @property
    def running(self):
        return self.counters.status == RUNNING

    @property
    def slack(self):
        return self.flock.gauges.slack

    @property
    def elapsed(self):
        return clock() - self.started

    def state(self):
        """Live views of all the arrays that make up the run, by name."""
        return self.flock.storage.named()

    def resume(self, history):
        """Go on from arrays that were written into `state()`."""
        log = new_points(len(history) + 64, self.log_width)
        log[:len(history)] = history
        self.adopt_log(log)
        self.started = clock() - self.flock.gauges.elapsed
