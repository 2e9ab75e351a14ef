# Provides: Walker, the state of a descent and the points that it asks for.
# Uses: base/, engine/violations, engine/flock, rules/search, rules/descent/curvature,
#     rules/descent/line, rules/descent/differences, rules/descent/margins
#
# A descent alternates between the points that give a gradient and points along a line. Either
# may take several batches. Steps are in each variable's unit, by default the width of the box.

cdef enum Phase:  # checkpoints hold these numbers
    STARTING = 0   # x itself is evaluated, with its differences
    SLOPING = 1
    STEPPING = 2
    RESTORING = 3  # stepping toward the inequalities, by the constraints alone
    FINISHING = 4  # stepping up to the inequalities that it has kept clear of
    TESTING = 5    # seeing whether the minimum is a smooth one

cdef enum:
    MOST_LINE_POINTS = 32  # in a batch that has to be filled; they span 2^-12 to 2^3.5

# It gives up when a step gains this share of its lag: steps shrink fast near a minimum.
cdef const double DESCENT_LAG_SHARE = 5e-3


cdef struct Walk:
    int64_t phase
    int64_t answered      # points of the gradient that earlier batches had
    int64_t central       # differences are forward until a line fails or steps are tiny
    int64_t steps         # that were taken
    int64_t has_step      # the last one is there to learn from
    int64_t is_bound      # the line's direction ends on a constraint
    int64_t pulls         # of the line's present point, back toward the constraints
    int64_t setbacks      # lines that failed on central differences
    int64_t restorations
    int64_t ending        # what it will end with, once that is known
    double value          # at x; before x is evaluated, what it is known to be, or NaN
    double line_value     # at the line's best
    double first_value    # NaN until x is feasible
    double recent_gain    # a running mean over the steps
    double trouble        # counts steps that were far shorter than planned
    double trusted        # the longest first trial of a line, in widths; 0 for any
    double cliff          # the height of one that the last line ended at, or 0

cdef Fields WALK = Fields(<Walk[:1]><Walk*>UNREAD)


cdef class Walker(Search):
    cdef Index dim, slots
    cdef bint fills  # every batch has to be as large as the swarm
    cdef Differences differences
    cdef Curvature H
    cdef Margins margins  # None without constraints
    cdef Walk* walk
    cdef Line* line
    cdef double* x
    cdef double* g
    cdef double* d
    cdef double* Bd
    cdef double* s
    cdef double* y      # holds minus the old gradient until the new one is known
    cdef double* trial  # the line's next point, once it has been pulled back
    cdef double* line_best
    cdef double* best   # a tile
    cdef double* row

    def __init__(self, Flock flock, double rtol, double atol, bint fills):
        Search.__init__(self, flock, rtol, atol, "descent")
        cdef Storage storage = flock.storage
        cdef Index dim = flock.dim
        self.dim, self.fills, self.probes = dim, fills, True
        self.slots = min(max(2 * dim + 1, MOST_LINE_POINTS), flock.capacity)
        self.differences, self.H = Differences(flock), Curvature(storage, dim, flock.plane)
        self.walk = <Walk*>storage.structs("descent.walk", WALK, 1)
        self.line = <Line*>storage.structs("descent.line", LINE, 1)
        self.x, self.g = storage.reals("descent.x", dim), storage.reals("descent.g", dim)
        self.d, self.Bd = storage.reals("descent.d", dim), storage.reals("descent.Bd", dim)
        self.s, self.y = storage.reals("descent.s", dim), storage.reals("descent.y", dim)
        self.trial = storage.reals("descent.trial", dim)
        self.line_best = storage.reals("descent.line_best", dim)
        self.best = storage.tiles("descent.best", 1, dim)
        self.row = storage.reals(None, dim)

    cdef void reserve(self, Index hard, Index soft):
        self.margins = Margins(self.differences, self.H, self.slots, hard, soft)

    cdef void reserve_stored(self, dict sizes):
        if "margins.at_x" in sizes:
            self.reserve(sizes["margins.at_x"] - sizes["margins.prices"], sizes["margins.prices"])

    cdef int take_margins(self, Index slot, const Sides* sides) except -1 nogil:
        """The first point tells how many there are. One with another count has none."""
        cdef Index hard = sides.hard_count, soft = sides.soft_count
        if self.margins is None:
            with gil:
                self.reserve(hard, soft)
        if slot < self.slots and hard == self.margins.hard == self.margins.rows - soft:
            copy(sides.hard, self.margins.of(slot), hard)
            copy(sides.soft, self.margins.of(slot) + hard, soft)
        return 0

    cdef double* best_point(self) noexcept nogil:
        return self.best

    cdef void begin(self, const double* point, Index step, double value) noexcept nogil:
        """Start at a row (step 1) or a column (step LANES), whose value may be known."""
        cdef Index j
        memset(self.walk, 0, sizeof(Walk))
        self.walk.value, self.walk.recent_gain, self.walk.first_value = value, INFINITY, NAN
        for j in range(self.dim):
            self.x[j] = point[j * step]
            if self.flock.integral != NULL:
                self.x[j] = self.flock.rounded(self.x[j], j)
        if self.flock.plane is not None:
            self.flock.plane.land(self.x)
        if self.margins is not None:
            clear(self.margins.prices, self.margins.rows - self.margins.hard)
        self.differences.reset()
        self.open(self.flock.capacity if self.fills else self.wanted())
        self.course.lag_share = DESCENT_LAG_SHARE

    cdef inline bint is_sloping(self) noexcept nogil:
        return self.walk.phase <= SLOPING

    cdef inline Index gradient_points(self) noexcept nogil:
        return self.differences.free_count * (1 + self.walk.central) + (self.walk.phase == STARTING)

    cdef Index wanted(self) noexcept nogil:
        """The points of the batch that it has a use for."""
        if self.is_sloping():
            return min(self.gradient_points() - self.walk.answered, self.slots)
        return min(MOST_LINE_POINTS, self.slots) if self.fills else 1

    cdef inline Index difference_in(self, Index slot) noexcept nogil:
        """The number of that slot's point among the differences; -1 for x itself."""
        return self.walk.answered + slot - (self.walk.phase == STARTING)

    cdef double length_in(self, Index slot) noexcept nogil:
        """The planned t first. Then by factors of root 2: three shorter for each longer one."""
        cdef Index _factor
        cdef double t = self.line.t
        for _factor in range(slot - slot // 4 if slot % 4 else slot // 4):
            t *= sqrt(0.5 if slot % 4 else 2.0)
        return t

    cdef inline double* margins_in(self, Index slot) noexcept nogil:
        return NULL if self.margins is None else self.margins.of(slot)

    cdef void prepare(self) noexcept nogil:
        cdef Index slot, wanted = self.wanted()
        self.course.size = self.flock.capacity if self.fills else wanted
        Search.prepare(self)
        for slot in range(blocks_for(self.course.size) if self.course.size > wanted else 0):
            self.flock.scatter(slot)  # a batch that has to be filled explores with the rest
        if self.margins is not None:
            self.margins.forget_batch()
        if self.flock.plane is not None and self.is_sloping():
            self.flock.plane.stand_at(self.x)
        for slot in range(wanted):
            copy(self.x, self.row, self.dim)
            if self.is_sloping():
                if self.difference_in(slot) >= 0:
                    self.differences.displace(self.x, self.difference_in(slot), self.row)
            elif self.walk.pulls and not slot:
                copy(self.trial, self.row, self.dim)
            else:
                self.differences.advance(self.row, self.d, self.length_in(slot))
            self.flock.place(slot, self.row)
