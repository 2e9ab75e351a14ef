# Provides: Native, a user's compiled function, which is called without the GIL.
# Uses: base/

ctypedef double (*PlainCall)(int, double*) noexcept nogil
ctypedef double (*DataCall)(int, double*, void*) noexcept nogil
ctypedef void (*PlainBatchCall)(int, int, double*, double*) noexcept nogil
ctypedef void (*DataBatchCall)(int, int, double*, double*, void*) noexcept nogil

cdef extern from "Python.h":
    const char* PyCapsule_GetName(object) except? NULL
    void* PyCapsule_GetPointer(object, const char*) except NULL
    void* PyCapsule_GetContext(object) except? NULL


# A compiled function cannot raise through C. Numba, ctypes, cffi and Cython report the exception
# to `sys.unraisablehook`, on the calling thread, and return some number.
cdef enum CallState:  # of `thread_word`
    NOT_CALLING = 0
    CALLING = 1
    HAS_RAISED = 2

cdef dict RAISED = {}  # by thread


def claim_unraisable(error):
    """Take the exception for that of the compiled function that this thread is in, if any."""
    if thread_word()[0] == NOT_CALLING:
        return False
    thread_word()[0] = HAS_RAISED
    RAISED[PyThread_get_thread_ident()] = error
    return True


cdef inline int begin_call(int* state) noexcept nogil:
    """`state` is `thread_word`. Returns what `end_call` needs."""
    cdef int outer = state[0]
    state[0] = CALLING
    return outer


cdef inline bint end_call(int* state, int outer) noexcept nogil:
    """False if it raised; `claimed_error` then has the exception."""
    cdef bint returned = state[0] == CALLING
    state[0] = outer
    return returned


cdef object claimed_error():
    return RAISED.pop(PyThread_get_thread_ident())


def open_capsule(capsule):
    """A capsule's (name, pointer, context)."""
    cdef const char* name = PyCapsule_GetName(capsule)
    return (
        "" if name == NULL else name.decode(),
        <size_t>PyCapsule_GetPointer(capsule, name),
        <size_t>PyCapsule_GetContext(capsule),
    )


@cython.final
cdef class Native:
    """The function at `address`; `data` is None if it takes no such last argument."""

    cdef object owner  # keeps the code and its data alive
    cdef size_t address
    cdef void* data
    cdef bint takes_data
    cdef readonly bint takes_batch

    def __init__(self, owner, size_t address, data, bint takes_batch):
        self.owner, self.address = owner, address
        self.takes_data, self.takes_batch = data is not None, takes_batch
        self.data = <void*><size_t>(data or 0)

    def __reduce__(self):
        raise TypeError(
            "a compiled fun or constraint cannot be sent to other processes; use threads=, or a "
            "count of workers with a compiled fun"
        )

    cdef inline bint evaluate(self, double* x, Index dim, double* value, int* state) noexcept nogil:
        """As `end_call`."""
        if self.takes_batch:
            return self.evaluate_batch(x, 1, dim, value, state)
        cdef int outer = begin_call(state)
        if self.takes_data:
            value[0] = (<DataCall>self.address)(<int>dim, x, self.data)
        else:
            value[0] = (<PlainCall>self.address)(<int>dim, x)
        return end_call(state, outer)

    cdef bint evaluate_batch(
        self, double* rows, Index count, Index dim, double* values, int* state
    ) noexcept nogil:
        cdef int outer = begin_call(state)
        cdef Index i
        for i in range(count):
            values[i] = NAN  # for any that it leaves out
        if self.takes_data:
            (<DataBatchCall>self.address)(<int>count, <int>dim, rows, values, self.data)
        else:
            (<PlainBatchCall>self.address)(<int>count, <int>dim, rows, values)
        return end_call(state, outer)

    def __call__(self, points):
        # The value of a point; or, if it takes a batch, the values of (n, dim) points.
        cdef cnp.ndarray given = np.array(points, np.float64, order="C", ndmin=2)
        cdef Index count = cnp.PyArray_DIM(given, 0), dim = cnp.PyArray_DIM(given, 1)
        cdef cnp.ndarray values = new_array(count, cnp.NPY_FLOAT64)
        cdef double* x = reals_of(given)
        cdef double* f = reals_of(values)
        cdef bint returned
        with nogil:
            if self.takes_batch:
                returned = self.evaluate_batch(x, count, dim, f, thread_word())
            else:
                returned = self.evaluate(x, dim, f, thread_word())
        if not returned:
            raise claimed_error()
        return values if self.takes_batch else f[0]
