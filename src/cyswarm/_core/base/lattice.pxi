# Provides: `lattice_pair` and `fill_lattice_normal`, Gaussian draws for two thirds of the work.
# Uses: base/tiles, base/random
#
# Box-Muller from one word: its upper 31 bits give the radius, as in `normal_pair`, so the tails
# end at the same 6.66. The word times LATTICE_STEP gives the angle. The 2**32 pairs of radius
# and angle then form a lattice that is even at every scale, far into the tails. The polynomials
# are minimax fits.

cdef extern from *:
    # Near the golden section of 2**31, with no term above 3 in the ratio's continued fraction.
    const uint32_t LATTICE_STEP "0x4F1BC5A1U"

cdef const double FARTHEST_DRAW = 6.67


cdef inline float squared_radius(uint32_t word) noexcept nogil:
    """-2 ln(U), for U on (0, 1] from the upper 31 bits, to 4e-5."""
    cdef float m = <float><int32_t>(word >> 1) + <float>0.5
    cdef int32_t bits, mantissa
    memcpy(&bits, &m, 4)
    # A float's bits, read as an integer, are its logarithm but for a curve in the mantissa m.
    mantissa = (bits & 0x7FFFFF) | 0x3F800000
    memcpy(&m, &mantissa, 4)
    cdef float curve = madf(m, madf(m, -0.062207967, 0.57747942), -2.2612510)
    curve = madf(m, madf(m, madf(m, curve, 4.9224420), -5.6723142), 2.4958341)
    return fabsf(madf(<float>(0x4F000000 - bits), 1.3862943611198906 / 8388608.0, curve))


cdef inline NormalPair lattice_pair(Stream* stream, Index k) noexcept nogil:
    cdef uint32_t word = next_sum(stream, k)
    cdef float radius = with_random_sign(sqrtf(squared_radius(word)), word)
    cdef float r = <float><int32_t>(word * LATTICE_STEP) * <float>(1.0 / 4294967296.0)
    cdef float u = r * r
    cdef NormalPair pair
    pair.first = radius * madf(u, madf(u, madf(u, -1.2221271, 4.0412836), -4.9339380), 0.9999933)
    pair.second = (radius * r) * madf(
        u, madf(u, madf(u, -0.55463618, 2.5418990), -5.1671429), 3.1415820
    )
    return pair


cdef void fill_lattice_normal(Stream* source, float* restrict tile, Index rows) noexcept nogil:
    """As `fill_normal`."""
    cdef Stream stream = source[0]
    cdef NormalPair pair
    cdef Index j, k
    for j in range(0, rows, 2):
        for k in range(LANES):
            pair = lattice_pair(&stream, k)
            tile[j * LANES + k] = pair.first
            tile[(j + 1) * LANES + k] = pair.second
    source[0] = stream
