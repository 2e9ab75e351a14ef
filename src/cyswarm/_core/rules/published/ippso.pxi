# Provides: IPPSORule.
# Uses: base/, engine/flock, engine/stopping, engine/rule
#
# Lu and Qiu, improved probability PSO. Equation numbers are the paper's.

cdef void sample_around(
    Output x,
    Input best,
    Input spread,
    double eta,
    double weight,
    const float* restrict noise,
    Index dim,
) noexcept nogil:
    """Add weight * xi to x, with xi from equation 1 or 2."""
    cdef Index i, j, k
    for j in range(dim):
        for k in range(LANES):
            i = j * LANES + k
            x[i] += weight * (
                noise[i] * spread[k] + (noise[dim * LANES + i] * eta + 1.0) * best[i]
            )


cdef void restart_some(
    Output x, double chance, Input low, Input high, Stream* source, Index dim
) noexcept nogil:
    cdef Stream stream = source[0]
    cdef double u, fresh, kept, scale = 1.0 / chance
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            u = uniform(&stream, k)  # below `chance`, u / chance is uniform too
            fresh, kept = low[j] + (high[j] - low[j]) * (u * scale), x[j * LANES + k]
            x[j * LANES + k] = clip(fresh if u < chance else kept, low[j], high[j])  # (8)
    source[0] = stream


cdef inline double positive_gap(double gap) noexcept nogil:
    return gap if 0 < gap < INFINITY else 0.0


cdef class IPPSORule(Rule):
    cdef double c1, eta, evaporation, restart
    cdef double* u1
    cdef double* u2
    cdef double* leader_spread  # each particle's 1 / u1
    cdef double* own_spread  # and 1 / u2

    cdef int setup(self, settings) except -1:
        cdef Flock flock = self.flock
        self.independent = True
        self.c1, self.restart = settings.c1, settings.restart
        self.eta = given(settings.eta, 0.0 if flock.dim < 10 else 0.5)  # table 1
        self.evaporation = given(settings.evaporation, 0.01 if flock.dim < 10 else 0.9)
        self.u1, self.u2 = flock.storage.reals("u1", 1), flock.storage.reals("u2", 1)
        self.leader_spread = flock.storage.reals("leader_spread", flock.blocks * LANES)
        self.own_spread = flock.storage.reals("own_spread", flock.blocks * LANES)
        return 0

    cdef void prepare(self) noexcept nogil:
        cdef double f, u1 = self.evaporation * self.u1[0]  # (5)
        cdef double u2 = self.evaporation * self.u2[0]  # (6)
        cdef Index i
        for i in range(self.flock.capacity):
            f = self.flock.merit(self.flock.score + i)
            u1 += positive_gap(f - self.flock.leader_score.value)  # (3)
            u2 += positive_gap(f - self.flock.own_score[i].value)  # (4)
            self.leader_spread[i] = positive_gap(1.0 / u1)
            self.own_spread[i] = positive_gap(1.0 / u2)
        self.u1[0], self.u2[0] = at_most(u1, DBL_MAX), at_most(u2, DBL_MAX)

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef Index dim = self.flock.dim, offset = block * self.flock.tile
        cdef Stream* stream = self.flock.streams + block
        cdef double* x = self.flock.x + offset
        cdef float* noise = <float*>scratch
        clear(x, self.flock.tile)
        fill_normal(stream, noise, 2 * dim)
        sample_around(
            x, self.flock.leader, self.leader_spread + block * LANES, self.eta, self.c1,
            noise, dim,
        )
        fill_normal(stream, noise, 2 * dim)
        sample_around(
            x, self.flock.own + offset, self.own_spread + block * LANES, self.eta,
            1.0 - self.c1, noise, dim,
        )  # (7)
        restart_some(x, self.restart, self.flock.low, self.flock.high, stream, dim)


register("ippso", IPPSORule, layout=1)
