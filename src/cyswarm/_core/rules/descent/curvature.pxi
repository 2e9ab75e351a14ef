# Provides: Curvature, the limited-memory BFGS estimate H of the inverse Hessian.
# Uses: base/, engine/plane
#
# Symbols are those of Nocedal and Wright, Numerical Optimization.

cdef enum:
    # It keeps enough pairs to equal full BFGS on a quadratic, within this many numbers of each.
    PAIRS_PER_VARIABLE = 3
    LEAST_PAIRS = 30
    MOST_NUMBERS = 250_000


cdef struct Memory:
    int64_t pairs  # taken since the last reset
    double gamma   # H is built on gamma I

cdef Fields MEMORY = Fields(<Memory[:1]><Memory*>UNREAD)


@cython.final
cdef class Curvature:
    cdef Index dim, room
    cdef Plane plane  # H leads along it, if there is one
    cdef Memory* memory
    cdef double* s
    cdef double* y
    cdef double* rho
    cdef double* alpha

    def __init__(self, Storage storage, Index dim, Plane plane):
        self.dim, self.plane = dim, plane
        self.room = max(min(PAIRS_PER_VARIABLE * dim, MOST_NUMBERS // dim), LEAST_PAIRS)
        self.memory = <Memory*>storage.structs("curvature.memory", MEMORY, 1)
        self.s = storage.reals("curvature.s", self.room * dim)
        self.y = storage.reals("curvature.y", self.room * dim)
        self.rho = storage.reals("curvature.rho", self.room)
        self.alpha = storage.reals(None, self.room)

    cdef void reset(self, double gamma) noexcept nogil:
        self.memory.pairs, self.memory.gamma = 0, gamma

    cdef void learn(self, const double* s, const double* y) noexcept nogil:
        """A step and the change of the gradient over it, unless they show no curvature."""
        cdef Index slot = self.memory.pairs % self.room
        cdef double ss = dot(s, s, self.dim), sy = dot(s, y, self.dim), yy = dot(y, y, self.dim)
        if not (sy > DBL_EPSILON * sqrt(ss) * sqrt(yy) and 0 < ss / sy < INFINITY):
            return
        copy(s, self.s + slot * self.dim, self.dim)
        copy(y, self.y + slot * self.dim, self.dim)
        self.rho[slot] = 1 / sy
        # BFGS mends an H that is too large far sooner than one that is too small.
        self.memory.gamma = at_least(ss / sy, self.memory.gamma if self.memory.pairs else 0.0)
        self.memory.pairs += 1

    cdef void apply(self, double* q) noexcept nogil:
        """Replace q by H q, by the two-loop recursion."""
        cdef Index i, slot, dim = self.dim, end = self.memory.pairs
        cdef Index first = max(end - self.room, 0)
        cdef double beta
        for i in range(end - 1, first - 1, -1):
            slot = i % self.room
            self.alpha[slot] = self.rho[slot] * dot(self.s + slot * dim, q, dim)
            add_scaled(q, self.y + slot * dim, -self.alpha[slot], dim)
        scale(q, self.memory.gamma, dim)
        if self.plane is not None:
            self.plane.flatten(q)
        for i in range(first, end):
            slot = i % self.room
            beta = self.rho[slot] * dot(self.y + slot * dim, q, dim)
            add_scaled(q, self.s + slot * dim, self.alpha[slot] - beta, dim)
