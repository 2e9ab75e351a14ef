# Provides: rank-one updates and the Cholesky factor of a symmetric matrix, which is held as the
#     upper triangle of a row-major square.
# Uses: base/tiles

cdef inline void add_outer(
    double* restrict matrix, const double* restrict row, double weight, Index size, Index stride
) noexcept nogil:
    cdef Index i, j
    cdef double factor
    for i in range(size):
        factor = weight * row[i]
        for j in range(i, size):
            matrix[i * stride + j] = mad(factor, row[j], matrix[i * stride + j])


cdef bint cholesky(double* matrix, Index dim) noexcept nogil:
    """Replace a matrix by R, where R'R is the matrix. False if there is no such R."""
    cdef Index i, j
    cdef double* row
    cdef double scale
    for i in range(dim):
        row = matrix + i * (dim + 1)
        if not row[0] > 0:
            return False
        scale = 1 / sqrt(row[0])
        for j in range(dim - i):
            row[j] *= scale
        add_outer(row + dim + 1, row + 1, -1.0, dim - i - 1, dim)
    return True
