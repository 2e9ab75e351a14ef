# Provides: Model, a quadratic fitted to a Gaussian's latest points, and how far it is trusted.
# Uses: base/
#
# While it ranks new points rightly, the Gaussian takes some generations on the model alone.
# That is the generational control of Loshchilov, Schoenauer and Sebag (2012), with the weighted
# least squares of Hansen's lq-CMA-ES (2019).

cdef enum:
    MOST_MODELLED = 12  # a fit costs D^6

# It keeps two points per term, and has cross terms once it has a few more points than terms.
cdef const double POINTS_PER_TERM = 2
cdef const double LEAST_POINTS_PER_TERM = 1.2
cdef const double MODEL_RIDGE = 1e-10  # relative; it only keeps the normal equations solvable
cdef const double BEST_WEIGHT = 20     # of the best point, falling evenly to 1 for the worst
# Its generations grow from none at this Kendall's tau to a few for a perfect ranking. More
# would take the Gaussian beyond the points that it was fitted to.
cdef const double TRUSTED_FROM = 0.35
cdef const double MOST_GENERATIONS = 5
cdef const double TRUST_RATE = 0.5  # of the last batch in the running tau


cdef struct Fit:
    int64_t points  # taken since the last reset
    int64_t terms   # of the present fit; 0 if there is none
    double trust    # the running tau on points that it had not seen

cdef Fields FIT = Fields(<Fit[:1]><Fit*>UNREAD)


@cython.final
cdef class Model:
    cdef Index dim, most_terms, room
    cdef Fit* state
    cdef double* points  # a ring, in the Gaussian's unfolded space
    cdef double* values
    cdef double* origin  # the frame of the present fit: its mean, and sigma R in each width
    cdef double* frame
    cdef double* coefficients
    cdef double* normal
    cdef double* features
    cdef double* z

    def __init__(self, Storage storage, Index dim):
        self.dim, self.most_terms = dim, (dim + 1) * (dim + 2) // 2
        self.room = <Index>(POINTS_PER_TERM * self.most_terms) + LANES
        self.state = <Fit*>storage.structs("model.state", FIT, 1)
        self.points = storage.reals("model.points", self.room * dim)
        self.values = storage.reals("model.values", self.room)
        self.origin = storage.reals("model.origin", dim)
        self.frame = storage.reals("model.frame", dim * dim)
        self.coefficients = storage.reals("model.coefficients", self.most_terms)
        self.normal = storage.reals(None, self.most_terms * self.most_terms)
        self.features, self.z = storage.reals(None, self.most_terms), storage.reals(None, dim)

    cdef void reset(self) noexcept nogil:
        self.state[0] = Fit(points=0, terms=0, trust=0.0)

    cdef void add(self, const double* point, double value) noexcept nogil:
        cdef Index slot = self.state.points % self.room
        if isfinite(value):
            copy(point, self.points + slot * self.dim, self.dim)
            self.values[slot] = value
            self.state.points += 1

    cdef void expand(self, const double* point) noexcept nogil:
        """The terms at a point: 1, z, the squares, and then the cross terms."""
        cdef Index i, j, dim = self.dim, at = 1 + 2 * dim
        for j in range(dim):
            self.z[j] = point[j] - self.origin[j]
        solve_transposed(self.frame, self.z, dim, dim)
        self.features[0] = 1.0
        for i in range(dim):
            self.features[1 + i], self.features[1 + dim + i] = self.z[i], square(self.z[i])
            for j in range(i):
                self.features[at + j] = self.z[i] * self.z[j]
            at += i

    cdef double predict(self, const double* point) noexcept nogil:
        self.expand(point)
        return dot(self.features, self.coefficients, self.state.terms)

    cdef void fit(self) noexcept nogil:
        """In the frame that has been set."""
        cdef Index i, k, worse, count = min(self.state.points, self.room), terms = self.most_terms
        cdef double weight, least = INFINITY
        if count < LEAST_POINTS_PER_TERM * terms:
            terms = 1 + 2 * self.dim
        self.state.terms = 0
        if count < LEAST_POINTS_PER_TERM * terms:
            return
        clear(self.normal, terms * terms)
        clear(self.coefficients, terms)
        for i in range(count):
            least = at_most(self.values[i], least)
        for i in range(count):
            worse = 0
            for k in range(count):
                worse += self.values[k] > self.values[i]
            weight = square(1 + (BEST_WEIGHT - 1) * worse / count)
            self.expand(self.points + i * self.dim)
            add_outer(self.normal, self.features, weight, terms, terms)
            add_scaled(self.coefficients, self.features, weight * (self.values[i] - least), terms)
        for i in range(terms):
            self.normal[i * (terms + 1)] *= 1 + MODEL_RIDGE
        if cholesky(self.normal, terms):
            solve_factored(self.normal, self.coefficients, terms, terms)
            if largest(self.coefficients, terms) < INFINITY:
                self.state.terms = terms

    cdef void judge(self, const double* predicted, Index count) noexcept nogil:
        """From its predictions for new points, which are in the order of their true values."""
        cdef Index i, k, agreeing = 0
        for i in range(count):
            for k in range(i):
                agreeing += 1 if predicted[k] < predicted[i] else -1
        self.state.trust += TRUST_RATE * (2.0 * agreeing / (count * (count - 1)) - self.state.trust)

    cdef Index generations(self) noexcept nogil:
        """That it can stand in for."""
        cdef double share = (self.state.trust - TRUSTED_FROM) / (1 - TRUSTED_FROM)
        return <Index>(at_least(share, 0.0) * MOST_GENERATIONS + 0.5) if self.state.terms else 0
