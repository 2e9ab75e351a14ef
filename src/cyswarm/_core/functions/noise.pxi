# Provides: Noise, that of a built-in function.
# Uses: base/
#
# It is added where a value is taken in, from the particle's own noise stream, so it is the
# same whoever computed the value.

@cython.final
cdef class Noise:
    """f becomes base + (f - base) (1 + relative |N|) + absolute U."""

    cdef double base, relative, absolute

    def __init__(self, double base, double relative, double absolute):
        self.base, self.relative, self.absolute = base, relative, absolute

    def __reduce__(self):
        return Noise, (self.base, self.relative, self.absolute)

    cdef double disturb(self, double f, Stream* stream, Index k) noexcept nogil:
        if self.relative != 0:
            f += (f - self.base) * (self.relative * fabs(normal(stream, k)))
        if self.absolute != 0:
            f += self.absolute * uniform(stream, k)
        return f

    def add(self, double[::1] values, Streams source not None):
        cdef Index i
        for i in range(values.shape[0]):
            values[i] = self.disturb(values[i], source.streams, 0)
