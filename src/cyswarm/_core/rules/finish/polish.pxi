# Provides: PolishRule, a descent from the record after any method's search has ended.
# Uses: base/, engine/ranking, engine/violations, engine/flock, engine/stopping, engine/rule,
#     rules/search, rules/descent/descent

cdef enum:
    MOST_POLISH_STEPS = 100  # so that a run without maxfev has a bound

POLISH_STEPS = MOST_POLISH_STEPS

cdef const double POLISH_RTOL = 1e-12  # it settles at 1e-4 of this: the value's rounding


@cython.final
cdef class PolishRule(Rule):
    cdef Descent descent

    cdef int setup(self, settings) except -1:
        self.descent = Descent(self.flock, POLISH_RTOL, 0.0, False)
        return 0

    cdef void reserve(self, dict sizes):
        self.descent.reserve_stored(sizes)

    cdef int take_margins(self, Index slot, const Sides* sides) except -1 nogil:
        return self.descent.take_margins(slot, sides)

    cdef void start(self) noexcept nogil:
        self.flock.follow_record()
        self.descent.begin(self.flock.record, 1, NAN)
        self.descent.course.lag_share = 0
        if not self.flock.real_count:
            self.verdict = CONVERGED

    cdef void prepare(self) noexcept nogil:
        self.descent.prepare()

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        """The own bests stay as the search left them."""

    cdef bint can_go_on(self) noexcept nogil:
        return False

    cdef void take_late(self, Index i, const double* position, const Score* score) noexcept nogil:
        """It has no use for them."""

    cdef bint learn(self) noexcept nogil:
        if (
            self.flock.counters.count < self.flock.counters.size
            or self.descent.learn() != OPEN
            or self.descent.walk.steps >= MOST_POLISH_STEPS
        ):
            self.verdict = CONVERGED
        return False


register("polish", PolishRule, layout=1)
