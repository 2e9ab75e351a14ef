# Provides: Function, a built-in test function: a kernel, optionally shifted and rotated.
# Uses: base/, functions/scalable, functions/fixed, functions/rotation

cdef dict KERNELS = {
    "ackley": <size_t>ackley,
    "branin": <size_t>branin,
    "ellipsoid": <size_t>ellipsoid,
    "goldstein_price": <size_t>goldstein_price,
    "griewank": <size_t>griewank,
    "hartmann": <size_t>hartmann,
    "penalized": <size_t>penalized,
    "quartic": <size_t>quartic,
    "rastrigin": <size_t>rastrigin,
    "rastrigin_18": <size_t>rastrigin_18,
    "rastrigin_steps": <size_t>rastrigin_steps,
    "rosenbrock": <size_t>rosenbrock,
    "schaffer": <size_t>schaffer,
    "schwefel_1_2": <size_t>schwefel_1_2,
    "schwefel_2_21": <size_t>schwefel_2_21,
    "schwefel_2_22": <size_t>schwefel_2_22,
    "schwefel_2_26": <size_t>schwefel_2_26,
    "shubert": <size_t>shubert,
    "sphere": <size_t>sphere,
    "step": <size_t>step,
}


cdef void translate(Input x, Input by, double sign, Output z, Index dim) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            z[j * LANES + k] = x[j * LANES + k] + sign * by[j]


cdef void fence_in(Output z, double fence, Output penalty, Index dim) noexcept nogil:
    cdef Index j, k
    cdef double inside
    for j in range(dim):
        for k in range(LANES):
            inside = clip(z[j * LANES + k], -fence, fence)
            penalty[k] += square(z[j * LANES + k] - inside)
            z[j * LANES + k] = inside


@cython.final
cdef class Function:
    """kernel((x - shift) @ matrix + centre) + bias, without noise.

    Beyond a finite `fence`, the kernel's argument is clipped and the square of the
    excess is added, for kernels that have lower values outside their box.
    """

    cdef readonly Index dim
    cdef Storage storage
    cdef Kernel kernel
    cdef double* table
    cdef double* shift
    cdef double* centre
    cdef double* panels
    cdef double bias, fence
    cdef tuple arguments

    def __init__(self, str kernel, Index dim, table, shift, matrix, centre, bias, fence):
        self.arguments = kernel, dim, table, shift, matrix, centre, bias, fence
        self.storage = Storage()
        self.kernel = <Kernel><size_t>KERNELS[kernel]
        self.dim, self.bias, self.fence = dim, bias, fence
        self.table = self.storage.constants(table, np.size(table))
        if shift is not None:
            self.shift = self.storage.constants(shift, dim)
        if shift is not None and farthest(centre):
            self.centre = self.storage.constants(centre, dim)
        if matrix is not None:
            self.panels = new_panels(self.storage, matrix, dim)

    def __reduce__(self):
        return Function, self.arguments

    cdef inline void evaluate(self, const double* x, double* f, double* scratch) noexcept nogil:
        """The values of one tile. `scratch` is two work tiles."""
        cdef Index k
        cdef double extra[LANES]
        fill_lanes(extra, self.bias)
        if self.shift != NULL:
            x = self.transform(x, extra, scratch)
        fill_lanes(f, 0.0)
        self.kernel(x, self.dim, self.table, f)
        for k in range(LANES):
            f[k] += extra[k]

    cdef const double* transform(
        self, const double* x, double* penalty, double* scratch
    ) noexcept nogil:
        cdef Index dim = self.dim
        cdef double* z = scratch
        cdef double* spare = scratch + scratch_tile(dim)
        translate(x, self.shift, -1.0, z, dim)
        if self.panels != NULL:
            multiply_tile(z, self.panels, spare, dim)
            z, spare = spare, z
        if self.centre != NULL:
            translate(z, self.centre, 1.0, spare, dim)
            z = spare
        if self.fence < INFINITY:
            fence_in(z, self.fence, penalty, dim)
        return z

    def __call__(self, points):
        # The values of (n, dim) points.
        cdef cnp.ndarray rows = as_points(points, self.dim)
        cdef Index block, k, dim = self.dim, count = len(rows)
        cdef cnp.ndarray work = new_array(3 * scratch_tile(dim), cnp.NPY_FLOAT64)
        cdef cnp.ndarray values = new_array(blocks_for(count) * LANES, cnp.NPY_FLOAT64)
        cdef double* x = reals_of(rows)
        cdef double* f = reals_of(values)
        cdef double* tile = reals_of(work)
        cdef unsigned arithmetic
        with nogil:
            arithmetic = flush_subnormals()  # as in a run
            for block in range(blocks_for(count)):
                for k in range(min(LANES, count - block * LANES)):
                    write_column(x + (block * LANES + k) * dim, tile + k, dim)
                self.evaluate(tile, f + block * LANES, tile + scratch_tile(dim))
            restore_arithmetic(arithmetic)
        return values[:count]
