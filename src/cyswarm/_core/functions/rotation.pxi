# Provides: `multiply_tile`, a tile's points times a matrix, and `new_panels`, its layout.
# Uses: base/
#
# AVX2 is at its peak here, so this one product also has a form for AVX-512, with the same bits.
# Nothing else has: it lowers some processors' clocks, which would slow a user's own function.

cdef extern from "portable.h" nogil:
    ctypedef void Avx512 "CYSWARM_AVX512 void"
    bint has_avx512 "cyswarm_has_avx512" ()

cdef enum:
    PANEL = SPARE_COORDINATES + 1  # columns of the matrix whose sums stay in registers together
    LARGE_MATRIX = 20  # rows; AVX-512 may lower the clock, which a small product cannot repay

cdef bint HAS_AVX512 = has_avx512()


cdef double* new_panels(Storage storage, matrix, Index dim) except NULL:
    padded = np.pad(matrix, [(0, 0), (0, (PANEL - dim % PANEL) % PANEL)])
    return storage.constants(padded.reshape(dim, -1, PANEL).transpose(1, 0, 2), padded.size)


cdef inline void add_row(double x, const double* row, double* sums) noexcept nogil:
    """To one lane's column of sums."""
    sums[0] = mad(x, row[0], sums[0])
    sums[LANES] = mad(x, row[1], sums[LANES])
    sums[2 * LANES] = mad(x, row[2], sums[2 * LANES])
    sums[3 * LANES] = mad(x, row[3], sums[3 * LANES])
    sums[4 * LANES] = mad(x, row[4], sums[4 * LANES])


cdef void multiply_panel(Input x, Input panel, Output z, Index dim) noexcept nogil:
    cdef double sums[PANEL * LANES]
    cdef Index j, k
    memset(sums, 0, sizeof(sums))
    for j in range(dim):
        for k in range(LANES):
            add_row(x[j * LANES + k], panel + j * PANEL, sums + k)
    memcpy(z, sums, sizeof(sums))


cdef Avx512 multiply_two_panels(Input x, Input panels, Output z, Index dim) noexcept nogil:
    cdef double sums[2 * PANEL * LANES]
    cdef Index j, k
    memset(sums, 0, sizeof(sums))
    for j in range(dim):
        for k in range(LANES):
            add_row(x[j * LANES + k], panels + j * PANEL, sums + k)
            add_row(x[j * LANES + k], panels + (dim + j) * PANEL, sums + PANEL * LANES + k)
    memcpy(z, sums, sizeof(sums))


cdef inline void multiply_tile(Input x, Input panels, Output z, Index dim) noexcept nogil:
    cdef Index done = 0
    while HAS_AVX512 and dim >= LARGE_MATRIX and done + PANEL < dim:
        multiply_two_panels(x, panels + done * dim, z + done * LANES, dim)
        done += 2 * PANEL
    while done < dim:
        multiply_panel(x, panels + done * dim, z + done * LANES, dim)
        done += PANEL
