# Provides: Noise, that of a built-in function.
# Uses: base/
#
# It is added where a value is taken in, from the particle's own noise stream, so it is the
# same whoever computed the value.

cdef inline double scaled_by_noise(
    double f, double base, double relative, Stream* stream, Index k
) noexcept nogil:
    return f + (f - base) * (relative * fabs(normal(stream, k)))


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
            f = scaled_by_noise(f, self.base, self.relative, stream, k)
        if self.absolute != 0:
            f += self.absolute * uniform(stream, k)
        return f

    cdef void disturb_block(self, Output f, Stream* source) noexcept nogil:
        cdef Stream stream = source[0]
        cdef double base = self.base, relative = self.relative, absolute = self.absolute
        cdef Index k
        for k in range(LANES if relative != 0 else 0):
            f[k] = scaled_by_noise(f[k], base, relative, &stream, k)
        for k in range(LANES if absolute != 0 else 0):
            f[k] += absolute * uniform(&stream, k)
        source[0] = stream

    def add(self, double[::1] values, Streams source not None):
        cdef Index i
        for i in range(values.shape[0]):
            values[i] = self.disturb(values[i], source.streams, 0)
