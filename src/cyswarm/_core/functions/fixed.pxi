# Provides: the test functions of one fixed dimension, in the form of scalable.pxi.
# Uses: base/

cdef void goldstein_price(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index k
    cdef double x, y
    for k in range(LANES):
        x, y = z[k], z[LANES + k]
        f[k] = (
            1 + square(x + y + 1)
            * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)
        ) * (
            30 + square(2 * x - 3 * y)
            * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y)
        )


cdef void branin(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index k
    cdef double x, y
    for k in range(LANES):
        x, y = z[k], z[LANES + k]
        f[k] = (
            square(y - 5.1 / (4 * M_PI * M_PI) * x * x + 5 / M_PI * x - 6)
            + 10 * (1 - 1 / (8 * M_PI)) * cos_any(x)
            + 10
        )


cdef void rastrigin_18(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            f[k] += square(z[j * LANES + k]) - cos_small(18 * z[j * LANES + k])


cdef inline double shubert_factor(double x) noexcept nogil:
    cdef int i
    cdef double total = 0.0
    for i in range(1, 6):
        total += i * cos_any((i + 1) * x + i)
    return total


cdef void shubert(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index k
    for k in range(LANES):
        f[k] = shubert_factor(z[k]) * shubert_factor(z[LANES + k])


cdef void hartmann(Input z, Index dim, Input table, Output f) noexcept nogil:
    """`table` has a row for each of four wells: depth, `dim` rates, `dim` centres."""
    cdef Index _well, j, k
    cdef double distance[LANES]
    cdef const double* row = table
    for _well in range(4):
        fill_lanes(distance, 0.0)
        for j in range(dim):
            for k in range(LANES):
                distance[k] += row[1 + j] * square(z[j * LANES + k] - row[1 + dim + j])
        for k in range(LANES):
            f[k] -= row[0] * exp_negative(-distance[k])
        row += 1 + 2 * dim


cdef void schaffer(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index k
    cdef double r2
    for k in range(LANES):
        r2 = square(z[k]) + square(z[LANES + k])
        f[k] = 0.5 + (sin_pi_squared(sqrt(r2) / M_PI) - 0.5) / (1 + 0.001 * r2 * r2)
