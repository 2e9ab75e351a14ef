# Provides: CPSORule.
# Uses: base/, engine/flock, engine/rule, rules/published/velocity
#
# Liu et al., center PSO: the last particle sits at the mean of the others' new
# positions (Zou's equation 5).

cdef class CPSORule(InertiaRule):
    cdef double* weight
    cdef double* centre

    cdef int setup(self, settings) except -1:
        InertiaRule.setup(self, settings)
        self.independent, self.is_plain = False, self.has_usual_move()
        self.weight = self.flock.equal_weights(self.flock.capacity - 1)
        self.centre = self.flock.storage.reals(None, self.flock.dim)
        return 0

    cdef void settle(self) noexcept nogil:
        self.flock.weigh(self.flock.x, self.weight, self.centre)
        self.flock.place(self.flock.capacity - 1, self.centre)


register("cpso", CPSORule, layout=1)
