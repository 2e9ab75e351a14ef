# Provides: History, the best value after each iteration and, if asked for, the points tried.
# Uses: base/

cdef enum:
    SPARE_ROWS = 64  # room that a short run does not outgrow
    MORE_ROWS = 4096  # the least that is added, since each time ends a slice of the loop


@cython.final
cdef class History:
    """The compiled loops write it without the GIL, so it grows only between their slices."""

    cdef cnp.ndarray values, evaluations  # the second is None unless asked for
    cdef Index room

    def __init__(self, values, evaluations):
        self.values, self.evaluations = values, evaluations
        self.resize(len(values) + SPARE_ROWS)

    cdef void resize(self, Index room):
        self.values = extended(self.values, room)
        if self.evaluations is not None:
            self.evaluations = extended(self.evaluations, room)
        self.room = room

    cdef inline void make_room(self, Index row):
        if row >= self.room:
            self.resize(self.room + max(self.room, MORE_ROWS))

    cdef inline void write(self, Index row, double value, double tried) noexcept nogil:
        if CYSWARM_CHECKED:
            invariant(0 <= row < self.room, "the history has room for the iteration")
        (<double*>cnp.PyArray_DATA(self.values))[row] = value
        if self.evaluations is not None:
            (<double*>cnp.PyArray_DATA(self.evaluations))[row] = tried


cdef cnp.ndarray extended(values, Index length):
    cdef cnp.ndarray old = as_reals(values), new = new_array(length, cnp.NPY_FLOAT64)
    copy(reals_of(old), reals_of(new), min(cnp.PyArray_SIZE(old), length))
    return new
