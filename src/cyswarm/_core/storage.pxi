# NumPy owns all memory: nothing leaks, and saving a run is saving these arrays.

cdef enum:
    CACHE_LINE = 64


cdef inline cnp.ndarray new_array(Index count, int kind):
    return cnp.PyArray_ZEROS(1, <cnp.npy_intp*>&count, kind, 0)


cdef inline cnp.ndarray new_points(Index count, Index dim):
    cdef cnp.npy_intp[2] shape = [count, dim]
    return cnp.PyArray_EMPTY(2, shape, cnp.NPY_FLOAT64, 0)


cdef inline cnp.ndarray as_reals(values):
    return cnp.PyArray_FROM_OTF(values, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)


cdef cnp.ndarray as_points(points, Index dim):
    cdef cnp.ndarray rows = as_reals(points)
    if cnp.PyArray_NDIM(rows) != 2 or cnp.PyArray_DIM(rows, 1) != dim:
        raise ValueError(f"expected points of shape (n, {dim}), got {np.shape(rows)}")
    return rows


cdef inline double* reals_of(cnp.ndarray array) noexcept:
    return <double*>cnp.PyArray_DATA(array)


def first_bad_pair(pairs):
    """The first (low, high) whose width is negative or not finite, or -1."""
    cdef cnp.ndarray rows = as_points(pairs, 2)
    cdef Index i
    for i in range(len(rows)):
        if not 0 <= reals_of(rows)[2 * i + 1] - reals_of(rows)[2 * i] < INFINITY:
            return i
    return -1


@cython.final
cdef class Storage:
    """Zeroed, aligned arrays. Those with a name are the state of a run."""

    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, str name, int kind, Index size) except NULL:
        cdef cnp.ndarray block = new_array(size + CACHE_LINE, cnp.NPY_UINT8)
        cdef char* start = <char*>cnp.PyArray_DATA(block)
        cdef Index skip = (CACHE_LINE - <size_t>start % CACHE_LINE) % CACHE_LINE
        self.blocks.append((name, kind, block, skip, size))
        return start + skip

    cdef double* reals(self, str name, Index count) except NULL:
        return <double*>self.allocate(name, cnp.NPY_FLOAT64, 8 * count)

    cdef int64_t* integers(self, str name, Index count) except NULL:
        return <int64_t*>self.allocate(name, cnp.NPY_INT64, 8 * count)

    cdef uint8_t* flags(self, str name, Index count) except NULL:
        return <uint8_t*>self.allocate(name, cnp.NPY_UINT8, count)

    cdef double* constants(self, values, Index count) except NULL:
        """An unnamed copy of `count` numbers."""
        cdef cnp.ndarray source = as_reals(values)
        cdef double* copy = self.reals(None, count)
        if cnp.PyArray_SIZE(source) != count:
            raise ValueError(f"expected {count} numbers, got {source.size}")
        memcpy(copy, reals_of(source), 8 * count)
        return copy

    cdef dict named(self):
        return {
            name: block[skip:skip + size].view(cnp.PyArray_DescrFromType(kind))
            for name, kind, block, skip, size in self.blocks
            if name is not None
        }
