# Provides: CompiledLoop, the fast path of the ticket protocol that holds no GIL.
# Uses: base/, functions/, engine/violations, engine/flock, engine/stopping, engine/engine,
#     engine/tickets, engine/evaluator, engine/screen
#
# A loop issues points, evaluates them and hands them back itself, until the run ends,
# `iterations` have passed or about `seconds` have, or a batch ends on a streak of failures.
# A loop that has a Guard is called by its holder.

cdef struct Pace:
    # Reading the clock costs as much as a cheap point, so it is read once per stride of
    # work, and the stride is kept near a millisecond.
    Index stride
    Index left
    Index shortest
    Index longest
    double checked
    double deadline


cdef inline bint out_of_time(Pace* pace, Index work) noexcept nogil:
    cdef double now
    pace.left -= work
    if pace.left > 0:
        return False
    now = clock()
    if now - pace.checked < 0.001:
        pace.stride = min(2 * pace.stride, pace.longest)
    elif now - pace.checked > 0.004:
        pace.stride = max(pace.stride // 2, pace.shortest)
    pace.checked, pace.left = now, pace.stride
    return now >= pace.deadline


cdef enum:
    LEAST_STREAK = 10  # fewer failures in a row are never taken for an outage

SUSPECT_STREAK = LEAST_STREAK


@cython.final
cdef class CompiledLoop:
    """For a built-in or native objective, and constraints that are linear or native."""

    cdef Desk desk
    cdef Engine engine
    cdef Function function
    cdef Native native
    cdef Native by_point  # the same, unless it takes a batch
    cdef Screen screen
    cdef bint skips
    cdef Guard guard
    cdef Guard reporting  # a free-threaded Python lets threads report errors at the same time
    cdef object error  # what the user's code has raised, and may not
    cdef bint has_miscounted
    cdef Pace pace
    cdef Index done  # units of the open batch: blocks, or points of the user's code
    # For a native objective that takes a batch: a row, a value and a slot for each point.
    cdef Storage storage
    cdef double* rows
    cdef double* values
    cdef int64_t* slots

    def __init__(
        self, Desk desk not None, objective not None, Screen screen, bint skips, Guard guard
    ):
        cdef Flock flock = desk.flock
        self.desk, self.engine, self.skips, self.guard = desk, desk.engine, skips, guard
        self.screen, self.reporting, self.pace.stride = screen, Guard(), 1
        if not isinstance(objective, Native):
            self.function = <Function?>objective
            if self.function.dim != flock.dim:
                raise ValueError("the function and the box differ in dimension")
        elif objective.takes_batch:
            self.native, self.storage = objective, Storage()
            self.rows = self.storage.reals(None, flock.capacity * flock.dim)
            self.values = self.storage.reals(None, flock.capacity)
            self.slots = self.storage.integers(None, flock.capacity)
        else:
            self.native = self.by_point = objective

    cdef inline void hold(self) noexcept nogil:
        if self.guard is not None:
            self.guard.take_without_gil()

    cdef inline void let_go(self) noexcept nogil:
        if self.guard is not None:
            self.guard.leave()

    cdef void note_error(
        self, const int64_t* slots, Index count, bint in_constraint
    ) noexcept with gil:
        cdef Violation unmet = worst_violation()
        cdef double no_value = NAN
        cdef Index i
        error = claimed_error()
        with self.reporting:
            if self.skips and isinstance(error, Exception):
                for i in range(count):
                    self.desk.answer(
                        slots[i], &no_value, &unmet if in_constraint else NULL, None,
                        failure_message(error),
                    )
            elif self.error is None:
                self.error = error

    cdef inline bint screen_point(
        self, int64_t i, const double* rows, Index row, int thread, int* state
    ) noexcept nogil:
        """True if its constraints have given their values."""
        cdef Violation found
        cdef Sides sides
        cdef bint is_probe = self.engine.counters.is_probe
        cdef Screening outcome = self.screen.measure(
            rows, row, thread, state, &found, &sides if is_probe else NULL
        )
        self.hold()
        if outcome == SCREENED:
            if is_probe:
                self.engine.rule.take_margins(i, &sides)
            self.engine.screen(i, &found)
        elif outcome == CONSTRAINT_RAISED:
            self.note_error(&i, 1, True)
        else:
            self.has_miscounted = True
        self.let_go()
        return outcome == SCREENED

    cdef inline void call_with_point(self, int64_t i, double* row, int* state) noexcept nogil:
        cdef double value
        cdef bint returned = self.by_point.evaluate(row, self.engine.flock.dim, &value, state)
        self.hold()
        if returned:
            self.engine.take(i, value)
        else:
            self.note_error(&i, 1, False)
        self.let_go()

    cdef bint visit(self, Index first, Index count, int thread) noexcept nogil:
        """Screen up to ROWS_AT_ONCE points, each just before an objective that takes one is called.

        False if it got to neither with any.
        """
        cdef double* rows = self.engine.scratch_of(thread)
        cdef int* state = thread_word()
        cdef Index row, dim = self.engine.flock.dim
        cdef bint has_visited = False, is_screened = self.screen is None
        for row in range(count):
            self.engine.flock.read_point(self.engine.flock.x, first + row, rows + row * dim)
        if not is_screened:
            self.screen.multiply(rows, count, thread)
            if self.screen.is_linear and not self.engine.counters.is_probe:
                self.screen_linear(first, count, thread)
                is_screened = True
        for row in range(count):
            if not self.engine.waits(first + row) or self.is_held_up():
                continue
            if is_screened or self.screen_point(first + row, rows, row, thread, state):
                has_visited = True
                if self.by_point is not None and self.engine.waits(first + row):
                    self.call_with_point(first + row, rows + row * dim, state)
        return has_visited

    cdef inline void screen_linear(self, Index first, Index count, int thread) noexcept nogil:
        cdef Violation found[ROWS_AT_ONCE]
        cdef Index row
        self.screen.judge_products(count, thread, found)
        self.hold()
        for row in range(count):
            if self.engine.waits(first + row):
                self.engine.screen(first + row, found + row)
        self.let_go()

    cdef inline bint is_held_up(self) noexcept nogil:
        return self.error is not None or self.has_miscounted

    cdef void visit_points(self, Index begin, Index end, int threads) noexcept nogil:
        cdef Index i, count = ROWS_AT_ONCE if threads == 1 else 1
        # The first margins that a descent gets make it allocate.
        cdef bint is_alone = self.screen is not None and self.engine.counters.is_probe
        while begin < end and (threads == 1 or is_alone):
            is_alone &= not self.visit(begin, min(count, end - begin), 0)
            begin += count
        if begin < end:
            for i in prange(begin, end, num_threads=threads, schedule="guided"):
                self.visit(i, 1, thread_number())

    cdef void call_with_rows(self, Index begin, Index end) noexcept nogil:
        """One call, for the points at these places of `slots`."""
        cdef Index at, dim = self.engine.flock.dim
        cdef bint returned
        for at in range(begin, end):
            self.engine.flock.read_point(self.engine.flock.x, self.slots[at], self.rows + at * dim)
        returned = self.native.evaluate_batch(
            self.rows + begin * dim, end - begin, dim, self.values + begin, thread_word()
        )
        self.hold()
        if not returned:
            self.note_error(self.slots + begin, end - begin, False)
        for at in range(begin, end if returned else 0):
            self.engine.take(self.slots[at], self.values[at])
        self.let_go()

    cdef void call_with_batch(self, Index begin, Index end, int threads) noexcept nogil:
        """Each thread gets a share of the points that wait."""
        cdef Index i, part, count = 0
        for i in range(begin, end):
            self.slots[count] = i
            count += self.engine.waits(i)
        threads = min(threads, count)
        if threads == 1:
            self.call_with_rows(0, count)
        elif threads:
            for part in prange(threads, num_threads=threads, schedule="static"):
                self.call_with_rows(count * part // threads, count * (part + 1) // threads)

    cdef Index work_on_blocks(self, int threads) noexcept nogil:
        cdef Index begin = self.engine.first_block() + self.done
        cdef Index units = min(self.engine.end_block() - begin, self.pace.stride)
        self.engine.advance(
            begin, begin + units, MOVED | EVALUATED | (KEPT if self.engine.rule.independent else 0),
            self.function, threads,
        )
        self.count_done(units, blocks_for(self.engine.counters.count), threads)
        return units

    cdef Index work_on_points(self, int threads) noexcept nogil:
        """An objective that takes many points gets them once they are all screened."""
        cdef Index first = self.engine.flock.first(), total = self.engine.counters.count
        cdef Index begin = first + self.done, end = first + total
        if self.screen is not None or self.by_point is not None:
            end = min(end, begin + self.pace.stride)
        self.engine.advance(begin // LANES, blocks_for(end), MOVED, None, threads)
        self.let_go()
        if self.screen is not None or self.by_point is not None:
            self.visit_points(begin, end, threads)
        cdef bint is_due = end == first + total and self.by_point is None and not self.is_held_up()
        if is_due and self.native is not None:
            self.call_with_batch(first, end, threads)
        self.hold()
        if is_due and self.native is None:
            self.engine.advance(first // LANES, blocks_for(end), EVALUATED, self.function, threads)
        if not self.has_miscounted:
            self.count_done(end - begin, total, threads)
        return end - begin

    cdef inline void count_done(self, Index units, Index total, int threads) noexcept nogil:
        self.done += units
        if self.done == total:
            self.done = 0
            self.engine.absorb(threads)

    def run(self, double seconds, int64_t iterations, int threads):
        """Returns the units of work done."""
        cdef Counters* counters = self.engine.counters
        cdef int64_t last = counters.iteration + iterations
        cdef Index units, total = 0
        cdef bint is_built_in = self.native is None and self.screen is None
        self.engine.reserve_scratch(threads)
        self.engine.history.make_room(counters.iteration + 1)
        if self.screen is not None:
            self.screen.reserve(threads)
        self.pace.shortest = threads
        # A user's function may turn slow at any point, so its strides stay short.
        self.pace.longest = 1 << 20 if is_built_in else ROWS_AT_ONCE * threads * threads
        self.pace.stride = self.pace.left = max(self.pace.stride, threads)
        self.pace.checked = clock()
        self.pace.deadline = self.pace.checked + seconds
        with nogil:
            while self.engine.is_running() and counters.iteration < last:
                self.engine.open_batch(threads)
                if is_built_in:
                    units = self.work_on_blocks(threads)
                else:
                    units = self.work_on_points(threads)
                total += units
                if out_of_time(&self.pace, units) or self.engine.history_is_full():
                    break
                if self.is_held_up() or self.engine.streak.length >= LEAST_STREAK:
                    break
        if self.error is not None:
            raise self.error
        if self.has_miscounted:
            self.has_miscounted = False
            self.screen.mend()
        return total
