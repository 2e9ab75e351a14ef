# Provides: SteeredRule and BinaryRule.
# Uses: base/, engine/flock, engine/rule, rules/published/boundary, rules/published/velocity
#
# The velocity rule as the drop-in layers need it. The caller writes the coefficients,
# also between iterations, and position and velocity have separate rules at the walls.

cdef enum Rebound:  # of a velocity whose coordinate left the box
    UNMODIFIED
    ADJUST  # to the step that was really made
    INVERT
    ZERO

cdef tuple REBOUNDS = ("unmodified", "adjust", "invert", "zero")


cdef class SteeredRule(InertiaRule):
    cdef Rebound rebound
    cdef uint8_t* is_scaled
    cdef double* scales  # then rows of w, c1 and c2 by variable
    cdef bint clips  # the velocity kernel does all there is to do

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        cdef double* slowest = flock.storage.constants(settings.slowest, flock.dim)
        cdef double* fastest = flock.storage.constants(settings.fastest, flock.dim)
        cdef Index j
        InertiaRule.setup(self, settings)
        self.is_scaled = flock.storage.flags("is_scaled", 1)
        self.scales = flock.storage.reals("scales", 3 * flock.dim)
        self.rebound = <Rebound><int>REBOUNDS.index(settings.rebound)
        self.clips = self.boundary == CLIP and self.rebound == UNMODIFIED
        for j in range(flock.dim):
            self.reaches[j].slowest, self.reaches[j].fastest = slowest[j], fastest[j]
            if not self.clips:
                self.reaches[j].low, self.reaches[j].high = -DBL_MAX, DBL_MAX
        return 0

    cdef bint kernel_has(self, Boundary boundary, double velocity_limit) noexcept:
        return boundary == CLIP  # the others are `return_particle`'s

    cdef void prepare(self) noexcept nogil:
        VelocityRule.prepare(self)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        """The kernel has one of each coefficient, so scales go into v and the two targets."""
        cdef Index i, j, dim = self.flock.dim
        cdef const double* x = self.flock.x + block * self.flock.tile
        cdef const double* g = self.guides(block, scratch)
        cdef const double* p = self.own(block)
        cdef double* own = scratch + scratch_tile(dim)
        if self.is_scaled[0]:
            for i in range(self.flock.tile):
                j = i // LANES
                self.v[block * self.flock.tile + i] *= self.scales[j]
                own[i] = x[i] + self.scales[dim + j] * (p[i] - x[i])
                scratch[i] = x[i] + self.scales[2 * dim + j] * (g[i] - x[i])
            p, g = own, scratch
        self.fly(block, p, g, NULL)

    cdef void stay_inside(self, Index block) noexcept nogil:
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef double outside[LANES]
        cdef Index k
        if not self.clips:
            find_outside(x, self.flock.low, self.flock.high, outside, self.flock.dim)
            for k in range(LANES):
                if outside[k] > 0:
                    self.return_particle(
                        x + k, self.v + block * self.flock.tile + k, self.flock.streams + block, k
                    )

    cdef void return_particle(self, double* x, double* v, Stream* stream, Index k) noexcept nogil:
        cdef const double* low = self.flock.low
        cdef const double* high = self.flock.high
        cdef double to, unused = 0.0, undone = 0.0  # the share of the step that is taken back
        cdef Index i, j
        cdef bint left
        if self.boundary == SHRINK:
            for j in range(self.flock.dim):
                i = j * LANES
                undone = at_least((x[i] - clip(x[i], low[j], high[j])) / v[i], undone)
        for j in range(self.flock.dim):
            i = j * LANES
            to = x[i]
            left = not low[j] <= to <= high[j]
            if self.boundary == SHRINK:
                x[i] = clip(to - undone * v[i], low[j], high[j])
            elif self.boundary == HALFWAY and left:
                x[i] = clip(0.5 * (to - v[i] + clip(to, low[j], high[j])), low[j], high[j])
            elif self.boundary == RESAMPLE or left:  # RESAMPLE moves the whole particle
                bring_back(self.boundary, x + i, &unused, low[j], high[j], stream, k)
            if self.rebound == ADJUST:
                v[i] += x[i] - to
            elif left and self.rebound != UNMODIFIED:
                v[i] *= -0.5 if self.rebound == INVERT else 0.0


cdef class BinaryRule(SteeredRule):
    """Kennedy and Eberhart (1997): a bit is 1 with probability 1 / (1 + exp(-v))."""

    cdef void stay_inside(self, Index block) noexcept nogil:
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef const double* v = self.v + block * self.flock.tile
        cdef Stream stream = self.flock.streams[block]
        cdef double odds
        cdef Index i, j, k
        for j in range(self.flock.dim):
            for k in range(LANES):
                i = j * LANES + k
                odds = exp_negative(-fabs(v[i]))
                x[i] = uniform(&stream, k) * (1 + odds) < (1.0 if v[i] >= 0 else odds)
        self.flock.streams[block] = stream


register("steered", SteeredRule, layout=1)
register("binary", BinaryRule, layout=1)
