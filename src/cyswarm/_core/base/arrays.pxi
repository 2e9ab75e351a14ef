# Provides: NumPy arrays made and read without a Python call, and the checks of a box.
# Uses: base/tiles, base/elementary

cdef inline cnp.ndarray new_array(Index count, int kind):
    return cnp.PyArray_ZEROS(1, <cnp.npy_intp*>&count, kind, 0)


cdef inline cnp.ndarray new_points(Index count, Index dim):
    cdef cnp.npy_intp[2] shape = [count, dim]
    return cnp.PyArray_EMPTY(2, shape, cnp.NPY_FLOAT64, 0)


cdef inline bint is_reals(values) noexcept:
    """A plain, contiguous array of native float64."""
    return (
        cnp.PyArray_CheckExact(values)
        and cnp.PyArray_TYPE(<cnp.ndarray>values) == cnp.NPY_FLOAT64
        and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>values)
    )


cdef inline cnp.ndarray as_reals(values):
    if is_reals(values):
        return <cnp.ndarray>values
    return cnp.PyArray_FROM_OTF(values, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)


cdef cnp.ndarray as_points(points, Index dim):
    cdef cnp.ndarray rows = as_reals(points)
    if cnp.PyArray_NDIM(rows) != 2 or cnp.PyArray_DIM(rows, 1) != dim:
        raise ValueError(f"expected points of shape (n, {dim}), got {np.shape(rows)}")
    return rows


cdef inline double* reals_of(cnp.ndarray array) noexcept:
    return <double*>cnp.PyArray_DATA(array)


def farthest(numbers):
    """From 0. NumPy would take longer than an iteration does."""
    cdef cnp.ndarray array = as_reals(numbers)
    cdef Index i
    cdef double most = 0.0
    for i in range(cnp.PyArray_SIZE(array)):
        most = at_least(fabs(reals_of(array)[i]), most)
    return most


def widest(low, high):
    """The largest of high - low."""
    cdef cnp.ndarray lows = as_reals(low), highs = as_reals(high)
    cdef Index i
    cdef double most = 0.0
    for i in range(min(cnp.PyArray_SIZE(lows), cnp.PyArray_SIZE(highs))):
        most = at_least(reals_of(highs)[i] - reals_of(lows)[i], most)
    return most


def first_bad_pair(pairs):
    """The first (low, high) whose width is negative or not finite, or -1."""
    cdef cnp.ndarray rows = as_points(pairs, 2)
    cdef Index i
    for i in range(len(rows)):
        if not 0 <= reals_of(rows)[2 * i + 1] - reals_of(rows)[2 * i] < INFINITY:
            return i
    return -1
