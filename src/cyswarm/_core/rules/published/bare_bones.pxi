# Provides: BareBonesRule and BareBonesJumpRule.
# Uses: base/, engine/rule, rules/published/gaussian_jump
#
# Kennedy, bare bones: x = N((p + g) / 2, |p - g|). With jumps (Krohling and Mendel), a
# particle that has failed too often goes to p (1 + eta N), or uses a Cauchy draw.

cdef void bare_bones_kernel(
    Output x, Input p, Input g, const float* restrict noise, Input low, Input high, Index dim
) noexcept nogil:
    cdef double gap
    cdef Index i, j, k
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            gap = p[i] - g[i]
            x[i] = clip(mad(fabs(gap), noise[i], mad(0.5, gap, g[i])), low[j], high[j])


cdef void jump_kernel(
    Output x, Input p, Input jumps, double eta, Input draws, Index dim
) noexcept nogil:
    cdef double jumped, stayed
    cdef Index i, j, k
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            jumped, stayed = p[i] * (1.0 + eta * draws[i]), x[i]
            x[i] = jumped if jumps[k] != 0 else stayed


cdef void fill_cauchy(Stream* source, Output tile, Index dim) noexcept nogil:
    cdef Stream stream = source[0]
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            tile[j * LANES + k] = cauchy(&stream, k)
    source[0] = stream


cdef class BareBonesRule(Rule):
    cdef int setup(self, settings) except -1:
        self.independent = True
        return 0

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index offset = block * self.flock.tile
        fill_lattice_normal(self.flock.streams + block, <float*>scratch, self.flock.dim)
        bare_bones_kernel(
            self.flock.x + offset, self.flock.own + offset, self.flock.leader,
            <float*>scratch, self.flock.low, self.flock.high, self.flock.dim,
        )
        self.jump(block, <float*>scratch, scratch + scratch_tile(self.flock.dim))

    cdef void jump(self, Index block, const float* noise, double* scratch) noexcept nogil:
        pass


cdef class BareBonesJumpRule(BareBonesRule):
    cdef Index failures
    cdef double eta
    cdef bint heavy_tails, restarts

    cdef int setup(self, settings) except -1:
        self.failures, self.eta = settings.failures, settings.eta
        self.heavy_tails = settings.jump == "cauchy"
        self.restarts = settings.restart == "jump"
        return BareBonesRule.setup(self, settings)

    cdef void jump(self, Index block, const float* noise, double* scratch) noexcept nogil:
        cdef Index i, offset = block * self.flock.tile
        cdef double jumps[LANES]
        cdef bint any_jump = choose_jumpers(
            self.flock, block, self.failures + 1, jumps, self.restarts
        )
        if self.heavy_tails:
            fill_cauchy(self.flock.streams + block, scratch, self.flock.dim)
        elif any_jump:
            for i in range(self.flock.tile):
                scratch[i] = noise[i]
        if any_jump:
            jump_kernel(
                self.flock.x + offset, self.flock.own + offset, jumps, self.eta, scratch,
                self.flock.dim,
            )
            self.flock.confine(block)


register("bbpso", BareBonesRule, layout=1)
register("bbpso-jump", BareBonesJumpRule, layout=1)
