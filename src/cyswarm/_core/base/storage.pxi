# Provides: Storage, the memory of a run, and Fields, the names and types inside a struct.
# Uses: base/tiles, base/arrays
#
# NumPy owns all memory, so nothing leaks. An array with a name is state: it is saved under
# that name, and a struct under the names of its fields.

cdef enum:
    CACHE_LINE = 64

cdef void* UNREAD = <void*>"never read"  # where a view that only carries a type points


@cython.final
cdef class Fields:
    """A struct as the compiler laid it out. Make one as `Fields(<Name[:1]><Name*>UNREAD)`.

    Cython describes a struct of just two doubles as a complex number, so keep such a pair apart.
    """

    cdef Index size
    cdef object view, parsed

    def __init__(self, view):
        self.view, self.size = view, view.itemsize

    cdef dtype(self):
        if self.parsed is None:  # parsing is slow, and most runs never need it
            parsed = np.asarray(self.view).dtype
            with cython.critical_section(self):  # without a GIL, another thread may have come first
                if self.parsed is None:
                    self.parsed = parsed
        return self.parsed


@cython.final
cdef class Storage:
    """Zeroed, aligned arrays. Those with a name belong to the `component` that was set."""

    cdef list blocks
    cdef str component
    cdef str prefix  # of the names, for a second set of the same arrays

    def __cinit__(self):
        self.blocks, self.prefix = [], ""

    cdef void* allocate(self, str name, kind, Index size, Index rows=0) except NULL:
        """`size` bytes of a dtype or of Fields. With `rows`, they are tiles of that height."""
        cdef cnp.ndarray block = new_array(size + CACHE_LINE, cnp.NPY_UINT8)
        cdef char* start = <char*>cnp.PyArray_DATA(block)
        cdef Index skip = (CACHE_LINE - <size_t>start % CACHE_LINE) % CACHE_LINE
        self.blocks.append(
            block if name is None else (self.component, self.prefix + name, kind, rows, block, skip)
        )
        return start + skip

    cdef double* reals(self, str name, Index count) except NULL:
        return <double*>self.allocate(name, "f8", count * sizeof(double))

    cdef int64_t* integers(self, str name, Index count) except NULL:
        return <int64_t*>self.allocate(name, "i8", count * sizeof(int64_t))

    cdef uint8_t* flags(self, str name, Index count) except NULL:
        return <uint8_t*>self.allocate(name, "u1", count)

    cdef double* tiles(self, str name, Index blocks, Index dim) except NULL:
        return <double*>self.allocate(name, "f8", blocks * dim * LANES * sizeof(double), dim)

    cdef void* structs(self, str name, Fields fields, Index count) except NULL:
        return self.allocate(name, fields, count * fields.size)

    cdef double* constants(self, values, Index count) except NULL:
        """An unnamed copy of `count` numbers."""
        cdef cnp.ndarray source = as_reals(values)
        cdef double* copy = self.reals(None, count)
        if cnp.PyArray_SIZE(source) != count:
            raise ValueError(f"expected {count} numbers, got {source.size}")
        memcpy(copy, reals_of(source), count * sizeof(double))
        return copy

    cdef object release(self, str name):
        """Forget the array of this name, if there is one, and return what holds its memory."""
        for i, entry in enumerate(self.blocks):
            if isinstance(entry, tuple) and entry[:2] == (self.component, name):
                return self.blocks.pop(i)

    cdef void drop(self, str component):
        self.blocks = [
            entry for entry in self.blocks if not isinstance(entry, tuple) or entry[0] != component
        ]

    cdef dict named(self):
        """Live views by component and name. Tiles appear as (blocks, LANES, rows)."""
        cdef dict views = {}
        for entry in self.blocks:
            if isinstance(entry, tuple):
                component, name, kind, rows, block, skip = entry
                view = block[skip:skip + len(block) - CACHE_LINE]
                view = view.view((<Fields>kind).dtype() if isinstance(kind, Fields) else kind)
                if rows:
                    view = view.reshape(-1, rows, LANES).transpose(0, 2, 1)
                views.setdefault(component, {})[name] = view
        return views
