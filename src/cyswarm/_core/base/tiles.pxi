# Provides: the layout of particles in memory, and copies and sums over it.
# Uses: nothing
#
# Particles are stored in blocks of LANES. A block's coordinates form a tile, with
# coordinate j of lane k at tile[j * LANES + k], so one vector instruction serves
# several particles and no sum runs across a vector.

cdef enum:
    LANES = 8
    HALF = 4  # of those
    SPARE_COORDINATES = 4  # of a work tile, for kernels that write whole groups of rows
    SCRATCH_TILES = 4      # work tiles per thread

ctypedef Py_ssize_t Index
ctypedef const double* restrict Input
ctypedef double* restrict Output


cdef inline Index scratch_tile(Index dim) noexcept nogil:
    """The doubles in a work tile."""
    return (dim + SPARE_COORDINATES) * LANES


cdef inline Index blocks_for(Index particles) noexcept nogil:
    return (particles + LANES - 1) // LANES


cdef inline double* column(double* tiles, Index particle, Index dim) noexcept nogil:
    """A particle's first coordinate; the next is LANES further on."""
    return tiles + (particle & -LANES) * dim + (particle & (LANES - 1))


cdef inline void fill_lanes(double* lanes, double value) noexcept nogil:
    cdef Index k
    for k in range(LANES):
        lanes[k] = value


cdef inline void read_column(
    const double* restrict source, double* restrict row, Index dim
) noexcept nogil:
    cdef Index j
    for j in range(0, dim - 3, 4):  # compilers do not unroll it themselves
        row[j], row[j + 1] = source[j * LANES], source[(j + 1) * LANES]
        row[j + 2], row[j + 3] = source[(j + 2) * LANES], source[(j + 3) * LANES]
    for j in range(dim & ~3, dim):
        row[j] = source[j * LANES]


cdef void read_rows(double* tiles, double* rows, Index count, Index dim) noexcept nogil:
    """The first `count` particles, a row each."""
    cdef Index i
    for i in range(count):
        read_column(column(tiles, i, dim), rows + i * dim, dim)


cdef inline void write_column(
    const double* restrict row, double* restrict target, Index dim
) noexcept nogil:
    cdef Index j
    for j in range(dim):
        target[j * LANES] = row[j]


cdef inline void copy_column(
    const double* restrict source, double* restrict target, Index dim
) noexcept nogil:
    cdef Index j
    for j in range(dim):
        target[j * LANES] = source[j * LANES]


cdef inline void read_across(const double** s, Index at, Output to) noexcept nogil:
    """One coordinate of a column for each lane. Written out, four of them become one vector."""
    to[0], to[1], to[2], to[3] = s[0][at], s[1][at], s[2][at], s[3][at]
    to[4], to[5], to[6], to[7] = s[4][at], s[5][at], s[6][at], s[7][at]


cdef void broadcast(
    const double* restrict source, Index step, double* restrict tile, Index dim
) noexcept nogil:
    """Put one point, a row (step 1) or a column (step LANES), in every lane."""
    cdef Index j
    for j in range(dim):
        fill_lanes(tile + j * LANES, source[j * step])


cdef void copy_lanes(
    const double* restrict source,
    double* restrict target,
    const double* restrict chosen,
    Index dim,
) noexcept nogil:
    """Copy the lanes whose entry in `chosen` is not 0."""
    cdef Index j, k
    cdef double new, old
    for j in range(dim):
        for k in range(LANES):
            new = source[j * LANES + k]
            old = target[j * LANES + k]
            target[j * LANES + k] = new if chosen[k] != 0 else old


cdef void add_weighted_pair(
    Input a, Input b, Input a_weight, Input b_weight, Output total, Index dim
) noexcept nogil:
    """Add two tiles, each lane with its own weight, to rows of HALF lanes."""
    cdef double part
    cdef Index i, j, k
    for j in range(dim):
        for k in range(HALF):
            i = j * LANES + k
            part = mad(a_weight[k], a[i], total[j * HALF + k])
            part = mad(a_weight[HALF + k], a[HALF + i], part)
            part = mad(b_weight[k], b[i], part)
            total[j * HALF + k] = mad(b_weight[HALF + k], b[HALF + i], part)


cdef inline void sum_halves(Input halves, Output row, Index dim) noexcept nogil:
    cdef const double* lane
    cdef Index j
    for j in range(dim):
        lane = halves + j * HALF
        row[j] = (lane[0] + lane[2]) + (lane[1] + lane[3])


cdef inline double sum_lanes(const double* lanes) noexcept nogil:
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + (
        (lanes[1] + lanes[5]) + (lanes[3] + lanes[7])
    )
