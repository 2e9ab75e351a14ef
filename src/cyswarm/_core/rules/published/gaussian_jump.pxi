# Provides: GaussianJumpRule, and `choose_jumpers`.
# Uses: base/, engine/flock, engine/rule, rules/published/flight, rules/published/velocity
#
# Krohling, Gaussian swarm with jumps: v = |N| (p - x) + |N| (g - x). A particle that
# has failed too often jumps instead, by v = eta N times the box's width.

cdef bint choose_jumpers(
    Flock flock, Index block, Index failures, double* jumps, bint restarts
) noexcept nogil:
    """Mark the lanes with this many failures and perhaps restart their count. True if any."""
    cdef int64_t* failed = flock.failures + block * LANES
    cdef bint any_jump = False
    cdef Index k
    for k in range(LANES):
        jumps[k] = failed[k] >= failures
        if jumps[k]:
            failed[k] *= not restarts
            any_jump = True
    return any_jump


cdef void gaussian_kernel(
    Output x,
    Output v,
    Input p,
    Input g,
    Input jumps,
    Input jump_size,
    const Reach* restrict reaches,
    const float* restrict noise,
    Index dim,
) noexcept nogil:
    cdef Reach reach
    cdef double first, second, pull, jump
    cdef Index i, j, k
    for j in range(dim):
        reach = reaches[j]
        for k in range(LANES):
            i = j * LANES + k
            first, second = noise[i], noise[dim * LANES + i]
            pull = fabs(first) * (p[i] - x[i]) + fabs(second) * (g[i] - x[i])
            jump = jump_size[j] * first
            advance(x + i, v + i, jump if jumps[k] != 0 else pull, reach)


cdef class GaussianJumpRule(VelocityRule):
    cdef Index failures
    cdef double* jump_size

    cdef int setup(self, settings) except -1:
        cdef double eta = settings.eta
        cdef Index j
        self.failures = settings.failures
        self.jump_size = self.flock.storage.reals(None, self.flock.dim)
        for j in range(self.flock.dim):
            self.jump_size[j] = eta * self.flock.width(j)
        return VelocityRule.setup(self, settings)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index dim = self.flock.dim, offset = block * self.flock.tile
        cdef float* noise = <float*>(scratch + scratch_tile(dim))
        cdef double jumps[LANES]
        choose_jumpers(self.flock, block, self.failures, jumps, True)
        fill_normal(self.flock.streams + block, noise, 2 * dim)
        gaussian_kernel(
            self.flock.x + offset, self.v + offset, self.own(block),
            self.guides(block, scratch), jumps, self.jump_size, self.reaches, noise, dim,
        )
        self.stay_inside(block)


register("gaussian-jump", GaussianJumpRule, layout=1)
