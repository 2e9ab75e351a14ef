# Provides: Native, a user's compiled objective, which is called without the GIL.
# Uses: base/

ctypedef double (*PlainCall)(int, double*) noexcept nogil
ctypedef double (*DataCall)(int, double*, void*) noexcept nogil

cdef extern from "Python.h":
    const char* PyCapsule_GetName(object) except? NULL
    void* PyCapsule_GetPointer(object, const char*) except NULL
    void* PyCapsule_GetContext(object) except? NULL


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
    """The function at `address`; `data` is None if it takes no third argument."""

    cdef object owner  # keeps the code and its data alive
    cdef size_t address
    cdef void* data
    cdef bint takes_data

    def __init__(self, owner, size_t address, data):
        self.owner, self.address = owner, address
        self.takes_data = data is not None
        self.data = <void*><size_t>(data or 0)

    def __reduce__(self):
        raise TypeError(
            "a compiled fun cannot be sent to other processes; use threads= or a count of workers"
        )

    cdef inline double evaluate(self, double* x, Index dim) noexcept nogil:
        if self.takes_data:
            return (<DataCall>self.address)(<int>dim, x, self.data)
        return (<PlainCall>self.address)(<int>dim, x)

    def __call__(self, point):
        cdef cnp.ndarray copy = np.array(point, np.float64)
        cdef double* x = reals_of(copy)
        cdef Index dim = cnp.PyArray_SIZE(copy)
        cdef double value
        with nogil:
            value = self.evaluate(x, dim)
        return value
