# Provides: HierarchicalRule.
# Uses: base/, engine/flock, engine/rule, rules/published/boundary, rules/published/flight,
#     rules/published/velocity
#
# Ratnaweera et al., HPSO-TVAC: the velocity rule with w = 0. A coordinate whose velocity is
# exactly 0 gets one that is uniform in [-R, R].

cdef class HierarchicalRule(InertiaRule):
    cdef Schedule R  # in widths of the box

    cdef int setup(self, settings) except -1:
        self.R = read_schedule(settings.restart)
        return InertiaRule.setup(self, settings)

    cdef bint kernel_has(self, Boundary boundary, double velocity_limit) noexcept:
        return boundary == CLIP  # a velocity that a wall has absorbed is not one to restart

    cdef void stay_inside(self, Index block) noexcept nogil:
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef double* v = self.v + block * self.flock.tile
        cdef double share, R = along(self.R, self.flock.gauges.progress)
        cdef Index i, j
        for i in range(self.flock.tile):
            if v[i] == 0:
                j, share = i // LANES, 2 * uniform(self.flock.streams + block, i % LANES) - 1
                advance(x + i, v + i, share * R * self.flock.width(j), self.reaches[j])
        InertiaRule.stay_inside(self, block)


register("hpso-tvac", HierarchicalRule, layout=1)
