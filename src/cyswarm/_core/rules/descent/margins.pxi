# Provides: Margins, the constraints as a descent sees them, and the steps that they allow.
# Uses: base/, engine/flock, rules/descent/curvature, rules/descent/program,
#     rules/descent/differences
#
# Each side of a constraint is a margin c >= 0. The hard ones come first: they are inequalities,
# where the objective has no value once they are broken. Each equality is a pair of soft ones,
# the sides of the band that eq_tol allows, and may be broken at a price.

# Inequalities are kept this many difference steps inside, so that those points are feasible.
cdef const double CLEARANCE = 2.5
cdef const double ENOUGH_CLEARANCE = 0.85  # of that, which still covers two steps
cdef const double BAND_CLEARANCE = 5e-4    # of an equality's band
cdef const double LAST_CLEARANCE = 1e-6    # of the usual, for the step after the last gradient
# A pull back with an old Jacobian falls short, so it aims this much of the shortfall further.
cdef const double OVERSHOOT = 0.3
# If the linear constraints contradict each other, a step mends a smaller share of what is broken.
cdef const double NEARLY_ALL = 0.9
cdef const double SMALLER_SHARE = 0.4
cdef const double SMALLEST_SHARE = 1e-3
cdef const double PRICE = 1.5  # of a broken equality, over its multiplier; above 1 it is exact


@cython.final
cdef class Margins:
    cdef Differences differences
    cdef Program program
    cdef Index dim, hard, rows, slots
    cdef double* batch      # at the batch's points; NaN until they are known
    cdef double* at_x
    cdef double* at_best    # of the line
    cdef double* J
    cdef double* clearance
    cdef double* multipliers
    cdef double* prices     # of broken soft margins, in the merit

    def __init__(self, Differences differences, Curvature H, Index slots, Index hard, Index soft):
        cdef Flock flock = differences.flock
        cdef Storage storage = flock.storage
        cdef Index rows = hard + soft
        self.differences, self.program = differences, Program(storage, H, rows)
        self.dim, self.hard, self.rows, self.slots = flock.dim, hard, rows, slots
        differences.reserve(rows)
        self.batch = storage.reals("margins.batch", slots * rows)
        self.at_x = storage.reals("margins.at_x", rows)
        self.at_best = storage.reals("margins.at_best", rows)
        self.J = storage.reals("margins.J", rows * flock.dim)
        self.clearance = storage.reals("margins.clearance", rows)
        self.multipliers = storage.reals("margins.multipliers", rows)
        self.prices = storage.reals("margins.prices", soft)
        self.forget_batch()

    cdef void forget_batch(self) noexcept nogil:
        cdef Index i
        for i in range(self.slots * self.rows):
            self.batch[i] = NAN

    cdef inline double* of(self, Index slot) noexcept nogil:
        return self.batch + slot * self.rows

    cdef bint linearize(self, const double* x) noexcept nogil:
        """Set J and the clearances. False if a constraint has no slope there."""
        cdef Index i
        self.differences.jacobian(x, self.at_x, self.J)
        for i in range(self.hard):
            if self.at_x[i] == INFINITY:
                clear(self.J + i * self.dim, self.dim)
            self.clearance[i] = CLEARANCE * self.differences.most_change(x, self.J + i * self.dim)
        for i in range(self.hard, self.rows, 2):
            self.clearance[i] = BAND_CLEARANCE * at_least(self.at_x[i] + self.at_x[i + 1], 0.0)
            self.clearance[i + 1] = self.clearance[i]
        return largest(self.J, self.rows * self.dim) < INFINITY

    cdef inline bint is_clear(self, const double* margins, Index i) noexcept nogil:
        return margins[i] >= (ENOUGH_CLEARANCE * self.clearance[i] if i < self.hard else 0.0)

    cdef bint are_clear(self, const double* margins, bint soft_too) noexcept nogil:
        cdef Index i
        for i in range(self.rows if soft_too else self.hard):
            if not self.is_clear(margins, i):
                return False
        return True

    cdef double distance(self, const double* margins) noexcept nogil:
        """From the feasible set, as a sum over the margins. It is the merit until x is inside."""
        cdef Index i
        cdef double total = 0.0, slope
        for i in range(self.rows):
            slope = sqrt(dot(self.J + i * self.dim, self.J + i * self.dim, self.dim))
            if slope > 0 and not margins[i] >= self.clearance[i]:
                total += (self.clearance[i] - margins[i]) / slope
        return total

    cdef double penalty(self, const double* margins) noexcept nogil:
        cdef Index i
        cdef double total = 0.0
        for i in range(self.hard, self.rows):
            if not margins[i] >= self.clearance[i]:
                total += self.prices[i - self.hard] * (self.clearance[i] - margins[i])
        return total

    cdef double step(
        self, const double* x, const double* margins, const double* g, double* d
    ) noexcept nogil:
        """Solve for d from x: down g, or without one the shortest way inside.

        Return the share of what is broken that it mends; 0 if there is no step.
        """
        cdef const double* unit = self.differences.unit
        cdef double short, share = 1.0, overshoot = OVERSHOOT if g == NULL else 0.0
        cdef Index i
        for i in range(self.dim):
            self.program.lower[i], self.program.upper[i] = -INFINITY, INFINITY
            if unit[i] > 0:
                self.program.lower[i] = (self.differences.low[i] - x[i]) / unit[i]
                self.program.upper[i] = (self.differences.high[i] - x[i]) / unit[i]
        while share >= SMALLEST_SHARE:
            for i in range(self.rows):
                short = self.clearance[i] - margins[i]
                if not short < INFINITY:
                    return 0.0
                if g != NULL and i < self.hard and self.is_clear(margins, i):
                    short = at_most(short, 0.0)  # going further in would cost more than is left
                if short > 0:
                    short *= share * (1 + overshoot * (i < self.hard))
                self.program.b[i] = short
            if self.program.solve(self.J, g, d):
                return share
            if overshoot:
                overshoot = 0.0
            else:
                share = NEARLY_ALL if share == 1 else SMALLER_SHARE * share
        return 0.0

    cdef void close_in(self) noexcept nogil:
        scale(self.clearance, LAST_CLEARANCE, self.hard)

    cdef bint note_multipliers(self, const double* g, double* Bd) noexcept nogil:
        """Keep those of the step just solved, and set Bd = N u - g. True if there are any."""
        cdef Index i, k
        cdef double u
        clear(self.multipliers, self.rows)
        clear(Bd, self.dim)
        add_scaled(Bd, g, -1.0, self.dim)
        for k in range(self.program.count):
            self.program.add_normal(self.program.active[k], Bd, self.program.u[k])
            if self.program.active[k] < self.rows:
                self.multipliers[self.program.active[k]] = self.program.u[k]
        for i in range(0, self.rows - self.hard, 2):  # Powell's rule, as in SLSQP
            u = PRICE * (self.multipliers[self.hard + i] + self.multipliers[self.hard + i + 1])
            self.prices[i] = self.prices[i + 1] = at_least(0.5 * (self.prices[i] + u), u)
        return self.program.count > 0

    cdef void add_lagrangian(self, double* gradient, double sign) noexcept nogil:
        """Add `sign` times the constraints' part of the Lagrangian's gradient."""
        cdef Index i
        for i in range(self.rows):
            add_scaled(gradient, self.J + i * self.dim, -sign * self.multipliers[i], self.dim)
