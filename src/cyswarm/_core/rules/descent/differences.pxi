# Provides: Differences, the points around x that give its gradient and its constraints'.
# Uses: base/, engine/flock
#
# Steps and gradients are in each variable's `unit`.

# Forward steps balance truncation and rounding near the root of the machine's precision. This
# one errs on the short side, since a steep valley's curvature is the larger error.
cdef const double FORWARD_STEP = 1e-9
# Under constraints the step sets the clearance and cannot adapt, so it errs on neither side.
cdef const double CONSTRAINED_STEP = 1e-8
# Central steps adapt until the second difference is this share of the value: far above its
# rounding, and far too small to feel third derivatives.
cdef const double WANTED_BEND = 3e-10
cdef const double LONGEST_STEP = 1e-6      # for a variable that shows no curvature
cdef const double MOST_STEP_CHANGE = 100  # at once, as the second difference may be all rounding
cdef const double SHORTEST_STEP = 1e-13  # of x itself, which is a few hundred roundings


@cython.final
cdef class Differences:
    cdef Flock flock
    cdef Index dim, free_count, rows
    cdef int64_t* free      # the variables that are real and not fixed
    cdef double* unit       # 0 for the others
    cdef double* low        # the box, and walls at the cliffs that have been found
    cdef double* high
    cdef double* h
    cdef double* near       # the values at the first step of each variable,
    cdef double* far        # and at the second, for central differences
    cdef double* readings   # the constraints' margins at the first, as (rows, dim)
    cdef double* direction

    def __init__(self, Flock flock):
        cdef Storage storage = flock.storage
        cdef Index j, dim = flock.dim
        self.flock, self.dim = flock, dim
        self.free = storage.integers(None, dim)
        for j in range(dim):
            if flock.is_real(j):
                self.free[self.free_count] = j
                self.free_count += 1
        self.unit = storage.reals("differences.unit", dim)
        self.low = storage.reals("differences.low", dim)
        self.high = storage.reals("differences.high", dim)
        self.h = storage.reals("differences.h", dim)
        self.near = storage.reals("differences.near", dim)
        self.far = storage.reals("differences.far", dim)
        self.direction = storage.reals(None, dim)

    cdef void reserve(self, Index rows):
        self.rows = rows
        self.readings = self.flock.storage.reals("differences.readings", rows * self.dim)

    cdef void reset(self) noexcept nogil:
        cdef Index j
        for j in range(self.dim):
            self.unit[j] = self.flock.width(j) if self.flock.is_real(j) else 0.0
            self.low[j], self.high[j] = self.flock.low[j], self.flock.high[j]
            self.h[j] = CONSTRAINED_STEP if self.flock.constrained else FORWARD_STEP

    cdef inline bint holds(self, const double* x, Index j, double toward) noexcept nogil:
        """A wall keeps this variable from moving that way."""
        return x[j] <= self.low[j] if toward < 0 else x[j] >= self.high[j]

    cdef void advance(self, double* point, const double* d, double t) noexcept nogil:
        cdef Index j
        for j in range(self.dim):
            point[j] = clip(point[j] + t * d[j] * self.unit[j], self.low[j], self.high[j])

    cdef double reach(self, const double* d) noexcept nogil:
        """The longest side of a step, in widths of the box."""
        cdef Index k, j
        cdef double most = 0.0
        for k in range(self.free_count):
            j = self.free[k]
            most = at_least(fabs(d[j]) * self.unit[j] / self.flock.width(j), most)
        return most

    cdef inline double length(self, const double* x, Index j) noexcept nogil:
        """In the variable's own units. The box has room for two such steps on one side."""
        cdef double step = at_least(self.h[j] * self.unit[j], SHORTEST_STEP * fabs(x[j]))
        return at_most(step, 0.25 * self.flock.width(j))

    cdef double offset(self, const double* x, Index j, bint is_far) noexcept nogil:
        """Forward and backward; beside a wall, one and two steps away from it."""
        cdef double step = self.length(x, j)
        if x[j] + step > self.high[j]:
            step *= -2 if is_far else -1
        elif is_far:
            step *= 2 if x[j] - step < self.low[j] else -1
        return (x[j] + step) - x[j]

    cdef void displace(self, const double* x, Index number, double* point) noexcept nogil:
        """Move a copy of x to one of its points: by variable, the near ones and then the far."""
        cdef Index j = self.free[number % self.free_count]
        cdef double step = self.offset(x, j, number >= self.free_count)
        if self.flock.plane is None:
            point[j] += step
        else:
            self.flock.plane.tangent(j, self.direction)
            self.advance(point, self.direction, step / self.unit[j])

    cdef void take(self, Index number, double value, const double* margins) noexcept nogil:
        cdef Index i, j = self.free[number % self.free_count]
        if number >= self.free_count:
            self.far[j] = value
            return
        self.near[j] = value
        for i in range(self.rows):
            self.readings[i * self.dim + j] = margins[i]

    cdef void gradient(self, const double* x, double value, bint central, double* g) noexcept nogil:
        cdef Index k, j
        cdef double a, b, near, far
        clear(g, self.dim)
        for k in range(self.free_count):
            j = self.free[k]
            a = self.offset(x, j, False) / self.unit[j]
            g[j] = near = (self.near[j] - value) / a
            if central:
                b = self.offset(x, j, True) / self.unit[j]
                far = (self.far[j] - value) / b
                if isfinite(far):  # the slope at 0 of the parabola through the three
                    g[j] = (b * near - a * far) / (b - a) if isfinite(near) else far
        if self.flock.plane is not None:
            self.flock.plane.flatten(g)

    cdef bint is_level(self, double value) noexcept nogil:
        cdef Index k
        for k in range(self.free_count):
            if self.near[self.free[k]] != value:
                return False
        return True

    cdef void find_cliffs(
        self, const double* x, double value, double height, double* g
    ) noexcept nogil:
        """Where a central step climbs by this much on one side, put a wall, and use the other."""
        cdef Index k, j
        cdef bint is_far
        for k in range(self.free_count):
            j = self.free[k]
            is_far = self.far[j] - value > height
            if is_far != (self.near[j] - value > height):
                g[j] = (self.near[j] if is_far else self.far[j]) - value
                g[j] *= self.unit[j] / self.offset(x, j, not is_far)
                (self.high if self.offset(x, j, is_far) > 0 else self.low)[j] = x[j]

    cdef void jacobian(self, const double* x, const double* margins, double* J) noexcept nogil:
        cdef Index i, k, j
        for i in range(self.rows):
            for k in range(self.free_count):
                j = self.free[k]
                J[i * self.dim + j] = (self.readings[i * self.dim + j] - margins[i]) * (
                    self.unit[j] / self.offset(x, j, False)
                )

    cdef double most_change(self, const double* x, const double* row) noexcept nogil:
        """Of a constraint with this gradient, over one difference step."""
        cdef Index k, j
        cdef double most = 0.0
        for k in range(self.free_count):
            j = self.free[k]
            most = at_least(fabs(row[j]) * self.length(x, j) / self.unit[j], most)
        return most

    cdef void adapt(self, const double* x, double value) noexcept nogil:
        """Fit each step to the curvature that the central differences have shown."""
        cdef Index k, j
        cdef double a, b, bend
        for k in range(self.free_count):
            j = self.free[k]
            a, b = self.offset(x, j, False), self.offset(x, j, True)
            bend = ((self.near[j] - value) - (self.far[j] - value) * (a / b)) * (2 * a / (a - b))
            self.h[j] = fabs(a) / self.unit[j] * clip(
                sqrt(WANTED_BEND * fabs(value / bend)) if bend else INFINITY,
                1 / MOST_STEP_CHANGE,
                MOST_STEP_CHANGE,
            )
            self.h[j] = clip(self.h[j], square(DBL_EPSILON), LONGEST_STEP)
