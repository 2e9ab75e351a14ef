# Provides: the functions of constraints as the loops call them: Linear and its kinds, and
#     NativeCondition.
# Uses: base/, functions/native

ctypedef int (*VectorCall)(int, double*, double*, int, void*) noexcept nogil
ctypedef void (*NumPyLoop)(char**, const cnp.npy_intp*, const cnp.npy_intp*, void*) noexcept nogil

cdef enum:
    CONDITION_RAISED = -1


cdef class Linear:
    """A @ x, where A has `width` rows. By itself, A is the identity."""

    cdef Index width, dim

    def __init__(self, Index dim):
        self.width = self.dim = dim

    cdef void check_dim(self, Index dim):
        if self.dim != dim:
            raise ValueError(f"a linear constraint needs {dim} columns, got {self.dim}")

    cdef void apply(self, const double* rows, Index count, double* values) noexcept nogil:
        """A point's values do not depend on the other points."""
        copy(rows, values, count * self.dim)

    def __call__(self, points):
        cdef cnp.ndarray rows = as_reals(points), values = new_points(len(points), self.width)
        self.check_dim(np.shape(rows)[1])
        self.apply(reals_of(rows), len(rows), reals_of(values))
        return values


cdef NumPyLoop matmul_loop() except? NULL:
    cdef cnp.ufunc matmul = np.matmul
    cdef int i
    for i in range(matmul.ntypes):
        if matmul.types[3 * i] == matmul.types[3 * i + 1] == cnp.NPY_FLOAT64:
            return <NumPyLoop><size_t>matmul.functions[i]
    return NULL


@cython.final
cdef class Dense(Linear):
    """By NumPy's own loop, so that a point which passes here passes the user's `A @ x` too."""

    cdef cnp.ndarray matrix
    cdef NumPyLoop loop

    def __init__(self, cnp.ndarray matrix not None):
        self.matrix, self.loop = matrix, matmul_loop()
        self.width, self.dim = np.shape(matrix)
        if self.loop == NULL:
            raise LookupError("this NumPy does not show the loop of matmul")

    cdef void apply(self, const double* rows, Index count, double* values) noexcept nogil:
        cdef const cnp.npy_intp* by = cnp.PyArray_STRIDES(self.matrix)
        cdef cnp.npy_intp size = sizeof(double)
        cdef char* operands[3]
        # `count` products of (width, dim) and (dim, 1): the steps between them, and within each.
        cdef cnp.npy_intp[4] sizes = [count, self.width, self.dim, 1]
        cdef cnp.npy_intp[9] steps = [
            0, size * self.dim, size * self.width, by[0], by[1], size, 0, size, 0
        ]
        operands[0], operands[1] = <char*>cnp.PyArray_DATA(self.matrix), <char*>rows
        operands[2] = <char*>values
        self.loop(operands, sizes, steps, NULL)


@cython.final
cdef class Sparse(Linear):
    """From compressed rows."""

    cdef const double[::1] entries
    cdef const int64_t[::1] columns, starts

    def __init__(self, entries, columns, starts, Index dim):
        self.entries, self.columns, self.starts = entries, columns, starts
        self.width, self.dim = len(starts) - 1, dim

    cdef void apply(self, const double* rows, Index count, double* values) noexcept nogil:
        cdef double total
        cdef Index point, i, at
        for point in range(count):
            for i in range(self.width):
                total = 0.0
                for at in range(self.starts[i], self.starts[i + 1]):
                    total += self.entries[at] * rows[point * self.dim + self.columns[at]]
                values[point * self.width + i] = total


@cython.final
cdef class NativeCondition:
    """With `is_vector`, the function is a VectorCall, which works as `compute` does."""

    cdef Native native
    cdef bint is_vector

    def __init__(self, Native native not None, bint is_vector):
        self.native, self.is_vector = native, is_vector

    cdef inline Index compute(
        self, double* x, Index dim, double* values, Index room, int* state
    ) noexcept nogil:
        """Count the values, and write those that have room. It may change x."""
        if not self.is_vector:
            return 1 if self.native.evaluate(x, dim, values, state) else CONDITION_RAISED
        cdef int outer = begin_call(state)
        cdef int count = (<VectorCall>self.native.address)(
            <int>dim, x, values, <int>room, self.native.data
        )
        return count if end_call(state, outer) else CONDITION_RAISED
