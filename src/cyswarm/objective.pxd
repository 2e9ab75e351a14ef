"""Write an objective in Cython: `minimize(wrap(f), bounds)`."""

from cpython.pycapsule cimport PyCapsule_New, PyCapsule_SetContext

ctypedef double (*Objective)(int dim, double* x) noexcept nogil
ctypedef double (*DataObjective)(int dim, double* x, void* data) noexcept nogil


cdef inline object wrap(Objective function):
    return PyCapsule_New(<void*>function, "double (int, double *)", NULL)


cdef inline object wrap_with_data(DataObjective function, void* data):
    """`data` must outlive the run."""
    capsule = PyCapsule_New(<void*>function, "double (int, double *, void *)", NULL)
    PyCapsule_SetContext(capsule, data)
    return capsule
