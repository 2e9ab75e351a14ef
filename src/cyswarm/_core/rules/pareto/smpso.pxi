# Provides: SmpsoRule (Nebro and others, 2009).
# Uses: base/, engine/flock, engine/rule, rules/pareto/standings
#
#     v = chi (w v + c1 r1 (p - x) + c2 r2 (leader - x)),  |v| <= width / 2        x = x + v
#
# r1, r2 on [0, 1] and c1, c2 on [1.5, 2.5] are drawn once for a particle. With phi = c1 + c2,
# chi = 2 / (2 - phi - sqrt(phi^2 - 4 phi)) if phi > 4, which is negative, and otherwise 1.

cdef enum:
    MUTATED_EVERY = 6  # particles


@cython.final
cdef class SmpsoRule(Rule):
    cdef double* v
    cdef double w, mutation_index
    cdef Standings table  # the own bests, then the leaders, then a newcomer
    cdef Index room
    cdef int64_t* count  # of the leaders
    cdef int64_t* leaders  # their places in the table, which follow each other

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef Index i
        self.w, self.mutation_index = settings.w, settings.mutation_index
        self.v, self.room = flock.tiles("velocity"), settings.leaders
        self.table = Standings(flock, "table", flock.capacity + self.room + 2, flock.dim)
        self.count = flock.storage.integers("count", 1)
        self.leaders = flock.storage.integers(None, self.room + 1)
        for i in range(self.room + 1):
            self.leaders[i] = flock.capacity + i
        return 0

    cdef void prepare(self) noexcept nogil:
        cdef Index i
        self.table.measure_crowding(self.leaders, self.count[0])
        for i in range(self.flock.capacity if self.count[0] else 0):
            self.fly(i, self.flock.streams + i // LANES, i % LANES)
            if i % MUTATED_EVERY == 0:
                mutate_polynomially(self.flock, i, self.mutation_index)

    cdef void fly(self, Index i, Stream* stream, Index k) noexcept nogil:
        cdef Index j, a = pick(stream, k, self.count[0])
        cdef Index b = (a + 1 + pick(stream, k, self.count[0] - 1)) % self.count[0]
        a = b if self.table.crowding[b] > self.table.crowding[a] else a
        cdef const double* leader = self.table.row(self.leaders[a])
        cdef const double* p = self.table.row(i)
        cdef double r1 = uniform(stream, k), r2 = uniform(stream, k)
        cdef double c1 = 1.5 + uniform(stream, k), c2 = 1.5 + uniform(stream, k), phi = c1 + c2
        cdef double chi = 2 / (2 - phi - sqrt(phi * phi - 4 * phi)) if phi > 4 else 1.0
        cdef double* x = column(self.flock.x, i, self.flock.dim)
        cdef double* v = column(self.v, i, self.flock.dim)
        cdef double here, speed, limit
        for j in range(self.flock.dim):
            here, limit = x[j * LANES], self.flock.width(j) / 2
            speed = self.w * v[j * LANES] + c1 * r1 * (p[j] - here) + c2 * r2 * (leader[j] - here)
            speed = clip(chi * speed, -limit, limit)
            x[j * LANES] = clip(here + speed, self.flock.low[j], self.flock.high[j])
            v[j * LANES] = speed if x[j * LANES] == here + speed else -speed

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        pass

    cdef void remove_leader(self, Index at) noexcept nogil:
        self.count[0] -= 1
        self.table.put(self.leaders[at], self.leaders[self.count[0]])

    cdef void offer_leader(self, Index new) noexcept nogil:
        cdef Index at, worst = 0
        for at in range(self.count[0]):
            if self.table.is_no_worse(self.leaders[at], new):
                return
        for at in range(self.count[0] - 1, -1, -1):
            if self.table.is_no_worse(new, self.leaders[at]):
                self.remove_leader(at)
        self.table.put(self.leaders[self.count[0]], new)
        self.count[0] += 1
        if self.count[0] > self.room:
            self.table.measure_crowding(self.leaders, self.count[0])
            for at in range(self.count[0]):
                worst = at if self.table.crowding[at] < self.table.crowding[worst] else worst
            self.remove_leader(worst)

    cdef bint learn(self) noexcept nogil:
        cdef Index i, new = self.flock.capacity + self.room + 1
        cdef bint is_first = not self.count[0]
        for i in range(self.flock.capacity):
            if i >= self.flock.counters.count:  # the budget has cut the batch
                self.flock.score[i] = self.flock.no_score()
            self.table.enter(new, i)
            self.offer_leader(new)
            if is_first or not self.table.dominates(i, new):
                self.table.put(i, new)
        return False


register("smpso", SmpsoRule, layout=1)
