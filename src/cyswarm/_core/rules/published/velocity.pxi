# Provides: VelocityRule and InertiaRule, the bases of all rules with a velocity.
# Uses: base/, engine/flock, engine/stopping, engine/rule, rules/published/topology,
#     rules/published/boundary, rules/published/flight
#
# The variants of the velocity rule differ in w, c1, c2 and in the tiles that they pass as p and g.

cdef struct Coefficients:
    double w
    double c1
    double c2

cdef Fields COEFFICIENTS = Fields(<Coefficients[:1]><Coefficients*>UNREAD)


cdef class VelocityRule(Rule):
    """What all rules with a velocity share: its limit, the boundary, the topology."""

    cdef double* v
    cdef Reach* reaches
    cdef Boundary boundary
    cdef Boundary walls  # the one that the kernel has
    cdef Topology topology  # None: all follow the leader

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef double speed, limit = given(settings.velocity_limit, INFINITY)
        cdef Index j
        self.v = flock.tiles("velocity")
        self.boundary = <Boundary><int>BOUNDARIES.index(settings.boundary)
        self.reaches = <Reach*>flock.storage.allocate(None, None, flock.dim * sizeof(Reach))
        self.walls = self.boundary if self.kernel_has(self.boundary, limit) else CLIP
        for j in range(flock.dim):
            speed = at_most(limit * flock.width(j), DBL_MAX / 4)
            self.reaches[j] = Reach(
                -speed,
                speed,
                flock.low[j] if self.boundary == self.walls else -INFINITY,
                flock.high[j] if self.boundary == self.walls else INFINITY,
            )
        topology = TOPOLOGIES.get(getattr(settings, "topology", None))
        if topology is not None:
            self.topology = topology(flock, settings)
        self.independent = self.topology is None
        return 0

    cdef bint kernel_has(self, Boundary boundary, double velocity_limit) noexcept:
        """If not, the kernel has no limits to clip to, and `stay_inside` follows it."""
        return boundary == CLIP

    cdef void prepare(self) noexcept nogil:
        cdef Index i
        if self.topology is not None:
            self.topology.update()
        # A resting particle's velocity decays to a subnormal number and stays there, which
        # is slow. Adding and taking away 1e-250 turns it to 0 before that.
        if self.flock.counters.iteration % 64 == 63:
            for i in range(self.flock.blocks * self.flock.tile):
                self.v[i] = (self.v[i] + 1e-250) - 1e-250

    cdef inline const double* own(self, Index block) noexcept nogil:
        return self.flock.own + block * self.flock.tile

    cdef const double* guides(self, Index block, double* scratch) noexcept nogil:
        """The tile g of a block. It may use the first work tile."""
        if self.topology is None:
            return self.flock.leader
        self.topology.gather(block, scratch)
        return scratch

    cdef void stay_inside(self, Index block) noexcept nogil:
        if self.boundary != self.walls:
            apply_boundary(self.boundary, self.flock, block, self.v + block * self.flock.tile)


cdef class InertiaRule(VelocityRule):
    """w, c1 and c2 are each constant or linear over the run."""

    cdef Schedule w, c1, c2
    cdef Coefficients* now
    cdef bint draws_once
    cdef bint is_plain  # it has the usual move, and `usual_kernel` or its like does that

    cdef int setup(self, settings) except -1:
        w, c1, c2 = settings._coefficients()
        self.w, self.c1, self.c2 = read_schedule(w), read_schedule(c1), read_schedule(c2)
        self.draws_once = getattr(settings, "draws", None) == "particle"
        self.now = <Coefficients*>self.flock.storage.structs("coefficients", COEFFICIENTS, 1)
        VelocityRule.setup(self, settings)
        self.is_plain = type(self) is InertiaRule and self.has_usual_move()
        return 0

    cdef bint has_usual_move(self) noexcept:
        """c1 is c2, and the kernel sees to the walls."""
        cdef bint is_alike = self.c1.start == self.c2.start and self.c1.end == self.c2.end
        return is_alike and self.boundary == self.walls and not self.draws_once

    cdef bint kernel_has(self, Boundary boundary, double velocity_limit) noexcept:
        if self.draws_once or boundary == CLIP:
            return boundary == CLIP
        return boundary == ABSORB or (boundary == REFLECT and velocity_limit <= 1)

    cdef void prepare(self) noexcept nogil:
        cdef double t = self.flock.gauges.progress
        self.now[0] = Coefficients(along(self.w, t), along(self.c1, t), along(self.c2, t))
        VelocityRule.prepare(self)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        self.fly(block, self.own(block), self.guides(block, scratch), NULL)

    cdef bint learn(self) noexcept nogil:
        # No own best is below the record, unless noise or a steering caller has changed either.
        cdef bint is_unbeaten = self.flock.leader_score.value <= self.flock.record_score.value
        cdef bint by_value = self.is_plain and not (self.flock.constrained or self.flock.noisy)
        if by_value and is_unbeaten and self.flock.counters.iteration > 0:
            return False
        return Rule.learn(self)

    cdef void move_blocks(self, Index begin, Index end, double* scratch) noexcept nogil:
        cdef Index block, tile = self.flock.tile
        cdef OneGuide leader = OneGuide(self.flock.leader)
        cdef OwnGuides guides
        if not self.is_plain:
            Rule.move_blocks(self, begin, end, scratch)
        elif self.topology is None:
            fly_as_usual(
                self.walls, self.flock.x + begin * tile, self.v + begin * tile, self.own(begin),
                leader, self.now.w, self.now.c1, self.reaches, self.flock.streams + begin,
                self.flock.dim, end - begin,
            )
        else:
            for block in range(begin, end):
                self.topology.find_columns(block, guides.columns)
                fly_as_usual(
                    self.walls, self.flock.x + block * tile, self.v + block * tile, self.own(block),
                    guides, self.now.w, self.now.c1, self.reaches, self.flock.streams + block,
                    self.flock.dim, 1,
                )

    @cython.final
    cdef void fly(
        self, Index block, const double* p, const double* g, const double* w
    ) noexcept nogil:
        """Move a block. `w` is each particle's inertia, or NULL for the swarm's."""
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef double* v = self.v + block * self.flock.tile
        cdef Stream* stream = self.flock.streams + block
        cdef double c1 = self.now.c1, c2 = self.now.c2
        cdef Index dim = self.flock.dim
        cdef double shared[LANES]
        if w == NULL:
            fill_lanes(shared, self.now.w)
            w = shared
        if self.draws_once:
            straight_kernel(x, v, p, g, w, c1, c2, self.reaches, stream, dim)
        elif self.walls == ABSORB:
            velocity_kernel(<Absorbing*>NULL, x, v, p, g, w, c1, c2, self.reaches, stream, dim)
        elif self.walls == REFLECT:
            velocity_kernel(<Reflecting*>NULL, x, v, p, g, w, c1, c2, self.reaches, stream, dim)
        else:
            velocity_kernel(<Clipping*>NULL, x, v, p, g, w, c1, c2, self.reaches, stream, dim)
        self.stay_inside(block)


register("inertia", InertiaRule, layout=1)
