# Provides: Elite, a bounded set of points with several values each, which gives up the point
#     that it would miss least.
# Uses: base/, front/leads
#
# A member's worth is its least lead over another, as in shift-based density estimation (Li, Yang
# and Liu, 2014), or minus the count of those that dominate it. Removing a member lowers no worth,
# so a stored worth is a lower bound, and is worked out anew only when it decides who goes.

cdef enum:
    RESCALE_EVERY = 64  # offers; an extent moves slowly once the set has as many members

cdef const double SCALE_DRIFT = 1.1  # a smaller change of an extent is not worth new bounds
cdef const double FARTHEST = 1e15    # extents; the squares of more would overflow a float32
cdef const double OFFSET = 1e-11     # it rounds away gaps whose squares are subnormal, and slow
# A penalty or a runaway value must not set the units: the extent ends with the bulk of the
# members, if that lies in so small a part of the range.
cdef const double BULK = 0.9, BULK_PART = 0.01
cdef const double MOST_SPREAD = 1e9  # of a provisional extent, over the least gap within it
# A champion may be worse in its objective by this share of what it is better by in all, or it
# would be a point that gives up everything else for a rounding error.
cdef const double TRADE_OFF = 1e-3


cdef struct Roll:
    int64_t objectives  # 0 until a point has had values
    int64_t count
    int64_t offers
    int64_t is_provisional  # the front has no extent in some objective

cdef Fields ROLL = Fields(<Roll[:1]><Roll*>UNREAD)


@cython.final
cdef class Elite:
    cdef Index room, dim, places  # there is one more place than room, for a newcomer
    cdef Roll* roll
    cdef double* rows    # `dim` numbers for each member
    cdef double* values  # MOST_OBJECTIVES for each
    cdef float* columns  # the values as OFFSET + (value - origin) scale
    cdef double* origin
    cdef double* scale
    cdef Lead* worth
    cdef int64_t* champions  # by objective, the member that is kept for being best in it
    cdef Lead* lead  # of the point that was last compared, over each member
    cdef Lead* lag   # of each member over it
    cdef double* work
    cdef bint keeps_dominated  # and so has to rank them
    cdef float evenness  # the share with which leads and lags are blended

    def __init__(
        self, Storage storage, str name, Index room, Index dim, float evenness, bint keeps_dominated
    ):
        cdef Index places = blocks_for(room + 1) * LANES
        self.room, self.dim, self.places = room, dim, places
        self.evenness, self.keeps_dominated = evenness, keeps_dominated
        self.roll = <Roll*>storage.structs(f"{name}.roll", ROLL, 1)
        self.rows = storage.reals(f"{name}.rows", (room + 1) * dim)
        self.values = storage.reals(f"{name}.values", (room + 1) * MOST_OBJECTIVES)
        self.columns = <float*>storage.allocate(f"{name}.columns", "f4", 4 * places * MOST_COLUMNS)
        self.origin = storage.reals(f"{name}.origin", MOST_OBJECTIVES)
        self.scale = storage.reals(f"{name}.scale", MOST_OBJECTIVES)
        self.worth = <Lead*>storage.allocate(f"{name}.worth", "i4", 4 * places)
        self.champions = storage.integers(f"{name}.champions", MOST_OBJECTIVES)
        self.lead = <Lead*>storage.allocate(None, None, 8 * places)
        self.lag, self.work = self.lead + places, storage.reals(None, places)

    cdef inline double* row(self, Index i) noexcept nogil:
        return self.rows + i * self.dim

    cdef inline double* values_of(self, Index i) noexcept nogil:
        return self.values + i * MOST_OBJECTIVES

    cdef inline float scaled(self, Index i, Index j) noexcept nogil:
        return self.columns[j * self.places + i]

    cdef inline Index span(self) noexcept nogil:
        """The count, in whole vectors. Leads and worths beyond the last member are ENDLESS."""
        return blocks_for(self.roll.count) * LANES

    cdef void write_columns(self, Index i) noexcept nogil:
        cdef Index j
        for j in range(self.roll.objectives):
            self.columns[j * self.places + i] = <float>clip(
                OFFSET + (self.values_of(i)[j] - self.origin[j]) * self.scale[j],
                -FARTHEST, FARTHEST,
            )

    cdef void measure(self, Index member, bint has_lags) noexcept nogil:
        """Set `lead`, and perhaps `lag`."""
        cdef float point[MOST_COLUMNS]
        cdef Index j
        for j in range(self.roll.objectives + GROUPED - 1):
            point[j] = self.scaled(member, j)
        find_leads(
            self.columns, self.places, point, self.roll.objectives, self.span(), self.lead,
            self.lag if has_lags else NULL,
        )

    cdef void compare(self, Index member, bint has_lags) noexcept nogil:
        """`measure`, as a worth needs it."""
        cdef Index i
        self.measure(member, has_lags or self.evenness > 0)
        if self.evenness > 0:
            blend(self.lead, self.lag, self.span(), self.evenness)
        for i in range(self.roll.count, self.span()):
            self.lead[i] = self.lag[i] = self.worth[i] = ENDLESS

    cdef Lead appraise(self) noexcept nogil:
        """The worth of the point that was last compared."""
        return least(self.lead, self.span()) or -count_zeros(self.lead, self.span())

    cdef Lead consider(self, const double* values) noexcept nogil:
        """Compare a newcomer, and return its worth."""
        cdef Index new = self.roll.count
        copy(values, self.values_of(new), self.roll.objectives)
        self.roll.offers += 1
        if self.roll.is_provisional or new < LANES or not self.roll.offers % RESCALE_EVERY:
            self.rescale()
        self.write_columns(new)
        self.compare(new, True)
        return self.appraise()

    cdef bint would_go_first(self, Lead worth) noexcept nogil:
        """The newcomer that was last considered, if one member had to."""
        cdef Index j
        for j in range(self.roll.objectives if worth > 0 else 0):
            if self.is_further_out(self.roll.count, self.champions[j], j):
                return False
        return worth < least(self.worth, self.span()) and (
            worth < 0 or worth < least(self.lag, self.span())
        )

    cdef void add(self, const double* row, Lead worth) noexcept nogil:
        """The newcomer that was last considered."""
        cdef Lead* worths = self.worth
        cdef const Lead* lag = self.lag
        cdef Index i, new = self.roll.count
        for i in range(self.span()):
            worths[i] = min(worths[i], lag[i]) - (lag[i] == 0)
        copy(row, self.row(new), self.dim)
        self.roll.count += 1
        worths[new] = worth
        for i in range(new + 1, self.span()):
            worths[i] = ENDLESS
        self.challenge(new)

    cdef void replace(self, Index i, const double* row) noexcept nogil:
        """By the newcomer that was last considered, which ties with it."""
        copy(row, self.row(i), self.dim)
        copy(self.values_of(self.roll.count), self.values_of(i), self.roll.objectives)

    cdef void remove(self, Index i) noexcept nogil:
        """The last member takes its place."""
        cdef Index j, last = self.roll.count - 1
        cdef bint was_champion = self.is_champion(i)
        if i != last:
            copy(self.row(last), self.row(i), self.dim)
            copy(self.values_of(last), self.values_of(i), self.roll.objectives)
            self.write_columns(i)
        self.worth[i] = self.worth[last]
        self.worth[last], self.roll.count = ENDLESS, last
        for j in range(self.roll.objectives):
            self.champions[j] = i if self.champions[j] == last else self.champions[j]
        if was_champion:
            self.crown()

    cdef inline bint has_dominated(self) noexcept nogil:
        return least(self.worth, self.span()) < 0

    cdef Index weakest(self) noexcept nogil:
        cdef Index i, known = -1
        cdef Lead bound
        while True:
            bound = least(self.worth, self.span())
            i = min(last_place_of(self.worth, self.span(), bound), self.roll.count - 1)
            if i == known or (bound < 0 and not self.keeps_dominated):
                return i
            self.compare(i, False)
            self.lead[i] = ENDLESS
            self.worth[i], known = self.appraise(), i
            if self.worth[i] > 0 and self.is_champion(i):
                self.worth[i] = ENDLESS
            if self.worth[i] <= bound:
                return i

    # Champions

    cdef inline bint is_further_out(self, Index i, Index rival, Index j) noexcept nogil:
        cdef double total = 0.0
        cdef Index other
        for other in range(self.roll.objectives):
            total += self.scaled(i, other) - self.scaled(rival, other)
        return self.scaled(i, j) - self.scaled(rival, j) + TRADE_OFF * total < 0

    cdef void challenge(self, Index i) noexcept nogil:
        cdef Index j
        for j in range(self.roll.objectives):
            if self.is_further_out(i, self.champions[j], j):
                self.champions[j] = i

    cdef void crown(self) noexcept nogil:
        cdef Index i
        memset(self.champions, 0, MOST_OBJECTIVES * sizeof(int64_t))
        for i in range(1, self.roll.count):
            self.challenge(i)

    cdef bint is_champion(self, Index i) noexcept nogil:
        cdef Index j
        for j in range(self.roll.objectives):
            if self.champions[j] == i:
                return True
        return False

    # Units

    cdef double extent(self, Index j, double* low) noexcept nogil:
        """Of an objective among those that nothing dominates, without gross outliers."""
        cdef Index i, inside, count = 0
        cdef double inner, limit, lowest = INFINITY, highest = -INFINITY
        cdef double* found = self.work
        for i in range(self.roll.count):
            if self.worth[i] > 0:
                found[count] = self.values_of(i)[j]
                lowest, highest = at_most(found[count], lowest), at_least(found[count], highest)
                count += 1
        low[0] = lowest
        while highest > lowest:
            inner, inside, limit = lowest, 0, lowest + (BULK_PART * highest - BULK_PART * lowest)
            for i in range(count):
                inside += found[i] < limit
            if inside < BULK * count:
                break
            for i in range(count):
                inner = at_least(found[i] if found[i] < limit else lowest, inner)
            if inner == lowest:
                break
            highest = inner
        return at_least(highest - lowest, 0.0)

    cdef double provisional_extent(self, Index j, double* low) noexcept nogil:
        """Among all, with the newcomer. A penalty must not make the rest of them tie."""
        cdef double gap, widest = 0.0, narrowest = INFINITY
        cdef Index i
        low[0] = INFINITY
        for i in range(self.roll.count + 1):
            low[0] = at_most(self.values_of(i)[j], low[0])
        for i in range(self.roll.count + 1):
            gap = self.values_of(i)[j] - low[0]
            widest, narrowest = at_least(gap, widest), at_most(gap or INFINITY, narrowest)
        self.roll.is_provisional = True
        return at_most(widest, MOST_SPREAD * narrowest)

    cdef void rescale(self) noexcept nogil:
        cdef Index i, j
        cdef double extent, ratio, low, bound, shrinkage = 1.0
        cdef bint has_changed = False
        self.roll.is_provisional = False
        for j in range(self.roll.objectives):
            extent = self.extent(j, &low) or self.provisional_extent(j, &low)
            extent = clip(extent, 1e-300, 1e300)
            ratio = 1 / (extent * self.scale[j])
            has_changed |= low != self.origin[j]
            self.origin[j] = low
            if not 1 / SCALE_DRIFT < ratio < SCALE_DRIFT:
                has_changed, self.scale[j], shrinkage = True, 1 / extent, at_most(ratio, shrinkage)
        for i in range(self.roll.count):
            if self.worth[i] == ENDLESS:  # it may be a champion no more
                self.worth[i] = as_lead(FLT_MIN)
            if has_changed:
                self.write_columns(i)
            if has_changed and self.worth[i] > 0:
                bound = size_of(self.worth[i]) * square(shrinkage)
                self.worth[i] = as_lead(at_least(bound, FLT_MIN))
        if has_changed:
            self.crown()
