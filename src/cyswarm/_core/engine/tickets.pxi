# Provides: Desk, where a batch's points are handed out with tickets and their outcomes are
#     taken back, and Best, the report of a run so far.
# Uses: base/, engine/ranking, engine/violations, engine/flock, engine/stopping, engine/engine
#
# A ticket is a point's serial number in its run, from 0. It stays valid across a checkpoint.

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
        """
        cdef Index count = self.count_waiting() if tickets is None else len(tickets)
        cdef const int64_t* ticket = NULL
        cdef double* value = NULL
        cdef Violation* found = NULL
        if tickets is not None:
            tickets = cnp.PyArray_FROM_OTF(tickets, cnp.NPY_INT64, cnp.NPY_ARRAY_IN_ARRAY)
            ticket = <int64_t*>cnp.PyArray_DATA(tickets)
        if values is not None:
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
            self.answer_each(count, ticket, value, found, margins, failures)
        if self.counters.is_open:
            self.engine.close_batch(1)

    cdef void answer_each(
        self, Index count, const int64_t* ticket, double* value, Violation* found,
        dict margins, dict failures,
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

    cdef inline void answer(
        self, Index slot, const double* value, const Violation* found, tuple margins, str failure
    ):
        """Take whichever of these is known about a point that waits."""
        if failure is not None:
            self.counters.failed += 1
            self.first_failure = self.first_failure or failure
        if margins is not None:
            hard, soft = margins
            self.engine.rule.take_margins(slot, as_reals(hard), as_reals(soft))
        if found != NULL:
            self.engine.screen(slot, found)
        if value != NULL and self.engine.waits(slot):
            self.engine.take(slot, value[0])

    def offer(self, point, double value):
        """Count a feasible point that had no ticket, and keep it if it is a record.

        It takes the next serial number, so no ticket may be out.
        """
        cdef cnp.ndarray row = as_points([point], self.flock.dim)
        cdef Score score = Score(self.engine.sign * value, 0.0, 0.0, 0.0)
        self.counters.tried += 1
        self.counters.valued += 1
        if outranks(&score, self.flock.record_score, 0.0):
            self.flock.record_score[0] = score
            copy(reals_of(row), self.flock.record, self.flock.dim)

    def halt(self):
        """End the run at the callback's wish."""
        if self.counters.status == RUNNING:
            self.counters.status = CALLBACK

    def best(self):
        cdef Engine engine = self.engine
        cdef Best best = Best.__new__(Best)
        cdef Index tried = 0, valued = 0, slot = -1
        cdef Score score = self.flock.record_score[0]
        best.x = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        copy(self.flock.record, reals_of(best.x), self.flock.dim)
        if self.counters.is_open:
            slot = engine.survey(&tried, &valued)
        if slot >= 0:
            self.flock.read_point(self.flock.x, slot, reals_of(best.x))
            score = self.flock.score[slot]
        elif self.counters.tried == 0:
            best.x.fill(NAN)
            score.value = NAN
        best.value, best.worst = engine.sign * score.value, score.worst
        best.feasible = violation(&score, 0.0) == 0
        best.tried, best.valued = self.counters.tried + tried, self.counters.valued + valued
        best.failed = self.counters.failed
        return best

    @property
    def running(self):
        return self.engine.is_running()

    @property
    def slack(self):
        return self.engine.admitted_slack()

    @property
    def wants_margins(self):
        return self.counters.is_probe
