# Provides: Desk, where a batch's points are handed out with tickets and their outcomes are
#     taken back, and Best, the report of a run so far.
# Uses: base/, front/, engine/ranking, engine/violations, engine/flock, engine/stopping,
#     engine/engine
#
# A ticket is a point's serial number in its run, from 0. It stays valid across a checkpoint.

cdef str NAN_FAILURE = "NaN among its values"


@cython.final
cdef class Best:
    """The best point and the counts, with what is known of an unfinished batch."""

    cdef readonly cnp.ndarray x
    cdef readonly double value, worst
    cdef readonly bint feasible
    cdef readonly int64_t tried, valued, failed


@cython.final
cdef class Desk:
    cdef Engine engine
    cdef Flock flock
    cdef Counters* counters
    cdef public str first_failure

    def __init__(self, Engine engine not None):
        self.engine, self.flock, self.counters = engine, engine.flock, engine.counters
        self.first_failure = ""

    cpdef Index count_waiting(self) noexcept:
        cdef Index skipped = 0
        if not self.counters.is_open:
            return 0
        return self.counters.count - self.engine.count_known(&skipped)

    cpdef cnp.ndarray issue(self, int threads):
        """A new array of the points that wait for a value. It opens a batch if none is open."""
        cdef Index i, dim = self.flock.dim
        if not self.engine.is_running():
            return new_points(0, dim)
        self.engine.move_batch(threads)
        cdef cnp.ndarray points = new_points(self.count_waiting(), dim)
        cdef double* row = reals_of(points)
        cdef Index first = self.flock.first(), end = self.flock.end()
        if len(points) == end - first and self.flock.integral == NULL:  # the usual case, at once
            read_rows(column(self.flock.x, first, dim), row, end - first, dim)
            return points
        for i in range(first, end):
            if self.engine.waits(i):
                self.flock.read_point(self.flock.x, i, row)
                row += dim
        return points

    def tickets(self):
        """The tickets of the points that `issue` gives, in their order."""
        cdef cnp.ndarray tickets = new_array(self.count_waiting(), cnp.NPY_INT64)
        cdef int64_t* ticket = <int64_t*>cnp.PyArray_DATA(tickets)
        cdef Index i, first = self.flock.first()
        for i in range(first, self.flock.end() if self.counters.is_open else first):
            if self.engine.waits(i):
                ticket[0] = self.counters.tried + i - first
                ticket += 1
        return tickets

    cdef Index slot_of(self, int64_t ticket) except -2:
        """The point of the open batch that waits under this ticket; -1 if it is answered."""
        cdef int64_t offset = ticket - self.counters.tried
        cdef Index slot = self.flock.first() + offset
        if ticket < 0 or offset >= (self.counters.count if self.counters.is_open else 0):
            raise ValueError(f"ticket {ticket} has not been issued")
        return slot if offset >= 0 and self.engine.waits(slot) else -1

    cpdef accept(self, tickets, values, violations, dict margins, dict failures):
        """Take outcomes by ticket, in any order, and close the batch if that completes it.

        `tickets` is None for all that wait. `values` and `violations` have a row per ticket or
        are None; `margins` and `failures` go by row. A ticket's first answer stands.
        With tickets, one objective's `values` are left as they were taken, with the noise of a
        built-in function.
        """
        cdef Index count = self.count_waiting() if tickets is None else len(tickets)
        cdef const int64_t* ticket = NULL
        cdef double* value = NULL
        cdef Violation* found = NULL
        cdef cnp.ndarray vectors = None
        if tickets is not None:
            tickets = cnp.PyArray_FROM_OTF(tickets, cnp.NPY_INT64, cnp.NPY_ARRAY_IN_ARRAY)
            ticket = <int64_t*>cnp.PyArray_DATA(tickets)
        if values is not None and self.flock.archive is not None:
            vectors = self.flock.archive.checked(values, count)
        elif values is not None:
            values = as_reals(values)
            value = reals_of(values)
            if cnp.PyArray_SIZE(values) != count:
                raise ValueError(f"expected {count} values, got {values.size}")
        if violations is not None:
            found = violations_of(violations, count)
        cdef bint only_values = value != NULL and found == NULL and not failures
        if only_values and tickets is None and count == self.counters.count:
            self.engine.take_batch(value)  # the usual case, at once
        else:
            self.answer_each(count, ticket, value, vectors, found, margins, failures)
        if self.counters.is_open and self.engine.is_running():
            self.engine.close_batch(1)

    cdef void answer_each(
        self, Index count, const int64_t* ticket, double* value, cnp.ndarray vectors,
        Violation* found, dict margins, dict failures,
    ):
        cdef Index row, slot = self.flock.first() - 1
        for row in range(count):
            if ticket != NULL:
                slot = self.slot_of(ticket[row])
            else:
                slot += 1
                while not self.engine.waits(slot):
                    slot += 1
            if slot >= 0:
                self.answer(
                    slot,
                    NULL if value == NULL else value + row,
                    NULL if found == NULL else found + row,
                    margins.get(row) if margins else None,
                    failures.get(row) if failures else None,
                )
                if vectors is not None:
                    self.take_vector(slot, vectors, row, failures and row in failures)

    cdef inline void take_vector(self, Index slot, cnp.ndarray vectors, Index row, bint has_failed):
        """After `answer`, which has screened the point."""
        if self.engine.waits(slot):
            self.engine.take(slot, self.flock.archive.store(slot, vectors, row))
            if self.flock.score[slot].value != self.flock.score[slot].value and not has_failed:
                self.count_failure(NAN_FAILURE)

    cdef inline void answer(
        self, Index slot, double* value, const Violation* found, tuple margins, str failure
    ):
        """Take whichever of these is known about a point that waits."""
        if failure is not None:
            self.count_failure(failure)
        if margins is not None:
            self.take_margins(slot, as_reals(margins[0]), as_reals(margins[1]))
        if found != NULL:
            self.engine.screen(slot, found)
        if value != NULL and self.engine.waits(slot):
            self.engine.take(slot, value[0])
            value[0] = self.engine.sign * self.flock.score[slot].value

    cdef void take_margins(self, Index slot, cnp.ndarray hard, cnp.ndarray soft):
        cdef Sides sides = Sides(reals_of(hard), reals_of(soft), len(hard), len(soft))
        self.engine.rule.take_margins(slot, &sides)

    cdef void count_failure(self, str message):
        self.counters.failed += 1
        self.first_failure = self.first_failure or message

    # Loose points, which belong to no open batch. No ticket may be out when one is counted.

    cpdef bint has_room(self) noexcept:
        """For a loose point, in the budget."""
        cdef int64_t reserved = self.counters.count if self.counters.is_open else 0
        return self.counters.tried + reserved < self.engine.limits.maxfev

    cdef void add_tried(self) noexcept:
        if self.counters.tried == 0:  # from now on that count does not tell of a record
            self.flock.record[0] = self.flock.record_score.value = NAN
        self.counters.tried += 1

    cpdef count_loose(self):
        self.add_tried()
        if self.counters.tried >= self.engine.limits.maxfev:
            self.counters.finishing = False
            self.halt("maxfev")

    cdef Score absorb_loose(self, evaluation) except *:
        """The Evaluation of a loose point that has been counted."""
        cdef Engine engine = self.engine
        cdef cnp.ndarray row = as_points([evaluation.x], self.flock.dim)
        cdef Score score = Score(NAN, 0.0, 0.0, 0.0)
        cdef Index dim = self.flock.dim, spare = self.flock.spare()
        cdef Archive archive = self.flock.archive
        if evaluation.violation is not None:
            score.inequality, score.equality, score.worst = evaluation.violation
        failure = evaluation.failure
        if evaluation.value is not None and archive is not None:
            score.value = archive.store(spare, archive.checked([evaluation.value], 1), 0)
            failure = failure or (NAN_FAILURE if score.value != score.value else None)
        elif evaluation.value is not None:
            score.value = engine.sign * engine.disturbed(spare, evaluation.value)
        self.counters.valued += evaluation.value is not None
        if failure is not None:
            self.count_failure(failure)
            engine.streak.length += 1
            engine.streak.counted += 1
        if engine.watch(&score):
            copy(reals_of(row), engine.witness, dim)
        if self.flock.noisy and engine.rule is not engine.search:  # the estimate sets the record
            return score
        if not engine.has_record() or outranks(&score, self.flock.record_score, 0.0):
            engine.set_record(&score)
            copy(reals_of(row), self.flock.record, dim)
        if archive is not None and is_eligible(&score):
            copy(reals_of(row), archive.newcomer, dim)
            archive.offer(archive.values_at(spare), score.worst)
        return score

    def take_loose(self, evaluation):
        """Returns the value as it was taken."""
        return self.engine.sign * self.absorb_loose(evaluation).value

    def halt(self, str status):
        """End the search, unless it has ended."""
        if self.counters.status == RUNNING:
            self.counters.status = STATUSES.index(status)

    def best(self):
        cdef Engine engine = self.engine
        cdef Best best = Best.__new__(Best)
        cdef Index known = 0, skipped = 0, slot = -1
        cdef Score score = self.flock.record_score[0]
        best.x = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        copy(self.flock.record, reals_of(best.x), self.flock.dim)
        if self.counters.is_open:
            known, slot = engine.count_known(&skipped), engine.find_record()
        if slot >= 0:
            self.flock.read_point(self.flock.x, slot, reals_of(best.x))
            score = self.flock.score[slot]
        elif not engine.has_record():
            best.x.fill(NAN)
            score.value = NAN
        best.value, best.worst = engine.sign * score.value, score.worst
        best.feasible = violation(&score, 0.0) == 0
        best.tried = self.counters.tried + known
        best.valued = self.counters.valued + known - skipped
        best.failed = self.counters.failed
        return best

    def front(self, bint is_final):
        """As `Archive.front`, with what is known of an unfinished batch."""
        cdef Archive archive = self.flock.archive
        if self.counters.is_open:
            archive = archive.copied()
            self.engine.offer_batch(archive)
        return self.flock.archive.front(archive, is_final)

    @property
    def front_size(self):
        """Of the last closed batch."""
        return min(self.flock.archive.size, self.flock.archive.elite.roll.count)

    def expect_objectives(self, table):
        self.flock.archive.checked(table, len(table))

    @property
    def failed(self):
        return self.counters.failed

    @property
    def objectives(self):
        return 1 if self.flock.archive is None else self.flock.archive.objectives()

    def witness(self):
        """(x, value, worst violation) of an early point with a finite value, or None."""
        cdef cnp.ndarray x = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        cdef Score* score = self.engine.witness_score
        copy(self.engine.witness, reals_of(x), self.flock.dim)
        return (x, self.engine.sign * score.value, score.worst) if isfinite(score.value) else None

    @property
    def streak(self):
        """The failures since the last value, and the failures and the points before those."""
        cdef Streak* streak = self.engine.streak
        return streak.length, streak.counted - streak.length, self.counters.tried - streak.length

    @property
    def first_ticket(self):
        """Of the open batch. It grows with each loose point."""
        return self.counters.tried

    @property
    def is_open(self):
        return self.counters.is_open

    @property
    def running(self):
        return self.engine.is_running()

    @property
    def slack(self):
        return self.engine.admitted_slack()

    @property
    def wants_margins(self):
        return self.counters.is_probe
