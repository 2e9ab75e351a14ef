# Provides: Program, the quadratic program of a step under constraints.
# Uses: base/, rules/descent/curvature
#
# Minimize g'd + d'Bd / 2 subject to J d >= b and lower <= d <= upper, where B is the inverse
# of H. This is the dual method of Goldfarb and Idnani (1983): from the free minimum, add the
# most violated constraint, and drop any whose multiplier would turn negative. It is written
# with the Cholesky factor of N'HN, so that it needs only products with H.

cdef enum:
    MOST_ACTIVE = 400  # each costs O(D + active^2); bounds beyond these are left to clipping

cdef const double MET = 1e-11          # a violation below this share of the step is rounding
cdef const double NO_NEW_REACH = 1e-13  # a normal with less outside the active ones is among them


@cython.final
cdef class Program:
    """Constraint i is a row of J; then come the lower bounds, and then the upper ones."""

    cdef Curvature H
    cdef Index dim, rows, room, count
    cdef const double* J
    cdef double* b
    cdef double* norm  # of each row of J
    cdef double* lower
    cdef double* upper
    cdef int64_t* active
    cdef double* u     # the multipliers of the active constraints
    cdef double* Hn    # H times the normal of each
    cdef double* R
    cdef double* r
    cdef double* z

    def __init__(self, Storage storage, Curvature H, Index rows):
        cdef Index dim = H.dim, room = min(dim, MOST_ACTIVE) + 1
        self.H, self.dim, self.rows, self.room = H, dim, rows, room
        self.b, self.norm = storage.reals(None, rows), storage.reals(None, rows)
        self.lower, self.upper = storage.reals(None, dim), storage.reals(None, dim)
        self.active, self.u = storage.integers(None, room), storage.reals(None, room)
        self.Hn, self.R = storage.reals(None, room * dim), storage.reals(None, room * room)
        self.r, self.z = storage.reals(None, room), storage.reals(None, dim)

    cdef inline double along_normal(self, Index i, const double* vector) noexcept nogil:
        if i < self.rows:
            return dot(self.J + i * self.dim, vector, self.dim)
        i -= self.rows
        return vector[i] if i < self.dim else -vector[i - self.dim]

    cdef inline void add_normal(self, Index i, double* vector, double factor) noexcept nogil:
        if i < self.rows:
            add_scaled(vector, self.J + i * self.dim, factor, self.dim)
        else:
            i -= self.rows
            vector[i % self.dim] += factor if i < self.dim else -factor

    cdef inline double shortfall(self, Index i, const double* d) noexcept nogil:
        cdef Index j = i - self.rows
        cdef double least = (
            self.b[i] if j < 0 else self.lower[j] if j < self.dim else -self.upper[j - self.dim]
        )
        return least - self.along_normal(i, d)

    cdef Index most_violated(self, const double* d) noexcept nogil:
        cdef Index i, k, worst = -1
        cdef double distance, most = MET * largest(d, self.dim)
        for i in range(self.rows + 2 * self.dim):
            if i < self.rows and not self.norm[i] > 0:  # no step can change it
                continue
            distance = self.shortfall(i, d) / (self.norm[i] if i < self.rows else 1.0)
            if distance > most:
                for k in range(self.count):
                    if self.active[k] == i:
                        break
                else:
                    worst, most = i, distance
        return worst

    cdef double project(self, Index k) noexcept nogil:
        """Fill column k of R. Return what is left of n'Hn outside the constraints before k."""
        cdef Index i
        cdef const double* Hn = self.Hn + k * self.dim
        for i in range(k):
            self.r[i] = self.along_normal(self.active[i], Hn)
        solve_transposed(self.R, self.r, k, self.room)
        for i in range(k):
            self.R[i * self.room + k] = self.r[i]
        return self.along_normal(self.active[k], Hn) - dot(self.r, self.r, k)

    cdef void drop(self, Index gone) noexcept nogil:
        """Remove an active constraint, and move down the later ones and the one being added."""
        cdef Index k
        self.count -= 1
        for k in range(gone, self.count + 1):
            self.active[k], self.u[k] = self.active[k + 1], self.u[k + 1]
            copy(self.Hn + (k + 1) * self.dim, self.Hn + k * self.dim, self.dim)
            if k < self.count:
                self.R[k * (self.room + 1)] = sqrt(at_least(self.project(k), DBL_MIN))

    cdef bint add(self, Index new, double* d) noexcept nogil:
        """Move d until it meets this constraint too. False if it cannot."""
        cdef Index i, k = self.count, blocking
        cdef double* Hn = self.Hn + k * self.dim
        cdef double reach, full, partial, t, whole
        clear(Hn, self.dim)
        self.add_normal(new, Hn, 1.0)
        self.H.apply(Hn)
        self.active[k], self.u[k], whole = new, 0.0, self.along_normal(new, Hn)
        while True:
            k = self.count
            reach = self.project(k)
            solve_upper(self.R, self.r, k, self.room)
            full = INFINITY
            if reach > NO_NEW_REACH * whole and k < self.dim:
                full = self.shortfall(new, d) / reach
            blocking, partial = -1, INFINITY
            for i in range(k):
                if self.r[i] > 0 and self.u[i] / self.r[i] < partial:
                    blocking, partial = i, self.u[i] / self.r[i]
            t = at_most(full, partial)
            if not t < INFINITY:
                return False
            if full < INFINITY:
                copy(self.Hn + k * self.dim, self.z, self.dim)
                for i in range(k):
                    add_scaled(self.z, self.Hn + i * self.dim, -self.r[i], self.dim)
                add_scaled(d, self.z, t, self.dim)
            add_scaled(self.u, self.r, -t, k)
            self.u[k] += t
            if full <= partial:
                self.R[k * (self.room + 1)] = sqrt(reach)
                self.count += 1
                return True
            self.drop(blocking)

    cdef void refine(self, double* d) noexcept nogil:
        """Undo the rounding that a long free step leaves in the active constraints."""
        cdef Index k
        for k in range(self.count):
            self.r[k] = self.shortfall(self.active[k], d)
        solve_factored(self.R, self.r, self.count, self.room)
        for k in range(self.count):
            add_scaled(d, self.Hn + k * self.dim, self.r[k], self.dim)

    cdef bint solve(self, const double* J, const double* g, double* d) noexcept nogil:
        """`b`, `lower` and `upper` are set. `g` is NULL for the shortest step. False if none."""
        cdef Index _change, i
        self.J, self.count = J, 0
        for i in range(self.rows):
            self.norm[i] = sqrt(dot(J + i * self.dim, J + i * self.dim, self.dim))
        clear(d, self.dim)
        if g != NULL:
            add_scaled(d, g, -1.0, self.dim)
            self.H.apply(d)
        for _change in range(4 * self.room):  # only rounding makes it cycle for this long
            i = self.most_violated(d)
            if i < 0 or self.count == MOST_ACTIVE:
                break
            if not self.add(i, d):
                return False
            self.refine(d)
        return largest(d, self.dim) < INFINITY
