# Provides: Topology, the ring, the grid and random informers, and TOPOLOGIES, their names.
# Uses: base/, engine/ranking, engine/flock
#
# Who follows whom. `guide[i]` is the particle with the best own best among those that
# inform particle i, itself included.

cdef dict TOPOLOGIES = {}


cdef class Topology:
    cdef Flock flock
    cdef int64_t* guide

    def __init__(self, Flock flock, settings):
        self.flock = flock
        self.guide = flock.storage.integers("guide", flock.blocks * LANES)

    cdef void update(self) noexcept nogil:
        cdef Index i
        for i in range(self.flock.capacity):
            self.guide[i] = i
        self.spread()

    cdef void spread(self) noexcept nogil:
        """Call `inform` for every link."""

    cdef inline void inform(self, Index source, Index target) noexcept nogil:
        cdef Score* own_score = self.flock.own_score
        if self.flock.better(own_score + source, own_score + self.guide[target]):
            self.guide[target] = source

    @cython.final
    cdef inline void find_columns(self, Index block, const double** columns) noexcept nogil:
        """The points that a block's particles follow."""
        cdef double* own
        cdef Index k, guide, dim = self.flock.dim, leader = self.flock.counters.leader
        for k in range(LANES):
            guide = self.guide[block * LANES + k]
            own = column(self.flock.own, guide, dim)
            columns[k] = self.flock.leader if guide == leader else own

    cdef void gather(self, Index block, double* tile) noexcept nogil:
        """Those as a tile."""
        cdef const double* columns[LANES]
        cdef Index j
        self.find_columns(block, columns)
        for j in range(self.flock.dim):
            read_across(columns, j * LANES, tile + j * LANES)


cdef void follow_lower(
    Input values, Index first, Output lowest, int64_t* restrict guide, Index count
) noexcept nogil:
    """Particle i is informed by particle first + i."""
    cdef Index i
    for i in range(count):
        guide[i] = either(values[first + i] < lowest[i], first + i, guide[i])
        lowest[i] = at_most(values[first + i], lowest[i])


cdef class Ring(Topology):
    # Without constraints, the keys of the own bests and of the guides.
    cdef double* values
    cdef double* lowest

    def __init__(self, Flock flock, settings):
        Topology.__init__(self, flock, settings)
        self.values = flock.storage.reals(None, flock.capacity)
        self.lowest = flock.storage.reals(None, flock.capacity)

    cdef void spread(self) noexcept nogil:
        cdef Index i, n = self.flock.capacity
        if not self.flock.constrained:
            for i in range(n):
                self.values[i] = self.lowest[i] = rank_key(self.flock.own_score[i].value)
        self.look_ahead(n - 1)
        self.look_ahead(1)

    cdef void look_ahead(self, Index distance) noexcept nogil:
        cdef Index i, n = self.flock.capacity, rest = n - distance
        if self.flock.constrained:
            for i in range(n):
                self.inform(i + distance if i < rest else i - rest, i)
        else:
            follow_lower(self.values, distance, self.lowest, self.guide, rest)
            follow_lower(self.values, 0, self.lowest + rest, self.guide + rest, distance)


cdef class VonNeumann(Ring):
    """A grid whose rows run on into each other, which closes for any swarm size."""

    cdef Index row

    def __init__(self, Flock flock, settings):
        Ring.__init__(self, flock, settings)
        self.row = <Index>nearest(sqrt(flock.capacity))

    cdef void spread(self) noexcept nogil:
        Ring.spread(self)
        self.look_ahead(self.flock.capacity - self.row)
        self.look_ahead(self.row)


cdef class AdaptiveRandom(Topology):
    """Clerc's: each informs three at random, anew whenever the best has not improved."""

    cdef int64_t* links

    def __init__(self, Flock flock, settings):
        Topology.__init__(self, flock, settings)
        self.links = flock.storage.integers("links", 3 * flock.capacity)

    cdef void spread(self) noexcept nogil:
        cdef Index i, n = self.flock.capacity
        cdef Counters* counters = self.flock.counters
        for i in range(3 * n):
            if counters.iteration == 0 or counters.stalled > 0:
                self.links[i] = pick(self.flock.shared_stream, 0, n)
            self.inform(i // 3, self.links[i])


TOPOLOGIES.update({"ring": Ring, "von-neumann": VonNeumann, "random": AdaptiveRandom})
