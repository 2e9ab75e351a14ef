# Particles drawn from a Gaussian that learns its shape and size, as in active CMA-ES with
# a Cholesky factor. Steps are in widths of the box.

cdef enum:
    MOST_CORRELATED = 100  # above this dimension, only the variances are learned


cdef struct Rates:
    double mass       # mu_eff, the effective number of parents
    double path       # c_c
    double drift      # c_sigma
    double rank_one   # c_1
    double rank_many  # c_mu
    double total      # of the weights


@cython.final
cdef class GaussianSearch(Search):
    cdef bint correlated
    cdef Index stride, diagonal, entries  # the layout of `covariance` and `root`
    cdef Rates* rates
    cdef double* weight
    cdef double* sigma
    cdef double* mean
    cdef double* covariance
    cdef double* root
    cdef double* path   # recent moves of the mean
    cdef double* drift  # the same, before they were shaped by `root`
    cdef double* draws
    cdef double* steps
    cdef double* row

    def __init__(self, Flock flock, settings):
        Search.__init__(self, flock, settings, "gaussian")
        cdef Storage storage = flock.storage
        self.correlated = flock.dim <= MOST_CORRELATED
        self.stride = flock.dim if self.correlated else 0
        self.diagonal = self.stride + 1
        self.entries = flock.dim * max(self.stride, 1)
        self.rates = <Rates*>storage.reals("rates", sizeof(Rates) // 8)
        self.weight = storage.reals("weight", flock.capacity)
        self.sigma = storage.reals("sigma", 1)
        self.mean = storage.reals("mean", flock.dim)
        self.covariance = storage.reals("covariance", self.entries)
        self.root = storage.reals("root", self.entries)
        self.path = storage.reals("path", flock.dim)
        self.drift = storage.reals("drift", flock.dim)
        self.draws, self.steps = flock.tiles("draws"), flock.tiles("steps")
        self.row = storage.reals(None, flock.dim)

    cdef void begin(self, Index size, double sigma, bint at_leader) noexcept nogil:
        """Start a run. `sigma` is a share of the start region."""
        cdef Index j
        cdef double x, span
        self.open(size)
        self.sigma[0] = sigma
        memset(self.covariance, 0, self.entries * sizeof(double))
        for j in range(self.flock.dim):
            span = self.flock.start_high[j] - self.flock.start_low[j]
            x = self.flock.leader[j * LANES]
            if not at_leader:
                x = self.flock.start_low[j] + span * (0.1 + 0.8 * uniform(self.flock.dice, 0))
            self.mean[j] = unfold(x, self.flock.low[j], self.flock.high[j])
            self.covariance[j * self.diagonal] = (
                square(span / self.flock.width(j)) if span > 0 else 1.0
            )
            self.path[j] = self.drift[j] = 0.0
        self.factor()
        self.set_rates(size)

    cdef void resume(self, double widest) noexcept nogil:
        """Go on from the leader with the shape that was learned, and a limited reach."""
        cdef Index j
        self.open(self.run.size)
        self.sigma[0] *= at_most(widest / self.reach(), 1.0)
        for j in range(self.flock.dim):
            self.mean[j] = unfold(
                self.flock.leader[j * LANES], self.flock.low[j], self.flock.high[j]
            )

    cdef void set_rates(self, Index size) noexcept nogil:
        """Hansen's defaults: the better half attracts and the worse half repels."""
        cdef double n = self.flock.dim, mass, one, many, repulsion
        cdef double good = 0, good_squares = 0, bad = 0, bad_squares = 0
        cdef Index i
        for i in range(size):
            self.weight[i] = rough_log(0.5 * (size + 1) / (i + 1))
            if i < size // 2:
                good += self.weight[i]
                good_squares += square(self.weight[i])
            else:
                bad -= self.weight[i]
                bad_squares += square(self.weight[i])
        mass = square(good) / good_squares
        one = 2 / (square(n + 1.3) + mass)
        many = 2 * (mass - 1.75 + 1 / mass) / (square(n + 2) + mass)
        if not self.correlated:
            one, many = one * (n + 2) / 3, many * (n + 2) / 3
        many = at_most(many, 1 - one)
        repulsion = at_most(
            at_most(1 + one / many, 1 + 2 * square(bad) / bad_squares / (mass + 2)),
            (1 - one - many) / (n * many),
        )
        for i in range(size):
            self.weight[i] *= 1 / good if i < size // 2 else repulsion / bad
        self.rates[0] = Rates(
            mass, (4 + mass / n) / (n + 4 + 2 * mass / n), (mass + 2) / (n + mass + 3),
            one, many, 1 - repulsion,
        )

    cdef bint factor(self) noexcept nogil:
        cdef Index j
        if self.correlated:
            memcpy(self.root, self.covariance, self.entries * sizeof(double))
            return cholesky(self.root, self.flock.dim)
        for j in range(self.flock.dim):
            self.root[j] = sqrt(self.covariance[j])
        return True

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        cdef double* draws = self.draws + block * self.flock.tile
        cdef double* steps = self.steps + block * self.flock.tile
        cdef double* x = self.flock.x + block * self.flock.tile
        cdef float* noise = <float*>scratch
        cdef double step[LANES]
        cdef double entry, low, high
        cdef Index i, j, k
        fill_normal(self.flock.streams + block, noise, self.flock.dim)
        for i in range(self.flock.tile):
            draws[i] = noise[i]
        for j in range(self.flock.dim):
            fill_lanes(step, 0.0)
            for i in range(0 if self.correlated else j, j + 1):
                entry = self.root[i * self.stride + j]
                for k in range(LANES):
                    step[k] = mad(entry, draws[i * LANES + k], step[k])
            low, high = self.flock.low[j], self.flock.high[j]
            for k in range(LANES):
                steps[j * LANES + k] = step[k]
                x[j * LANES + k] = fold(
                    self.mean[j] + self.sigma[0] * (high - low) * step[k], low, high
                )

    cdef void stretch(self, const double* row, double weight) noexcept nogil:
        cdef Index j
        if self.correlated:
            add_outer(self.covariance, row, weight, self.flock.dim, self.stride)
        else:
            for j in range(self.flock.dim):
                self.covariance[j] += weight * square(row[j])

    cdef void follow_parents(self, double* tiles, double* trace, double rate) noexcept nogil:
        """Put the parents' weighted mean in `row`, and blend it into a trace."""
        cdef Index i, j, dim = self.flock.dim
        cdef double gain = sqrt(rate * (2 - rate) * self.rates.mass)
        cdef double* parent
        memset(self.row, 0, dim * sizeof(double))
        for i in range(self.run.size // 2):
            parent = column(tiles, self.order[i], dim)
            for j in range(dim):
                self.row[j] += self.weight[i] * parent[j * LANES]
        for j in range(dim):
            trace[j] = (1 - rate) * trace[j] + gain * self.row[j]

    cdef double squared_length(self, const double* point, Index step) noexcept nogil:
        cdef double total = 0.0
        cdef Index j
        for j in range(self.flock.dim):
            total += square(point[j * step])
        return total

    cdef void reshape(self) noexcept nogil:
        cdef Rates* rates = self.rates
        cdef Index i, dim = self.flock.dim
        cdef double weight, kept = 1 - rates.rank_one - rates.rank_many * rates.total
        for i in range(self.entries):
            self.covariance[i] *= kept
        self.stretch(self.path, rates.rank_one)
        for i in range(self.run.size):
            weight = rates.rank_many * self.weight[i]
            if weight < 0:  # so that no long draw can make a variance negative
                weight *= dim / self.squared_length(
                    column(self.draws, self.order[i], dim), LANES
                )
            read_column(column(self.steps, self.order[i], dim), self.row, dim)
            self.stretch(self.row, weight)

    cdef void keep_integers_moving(self) noexcept nogil:
        """Hold each integer's deviation where its neighbours are still drawn."""
        cdef Index j
        cdef double least = at_most(self.rates.mass / self.flock.dim, 0.2) / self.sigma[0]
        for j in range(self.flock.dim):
            if self.flock.integral[j]:
                self.covariance[j * self.diagonal] = at_least(
                    self.covariance[j * self.diagonal], square(least / self.flock.width(j))
                )

    cdef double reach(self) noexcept nogil:
        """The largest deviation of a variable that is not fixed."""
        cdef Index j
        cdef double widest = 0.0
        for j in range(self.flock.dim):
            if self.flock.width(j) > 0:
                widest = at_least(self.covariance[j * self.diagonal], widest)
        return self.sigma[0] * sqrt(widest)

    cdef bint learn(self) noexcept nogil:
        cdef Rates* rates = self.rates
        cdef Index j, dim = self.flock.dim
        cdef double length, damping, reach
        if self.review():
            return True
        self.follow_parents(self.draws, self.drift, rates.drift)
        # 1 if selection is as good as random; more if the steps should grow.
        length = sqrt(self.squared_length(self.drift, 1) / dim) / (1 - 0.22 / dim)
        self.follow_parents(
            self.steps, self.path, rates.path if length < 1.4 + 2.0 / (dim + 1) else 0.0
        )
        for j in range(dim):
            self.mean[j] += self.sigma[0] * self.flock.width(j) * self.row[j]
        self.reshape()
        damping = 1 + rates.drift + 2 * at_least(sqrt((rates.mass - 1) / (dim + 1)) - 1, 0.0)
        self.sigma[0] *= M_E * exp_negative(at_most(rates.drift / damping * (length - 1) - 1, 0))
        reach = self.reach()
        if reach > 0.5:  # any wider, and the folds would hide every slope
            self.sigma[0] *= 0.5 / reach
        if self.flock.integral != NULL:
            self.keep_integers_moving()
        return (
            not self.factor()
            or not reach > 1e-18
            or self.run.stalled > 50 + 40 * dim // self.run.size
        )
