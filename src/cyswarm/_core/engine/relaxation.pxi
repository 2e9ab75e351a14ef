# Provides: `relax`, which sets the slack.
# Uses: base/, engine/flock
#
# Equalities are relaxed early in a run: a violation up to the slack ranks as feasible
# (the epsilon-constrained method of Takahama and Sakai). The slack only shrinks.

cdef const double EXACT_FROM = 0.8  # of the run; the rest is left to converge on the equalities


cdef void relax(Flock flock, double progress) noexcept nogil:
    """Set the slack after a batch, given the share of the run that is over."""
    cdef Gauges* gauges = flock.gauges
    cdef Index i, counted = 0
    cdef double left, total = 0.0
    if flock.counters.iteration < 0:
        for i in range(flock.counters.count):
            if isfinite(flock.score[i].equality):
                total += flock.score[i].equality
                counted += 1
        gauges.first_slack = at_most(total / max(counted, 1), DBL_MAX)
    left = at_least(1.0 - progress / EXACT_FROM, 0.0)
    gauges.slack = at_most(gauges.slack, gauges.first_slack * square(square(square(left))))
