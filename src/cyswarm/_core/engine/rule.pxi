# Provides: Rule, the base of every update rule; `register`; and Schedule.
# Uses: base/, engine/ranking, engine/violations, engine/flock, engine/stopping
#
# In each iteration the engine calls `prepare`, `move` for every block,
# `settle`, then `keep` for ranges of blocks that have their scores, and `learn`.

cdef enum:
    MOST_NOMINEES = 16

cdef dict RULES = {}


cdef void register(str name, type rule, int layout):
    """`layout` numbers the meaning of the rule's named state. Raise it when that changes."""
    RULES[name] = rule, layout


cdef class Rule:
    cdef Flock flock
    cdef const Limits* limits
    # True if `move` reads no other block and there is no `settle`. A block can then
    # be moved, evaluated and kept in one pass, while it is in the cache.
    cdef bint independent
    cdef Status verdict  # set in `learn` to end the run

    cdef int setup(self, settings) except -1:
        """Read the settings and allocate. What must survive needs a name.

        The rule must be able to take over a swarm that is under way from this state: that
        is how a run goes on when its stored state has another layout.
        """
        return 0

    cdef void reserve(self, dict sizes):
        """Allocate what grows during a run, given the sizes of the stored arrays by name."""

    cdef int take_margins(self, Index slot, const Sides* sides) except -1 nogil:
        """The constraints' margins at a point of a probing batch."""
        return 0

    cdef void start(self) noexcept nogil:
        """The first positions are in place, and not yet evaluated."""

    cdef void hire(self, mover):
        """The user's code that `consult` is to call."""

    cdef void consult(self):
        """Before `prepare`, for a rule that needs Python and may raise. Not in CompiledLoop."""

    cdef void prepare(self) noexcept nogil:
        """Work for the whole swarm. It may lower or raise `counters.count`."""

    cdef void derive(self) noexcept nogil:
        """After a resume: what `prepare` had worked out from the state, and is not stored."""

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        """Write a block's new positions, inside the box. May run on any thread.

        `scratch` is SCRATCH_TILES work tiles.
        """

    cdef void move_blocks(self, Index begin, Index end, double* scratch) noexcept nogil:
        """For a rule that can do several at once."""
        cdef Index block
        for block in range(begin, end):
            self.move(block, scratch)

    cdef void settle(self) noexcept nogil:
        """All blocks have moved, and none is evaluated."""

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        self.flock.keep_bests(begin, end, self.flock.counters.iteration < 0)

    cdef bint learn(self) noexcept nogil:
        """Take in the batch. Return True to have the spare point tried as well."""
        self.flock.elect_leader(self.flock.counters.iteration < 0)
        return False

    cdef void learn_trial(self) noexcept nogil:
        """The spare point has its score."""

    cdef void reopen(self) noexcept nogil:
        """The search goes on after it had ended, perhaps on a cut batch or with a finish."""
        self.flock.counters.size = self.flock.capacity
        if self.flock.counters.tried < self.flock.capacity:
            self.flock.forget_from(self.flock.counters.tried)

    # While points are out; see engine/lending

    cdef bint can_go_on(self) noexcept nogil:
        """The open batch may be closed without some values. If not, spare points are drawn."""
        return self.flock.counters.iteration >= 0

    cdef Index tag_of(self, Index slot) noexcept nogil:
        """What `take_late` needs to know of a point of the open batch."""
        return slot

    cdef void take_late(self, Index i, const double* position, const Score* score) noexcept nogil:
        """Particle i has moved on since it was there."""
        if self.flock.better(score, self.flock.own_score + i):
            write_column(position, column(self.flock.own, i, self.flock.dim), self.flock.dim)
            self.flock.own_score[i] = score[0]
            self.flock.failures[i] = -self.flock.counters.is_open  # closing the batch adds one

    cdef void take_foreign(self, const double* point, const Score* score) noexcept nogil:
        """A point that the rule did not propose. It replaces the worst own best."""
        cdef Index i, worst = 0
        if self.flock.counters.iteration < 0:
            return
        for i in range(self.flock.counters.size):
            if self.flock.better(self.flock.own_score + worst, self.flock.own_score + i):
                worst = i
        self.take_late(worst, point, score)

    cdef int64_t draw_spare(self, double* position, double* point) except -2:
        """Write a point beside the batch and return a tag for it, or -1 if there is none."""
        cdef Index j
        for j in range(self.flock.dim):
            position[j] = self.flock.draw_start(j, self.flock.shared_stream, 0)
        copy(position, point, self.flock.dim)
        self.flock.decode(point)
        return 0

    cdef Flock take_spare(
        self, int64_t tag, const double* position, const double* point, const Score* score,
        double crowd,
    ):
        """Return the flock whose iteration that has completed, or None."""
        return None

    cdef double maturity(self) noexcept nogil:
        """How far the search has come, from 0 to 1, for relaxing equalities."""
        return self.flock.gauges.progress

    cdef Index nominate(self, double* rows) noexcept nogil:
        """Write the points that may be best under noise, the likeliest first, and count them.

        They are the record, the mean of the own bests, and the first of those.
        """
        cdef Index i, j, dim = self.flock.dim, size = self.flock.counters.size
        copy(self.flock.record, rows, dim)
        clear(rows + dim, dim)
        for i in range(size):
            for j in range(dim):
                rows[dim + j] += column(self.flock.own, i, dim)[j * LANES] / size
        size = min(size, MOST_NOMINEES - 2)
        for i in range(size):
            read_column(column(self.flock.own, i, dim), rows + (2 + i) * dim, dim)
        return 2 + size

    cdef list trace(self):
        """The latest turns, for a rule that has searches take turns."""
        return []


cdef struct Schedule:
    double start
    double end


cdef Schedule read_schedule(setting) except *:
    """From a number or a (start, end) pair."""
    if isinstance(setting, tuple):
        return Schedule(setting[0], setting[1])
    return Schedule(setting, setting)


cdef inline double along(Schedule schedule, double progress) noexcept nogil:
    return schedule.start + (schedule.end - schedule.start) * progress
