"""Write an objective or a constraint in Cython: `minimize(wrap(f), bounds)`."""

from cpython.pycapsule cimport PyCapsule_New, PyCapsule_SetContext

ctypedef double (*Objective)(int dim, double* x) noexcept nogil
ctypedef double (*DataObjective)(int dim, double* x, void* data) noexcept nogil
ctypedef void (*BatchObjective)(int count, int dim, double* x, double* values) noexcept nogil
ctypedef void (*DataBatchObjective)(
    int count, int dim, double* x, double* values, void* data
) noexcept nogil


cdef inline object wrap(Objective function):
    return PyCapsule_New(<void*>function, "double (int, double *)", NULL)


cdef inline object wrap_with_data(DataObjective function, void* data):
    """`data` must outlive the run."""
    capsule = PyCapsule_New(<void*>function, "double (int, double *, void *)", NULL)
    PyCapsule_SetContext(capsule, data)
    return capsule


cdef inline object wrap_batch(BatchObjective function):
    """`x` has a row for each of `count` points, and `values` takes a number for each."""
    return PyCapsule_New(<void*>function, "void (int, int, double *, double *)", NULL)


cdef inline object wrap_batch_with_data(DataBatchObjective function, void* data):
    capsule = PyCapsule_New(<void*>function, "void (int, int, double *, double *, void *)", NULL)
    PyCapsule_SetContext(capsule, data)
    return capsule
