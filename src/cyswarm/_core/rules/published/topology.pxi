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

    cdef void inform_both_sides(self, Index distance) noexcept nogil:
        cdef Index i, other, n = self.flock.capacity
        for i in range(n):
            other = i + distance - (n if i + distance >= n else 0)
            self.inform(i, other)
            self.inform(other, i)

    cdef void gather(self, Index block, double* tile) noexcept nogil:
        """The points that a block's particles follow."""
        cdef Index k, guide
        for k in range(LANES):
            guide = self.guide[block * LANES + k]
            copy_column(
                self.flock.leader
                if guide == self.flock.counters.leader
                else column(self.flock.own, guide, self.flock.dim),
                tile + k,
                self.flock.dim,
            )


cdef class Ring(Topology):
    cdef void spread(self) noexcept nogil:
        self.inform_both_sides(1)


cdef class VonNeumann(Topology):
    """A grid whose rows run on into each other, which closes for any swarm size."""

    cdef void spread(self) noexcept nogil:
        self.inform_both_sides(1)
        self.inform_both_sides(<Index>nearest(sqrt(self.flock.capacity)))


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
