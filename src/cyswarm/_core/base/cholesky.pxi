# Provides: rank-one updates, the Cholesky factor and solves of a symmetric matrix, held as the
#     upper triangle of a row-major square.
# Uses: base/tiles, base/vectors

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


cdef void solve_transposed(const double* R, double* b, Index size, Index stride) noexcept nogil:
    """Replace b by the x with R'x = b."""
    cdef Index i
    for i in range(size):
        b[i] /= R[i * stride + i]
        add_scaled(b + i + 1, R + i * stride + i + 1, -b[i], size - i - 1)


cdef void solve_factored(const double* R, double* b, Index size, Index stride) noexcept nogil:
    """Replace b by the x with R'R x = b."""
    solve_transposed(R, b, size, stride)
    solve_upper(R, b, size, stride)


cdef void solve_upper(const double* R, double* b, Index size, Index stride) noexcept nogil:
    """Replace b by the x with R x = b."""
    cdef Index i
    for i in range(size - 1, -1, -1):
        b[i] = (b[i] - dot(R + i * stride + i + 1, b + i + 1, size - i - 1)) / R[i * stride + i]
