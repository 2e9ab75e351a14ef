# Provides: the topologies of the drop-in layers, where a particle has `neighbours` others to
#     look at.
# Uses: base/, engine/flock, rules/published/topology

cdef class Linked(Topology):
    """Links are made once if they are static, and otherwise in every iteration."""

    cdef int64_t* links
    cdef Index degree
    cdef bint static, mutual

    def __init__(self, Flock flock, settings):
        Topology.__init__(self, flock, settings)
        self.degree, self.static = min(settings.neighbours, flock.capacity - 1), settings.static
        self.links = flock.storage.integers("links", self.degree * flock.capacity)

    cdef void link(self) noexcept nogil:
        """Fill `links`, a row of `degree` per particle."""

    cdef void spread(self) noexcept nogil:
        cdef Index i, at
        if self.degree and (self.flock.counters.iteration == 0 or not self.static):
            self.link()
        for i in range(self.flock.capacity):
            for at in range(i * self.degree, (i + 1) * self.degree):
                self.inform(self.links[at], i)
                if self.mutual:
                    self.inform(i, self.links[at])


cdef void measure_distances(
    Input tile, Input point, double p, Output total, Index dim
) noexcept nogil:
    """From a column to each lane, in the Minkowski p-norm without its root."""
    cdef Index j, k
    fill_lanes(total, 0.0)
    for j in range(dim):
        if p == 2:
            for k in range(LANES):
                total[k] += square(tile[j * LANES + k] - point[j * LANES])
        elif p == 1:
            for k in range(LANES):
                total[k] += fabs(tile[j * LANES + k] - point[j * LANES])
        elif p == INFINITY:
            for k in range(LANES):
                total[k] = at_least(fabs(tile[j * LANES + k] - point[j * LANES]), total[k])
        else:
            for k in range(LANES):
                total[k] += pow(fabs(tile[j * LANES + k] - point[j * LANES]), p)


cdef class Nearest(Linked):
    """The nearest particles in space."""

    cdef double p
    cdef double* distance

    def __init__(self, Flock flock, settings):
        Linked.__init__(self, flock, settings)
        self.p = settings.p
        self.distance = flock.storage.reals(None, flock.blocks * LANES)

    cdef void link(self) noexcept nogil:
        cdef Index i, block, dim = self.flock.dim
        for i in range(self.flock.capacity):
            for block in range(self.flock.blocks):
                measure_distances(
                    self.flock.x + block * self.flock.tile, column(self.flock.x, i, dim),
                    self.p, self.distance + block * LANES, dim,
                )
            self.choose(i, self.links + i * self.degree)

    cdef void choose(self, Index i, int64_t* chosen) noexcept nogil:
        """An insertion sort that keeps the first `degree`."""
        cdef const double* distance = self.distance
        cdef Index other, at, found = 0, degree = self.degree
        for other in range(self.flock.capacity):
            if other == i or (found == degree and distance[other] >= distance[chosen[found - 1]]):
                continue
            found = min(found + 1, degree)
            at = found - 1
            while at and distance[other] < distance[chosen[at - 1]]:
                chosen[at] = chosen[at - 1]
                at -= 1
            chosen[at] = other


cdef class RandomLinks(Linked):
    """Two-way links. Each particle's first lies on one random cycle, which connects all."""

    cdef int64_t* order

    def __init__(self, Flock flock, settings):
        Linked.__init__(self, flock, settings)
        self.mutual = True
        self.order = flock.storage.integers(None, flock.capacity)

    cdef void link(self) noexcept nogil:
        cdef Index i, at, other, n = self.flock.capacity
        for i in range(n):
            other = pick(self.flock.shared_stream, 0, i + 1)
            self.order[i] = self.order[other]
            self.order[other] = i
        for i in range(n):
            other = self.order[i] * self.degree
            self.links[other] = self.order[(i + 1) % n]
            for at in range(1, self.degree):  # one from each stretch of the rest of the cycle
                self.links[other + at] = self.order[(i + 2 + self.within(at - 1, n - 2)) % n]

    cdef Index within(self, Index stretch, Index total) noexcept nogil:
        cdef Index first = stretch * total // (self.degree - 1)
        cdef Index end = (stretch + 1) * total // (self.degree - 1)
        return first + pick(self.flock.shared_stream, 0, end - first)


cdef class Given(Topology):
    """The caller writes `guide` before each move."""

    cdef void update(self) noexcept nogil:
        pass


TOPOLOGIES.update({"nearest": Nearest, "random-links": RandomLinks, "given": Given})
