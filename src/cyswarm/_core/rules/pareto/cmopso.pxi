# Provides: CmopsoRule (Zhang and others, 2018).
# Uses: base/, front/, engine/ranking, engine/flock, engine/rule, rules/pareto/standings
#
#     v = U v + U (winner - x)        x = x + v
#
# U is drawn for each coordinate. The winner is the one of two random elites whose values are at
# the smaller angle to the particle's. Of the particles and their offspring, the best fronts stay.

@cython.final
cdef class CmopsoRule(Rule):
    cdef Standings table  # the particles, then their offspring; a row is x and v
    cdef Index elites
    cdef double mutation_index
    cdef int64_t* count  # of the particles; 0 before the first batch
    cdef int64_t* ranked  # places in the table, front by front
    cdef int64_t* dominators
    cdef int64_t* nearest
    cdef double* gaps  # squared, to the nearest and to the next
    cdef double units[MOST_OBJECTIVES]

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Index both = 2 * flock.capacity
        self.elites = min(settings.elites, flock.capacity)
        self.mutation_index = settings.mutation_index
        self.table = Standings(flock, "table", both, 2 * flock.dim)
        self.count = flock.storage.integers("count", 1)
        self.ranked = flock.storage.integers(None, both)
        self.dominators = flock.storage.integers(None, both)
        self.nearest = flock.storage.integers(None, 2 * both)
        self.gaps = flock.storage.reals(None, 2 * both)
        return 0

    cdef Index sort_fronts(self, Index count, Index wanted, Index* last) noexcept nogil:
        """Fill `ranked` with whole fronts until it has enough. The last begins at `last`."""
        cdef Index i, at, end = 0
        for i in range(count):
            self.dominators[i] = 0
            for at in range(count):
                self.dominators[i] += self.table.dominates(at, i)
        last[0] = 0
        while end < wanted:
            for at in range(last[0], end):
                for i in range(count):
                    self.dominators[i] -= self.table.dominates(self.ranked[at], i)
            last[0] = end
            for i in range(count):
                if self.dominators[i] == 0:
                    self.ranked[end], self.dominators[i] = i, -1
                    end += 1
        return end

    cdef void find_elites(self) noexcept nogil:
        """They become the first of `ranked`: by front, and then the least crowded."""
        cdef Index at, i, best, last, end = self.sort_fronts(self.count[0], self.elites, &last)
        cdef double* crowding = self.table.crowding
        cdef int64_t* front = self.ranked + last
        self.table.measure_crowding(front, end - last)
        for at in range(self.elites - last):
            best = at
            for i in range(at, end - last):
                best = i if crowding[i] > crowding[best] else best
            front[at], front[best], crowding[best] = front[best], front[at], crowding[at]

    cdef double cosine(self, Index i, Index elite) noexcept nogil:
        """Times the length of the particle's values."""
        cdef const double* values = self.table.values_of(elite)
        cdef Index m = self.flock.archive.objectives()
        return dot(self.table.values_of(i), values, m) / sqrt(dot(values, values, m))

    cdef void prepare(self) noexcept nogil:
        cdef Index i
        if self.count[0]:
            self.find_elites()
        for i in range(self.count[0]):
            self.fly(i, self.flock.streams + i // LANES, i % LANES)
            mutate_polynomially(self.flock, i, self.mutation_index)

    cdef void fly(self, Index i, Stream* stream, Index k) noexcept nogil:
        cdef Index j, dim = self.flock.dim, a = pick(stream, k, self.elites)
        cdef Index b = self.ranked[(a + 1 + pick(stream, k, self.elites - 1)) % self.elites]
        a = b if self.cosine(i, b) > self.cosine(i, self.ranked[a]) else self.ranked[a]
        cdef const double* winner = self.table.row(a)
        cdef const double* old = self.table.row(i)
        cdef double* new = self.table.row(self.count[0] + i)
        for j in range(dim):
            new[dim + j] = uniform(stream, k) * old[dim + j]
            new[dim + j] += uniform(stream, k) * (winner[j] - old[j])
            new[j] = old[j] + new[dim + j]
        self.flock.place(i, new)

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        pass

    cdef void find_nearest(self, Index i, const int64_t* front, Index count) noexcept nogil:
        cdef double* gaps = self.gaps + 2 * i
        cdef int64_t* nearest = self.nearest + 2 * i
        cdef const double* own = self.table.values_of(i)
        cdef Index at, j
        cdef double gap
        gaps[0] = gaps[1] = INFINITY
        for at in range(count):
            gap = 0.0 if front[at] != i else INFINITY
            for j in range(self.flock.archive.objectives()):
                gap += square((self.table.values_of(front[at])[j] - own[j]) * self.units[j])
            if gap < gaps[0]:
                gaps[0], gaps[1], nearest[0], nearest[1] = gap, gaps[0], front[at], nearest[0]
            elif gap < gaps[1]:
                gaps[1], nearest[1] = gap, front[at]

    cdef void measure_units(self, const int64_t* front, Index count) noexcept nogil:
        cdef Index at, j
        cdef double low, high
        for j in range(self.flock.archive.objectives()):
            low, high = INFINITY, -INFINITY
            for at in range(count):
                low = at_most(self.table.values_of(front[at])[j], low)
                high = at_least(self.table.values_of(front[at])[j], high)
            self.units[j] = 1 / (high - low) if high > low else 0.0

    cdef void thin(self, int64_t* front, Index count, Index wanted) noexcept nogil:
        """Take away, one by one, the member that is closest to another, as SPEA2 does."""
        cdef Index at, worst, gone
        cdef const double* a
        cdef const double* b
        self.measure_units(front, count)
        for at in range(count):
            self.find_nearest(front[at], front, count)
        while count > wanted:
            worst = 0
            for at in range(count):
                a, b = self.gaps + 2 * front[at], self.gaps + 2 * front[worst]
                worst = at if a[0] < b[0] or (a[0] == b[0] and a[1] < b[1]) else worst
            count -= 1
            gone, front[worst] = front[worst], front[count]
            for at in range(count):
                if gone in (self.nearest[2 * front[at]], self.nearest[2 * front[at] + 1]):
                    self.find_nearest(front[at], front, count)

    cdef bint learn(self) noexcept nogil:
        cdef Index i, last, end, free = 0, size = self.flock.capacity, old = self.count[0]
        for i in range(size):
            if i >= self.flock.counters.count:  # the budget has cut the batch
                self.flock.score[i] = self.flock.no_score()
            self.table.enter(old + i, i)
        end = self.sort_fronts(old + size, size, &last)
        self.thin(self.ranked + last, end - last, size - last)
        memset(self.dominators, 0, 2 * size * sizeof(int64_t))
        for i in range(size):
            self.dominators[self.ranked[i]] = True  # now it marks those that stay
        for i in range(size, old + size):
            if self.dominators[i]:
                while self.dominators[free]:
                    free += 1
                self.table.put(free, i)
                free += 1
        self.count[0] = size
        return False


register("cmopso", CmopsoRule, layout=1)
