# Provides: Kernel, and the test functions of any dimension.
# Uses: base/
#
# Each reads a tile `z` and adds to the zeroed lanes of `f`. `table` holds one constant per
# coordinate, set by the catalog.

ctypedef void (*Kernel)(Input z, Index dim, Input table, Output f) noexcept nogil


cdef void sphere(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            f[k] = plus_square(f[k], z[j * LANES + k])


cdef void ellipsoid(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            f[k] = mad(table[j], square(z[j * LANES + k]), f[k])


cdef void quartic(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            f[k] = mad(table[j], square(square(z[j * LANES + k])), f[k])


cdef void rosenbrock(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double x
    for j in range(dim - 1):
        for k in range(LANES):
            x = z[j * LANES + k]
            f[k] += mad(100.0, square(mad(-x, x, z[(j + 1) * LANES + k])), square(x - 1.0))


cdef void rastrigin(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double x
    cdef double waves[LANES]
    fill_lanes(waves, 0.0)
    for j in range(dim):
        for k in range(LANES):
            x = z[j * LANES + k]
            f[k], waves[k] = plus_square(f[k], x), plus_square(waves[k], sin_pi_unsigned(x))
    for k in range(LANES):
        f[k] += 20.0 * waves[k]  # 10 - 10 cos(2 pi x) = 20 sin(pi x) ** 2


cdef inline double round_half_up(double x) noexcept nogil:
    cdef double rounded = nearest(x)
    return rounded + (1.0 if x - rounded == 0.5 else 0.0)


cdef void rastrigin_steps(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double x, stepped
    for j in range(dim):
        for k in range(LANES):
            x = fabs(z[j * LANES + k])
            stepped = 0.5 * round_half_up(2.0 * x)
            x = x if x < 0.5 else stepped
            f[k] += mad(20.0, sin_pi_squared(x), x * x)


cdef void step(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    for j in range(dim):
        for k in range(LANES):
            f[k] = plus_square(f[k], round_half_up(z[j * LANES + k]))


cdef void griewank(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double x
    cdef double product[LANES]
    fill_lanes(product, 1.0)
    for j in range(dim):
        for k in range(LANES):
            x = z[j * LANES + k]
            f[k] = plus_square(f[k], x)
            product[k] *= cos_of_turns(x * (table[j] * (0.5 / M_PI)))
    for k in range(LANES):
        f[k] = f[k] / 4000.0 + (1.0 - product[k])


cdef void ackley(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double waves[LANES]
    cdef double share = 1.0 / dim
    fill_lanes(waves, 0.0)
    for j in range(dim):
        for k in range(LANES):
            f[k] = plus_square(f[k], z[j * LANES + k])
            waves[k] = plus_square(waves[k], sin_pi_unsigned(z[j * LANES + k]))
    for k in range(LANES):
        f[k] = 20.0 * (1.0 - exp_negative(-0.2 * sqrt(f[k] * share))) + M_E * (
            1.0 - exp_negative(-2.0 * share * waves[k])
        )


cdef void schwefel_1_2(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double running[LANES]
    fill_lanes(running, 0.0)
    for j in range(dim):
        for k in range(LANES):
            running[k] += z[j * LANES + k]
            f[k] = plus_square(f[k], running[k])


cdef void schwefel_2_21(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double size
    for j in range(dim):
        for k in range(LANES):
            size = fabs(z[j * LANES + k])
            f[k] = size if size != size else at_least(size, f[k])


cdef void schwefel_2_22(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double product[LANES]
    fill_lanes(product, 1.0)
    for j in range(dim):
        for k in range(LANES):
            f[k] += fabs(z[j * LANES + k])
            product[k] *= fabs(z[j * LANES + k])
    for k in range(LANES):
        f[k] += at_least(product[k], 0.0)  # an overflowed product times 0 is 0


cdef void schwefel_2_26(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double x
    cdef double largest[LANES]
    fill_lanes(largest, 0.0)
    for j in range(dim):
        for k in range(LANES):
            x = z[j * LANES + k]
            largest[k] = at_least(fabs(x), largest[k])
            f[k] += mad(-x, sin_pi(sqrt(fabs(x)) * (1.0 / M_PI)), 418.9829)
    for k in range(LANES):
        if largest[k] > 1e6:  # dividing by pi has cost too many digits
            f[k] = 0.0
            for j in range(dim):
                f[k] += 418.9829 - z[j * LANES + k] * sin(sqrt(fabs(z[j * LANES + k])))


cdef void penalized(Input z, Index dim, Input table, Output f) noexcept nogil:
    cdef Index j, k
    cdef double y, excess
    cdef double previous[LANES]  # (y - 1) ** 2 of the coordinate before
    cdef double penalty[LANES]
    fill_lanes(previous, 1.0)
    fill_lanes(penalty, 0.0)
    for j in range(dim):
        for k in range(LANES):
            y = mad(0.25, z[j * LANES + k], 0.25)  # the paper's y - 1
            f[k] += mad(10.0 * previous[k], sin_pi_squared(y), y * y)
            previous[k] = y * y
            excess = at_least(fabs(z[j * LANES + k]) - 10.0, 0.0)
            penalty[k] = plus_square(penalty[k], square(excess))
    for k in range(LANES):
        f[k] = (M_PI / dim) * f[k] + 100.0 * penalty[k]
