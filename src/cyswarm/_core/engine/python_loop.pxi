# Provides: PythonLoop, the fast path of the ticket protocol for code in Python.
# Uses: base/, engine/violations, engine/flock, engine/engine, engine/tickets, engine/evaluator,
#     engine/screen, engine/compiled_loop

cdef inline bytes numbers_in(cnp.ndarray points):
    return (<char*>reals_of(points))[:cnp.PyArray_NBYTES(points)]


@cython.final
cdef class PythonLoop:
    """It runs as CompiledLoop does.

    With a guard it reads the clock after every point, and so may return in mid-batch.
    """

    cdef Desk desk
    cdef Engine engine
    cdef Evaluator evaluator
    cdef Screen screen  # None if there is nothing to screen, or only the evaluator can
    cdef Argument argument
    cdef Guard guard
    cdef bint is_plain  # a point gets one value, and nothing else
    cdef bint is_screening

    def __init__(
        self, Desk desk not None, Evaluator evaluator not None, Screen screen, Guard guard
    ):
        self.desk, self.engine, self.evaluator = desk, desk.engine, evaluator
        self.guard, self.is_plain = guard, evaluator.violations is None and not evaluator.is_vector
        self.argument = Argument()
        self.screen = None if evaluator.is_vector or evaluator.repairs else screen

    cdef inline tuple evaluate(self, cnp.ndarray points):
        cdef double slack = self.engine.admitted_slack()
        if self.guard is not None:
            self.guard.leave()
        try:
            return self.evaluator.evaluate(points, slack, self.engine.counters.is_probe)
        finally:
            if self.guard is not None:
                self.guard.take()

    cdef inline double value_at(self, cnp.ndarray point) except? -1:
        if self.guard is None:
            return self.evaluator.value_at(point)
        self.guard.leave()
        try:
            return self.evaluator.value_at(point)
        finally:
            self.guard.take()

    cdef inline bint is_admitted(self, Index i) except -1:
        cdef Violation found
        cdef Sides room
        cdef Sides* sides = &room if self.engine.counters.is_probe else NULL
        cdef double* row = self.engine.scratch
        self.engine.flock.read_point(self.engine.flock.x, i, row)
        self.is_screening = True
        if self.guard is None:
            self.screen.measure_in_python(row, &found, sides)
        else:
            self.guard.leave()
            try:
                self.screen.measure_in_python(row, &found, sides)
            finally:
                self.guard.take()
        self.is_screening = False
        if sides != NULL:
            self.engine.rule.take_margins(i, sides)
        self.engine.screen(i, &found)
        return self.engine.waits(i)

    cdef inline void call_plainly(self, Index i):
        cdef Flock flock = self.engine.flock
        flock.read_point(flock.x, i, self.argument.fresh(flock.dim))
        self.engine.take(i, self.value_at(self.argument.array))
        if self.evaluator.repairs and is_intact(self.argument.array, flock.dim):
            flock.take_repair(i, reals_of(self.argument.array))

    cdef void call_once(self, int threads):
        cdef cnp.ndarray points = self.desk.issue(threads)
        cdef bytes issued = numbers_in(points) if self.evaluator.repairs else None
        violations = margins = failures = None
        if self.is_plain and not self.evaluator.skips and self.guard is None:
            values = self.evaluator.values_at(points, None, None)
        else:
            values, violations, margins, failures = self.evaluate(points)
        if issued is not None and is_intact(points, len(issued) // sizeof(double)):
            if memcmp(<char*>issued, reals_of(points), len(issued)):
                self.take_repairs(reals_of(points))
        self.desk.accept(None, values, violations, margins, failures)

    cdef void take_repairs(self, const double* rows) noexcept:
        cdef Index i
        for i in range(self.engine.flock.first(), self.engine.flock.end()):
            if self.engine.waits(i):
                self.engine.flock.take_repair(i, rows)
                rows += self.engine.flock.dim

    cdef void call_screened(self, Index i):
        cdef Flock flock = self.engine.flock
        cdef cnp.ndarray points = new_points(1, flock.dim)
        cdef int64_t ticket
        flock.read_point(flock.x, i, reals_of(points))
        values, violations, margins, failures = self.evaluate(points)
        if flock.archive is not None:
            ticket = flock.counters.tried + i
            self.desk.answer_each(
                1, &ticket, NULL, flock.archive.checked(values, 1),
                NULL if violations is None else violations_of(violations, 1), None, failures,
            )
            return
        self.desk.answer(
            i, reals_of(values), violations_of(violations, 1),
            margins.get(0) if margins else None, failures.get(0),
        )
        if self.evaluator.repairs:
            flock.take_repair(i, reals_of(points))
            # A repair that breaks a constraint has cost a call all the same.
            flock.counters.valued += self.engine.marks[i] == SKIPPED and values[0] == values[0]

    cdef bint call_for_each(self, Index* slot, double deadline) except -1:
        """Evaluate the points from `slot` on, and move it along. True if it got to the end."""
        cdef Engine engine = self.engine
        cdef Flock flock = engine.flock
        cdef Index i
        for i in range(slot[0], flock.end()):
            if not engine.waits(i):
                continue
            slot[0] = i
            if not self.is_plain and self.screen is None:
                self.call_screened(i)
            elif self.is_plain or self.is_admitted(i):
                self.call_plainly(i)
            PyErr_CheckSignals()
            if self.guard is not None and clock() >= deadline:
                return i + 1 == flock.end()
        return True

    cdef void call_by_point(self, int threads, double deadline):
        cdef Violation unmet = worst_violation()
        cdef double no_value = NAN
        self.engine.move_batch(threads)
        cdef Index slot = self.engine.flock.first()
        while True:  # a handler around each point would slow down those that do not fail
            try:
                if self.call_for_each(&slot, deadline):
                    self.engine.close_batch(threads)
                return
            except Failure as failure:
                self.desk.answer(
                    slot, &no_value, &unmet if self.is_screening else NULL, None, str(failure)
                )
            if self.guard is not None and clock() >= deadline:
                return

    def run(self, double seconds, int64_t iterations, int threads):
        """Returns the batches that it worked on."""
        cdef Counters* counters = self.engine.counters
        cdef int64_t last = counters.iteration + iterations
        cdef double deadline = clock() + seconds
        cdef Index batches = 0
        while self.engine.is_running() and counters.iteration < last:
            if self.evaluator.vectorized:
                self.call_once(threads)
            else:
                self.call_by_point(threads, deadline)
            batches += 1
            if clock() >= deadline or self.engine.streak.length >= LEAST_STREAK:
                break
        return batches
