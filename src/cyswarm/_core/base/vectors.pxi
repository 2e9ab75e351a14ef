# Provides: sums and products of plain vectors, in a fixed order on every machine.
# Uses: base/tiles, base/elementary

cdef inline double dot(const double* a, const double* b, Index size) noexcept nogil:
    cdef double sums[LANES]
    cdef double total = 0.0
    cdef Index i, k, whole = size - size % LANES
    if whole:
        fill_lanes(sums, 0.0)
        for i in range(whole // LANES):
            for k in range(LANES):
                sums[k] = mad(a[i * LANES + k], b[i * LANES + k], sums[k])
        total = sum_lanes(sums)
    for i in range(whole, size):
        total = mad(a[i], b[i], total)
    return total


cdef inline void add_scaled(Output total, Input row, double factor, Index size) noexcept nogil:
    cdef Index i
    for i in range(size):
        total[i] = mad(factor, row[i], total[i])


cdef inline void scale(double* row, double factor, Index size) noexcept nogil:
    cdef Index i
    for i in range(size):
        row[i] *= factor


cdef inline void copy(Input source, Output target, Index size) noexcept nogil:
    memcpy(target, source, size * sizeof(double))


cdef inline void clear(double* row, Index size) noexcept nogil:
    memset(row, 0, size * sizeof(double))


cdef inline double largest(const double* row, Index size) noexcept nogil:
    """The greatest magnitude; infinite if there is a NaN."""
    cdef double most = 0.0
    cdef Index i
    for i in range(size):
        most = at_least(at_most(fabs(row[i]), INFINITY), most)
    return most
