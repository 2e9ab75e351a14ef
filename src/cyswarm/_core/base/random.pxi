# Provides: Stream, and draws of each distribution from it.
# Uses: base/tiles, base/elementary, base/storage
#
# Every particle owns one xoshiro128++ stream (Blackman and Vigna, 2021), so a draw
# does not depend on which thread makes it. A block's streams advance together.

cdef enum:
    WORDS = 4  # of a stream's state
    PAIR_STEPS = 0xFFFF


cdef struct Stream:
    uint32_t a[LANES]
    uint32_t b[LANES]
    uint32_t c[LANES]
    uint32_t d[LANES]


cdef struct UniformPair:
    double first
    double second


cdef struct NormalPair:
    float first
    float second


cdef inline uint64_t split_mix(uint64_t* counter) noexcept nogil:
    counter[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = counter[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef struct Seeder:
    uint64_t first
    uint64_t second


cdef Stream* new_streams(
    Storage storage, str name, Index blocks, Seeder* seeder
) except NULL:
    """Streams filled from two SplitMix64 sequences, 64 bits of each per lane."""
    cdef Stream* streams = <Stream*>storage.allocate(name, "u4", blocks * sizeof(Stream), WORDS)
    cdef Index block, k
    cdef uint64_t first, second
    for block in range(blocks):
        for k in range(LANES):
            first = split_mix(&seeder.first)
            second = split_mix(&seeder.second)
            streams[block].a[k] = <uint32_t>first
            streams[block].b[k] = <uint32_t>(second >> 32)
            streams[block].c[k] = <uint32_t>(first >> 32)
            streams[block].d[k] = <uint32_t>second
    return streams


cdef inline uint32_t rotate(uint32_t word, int bits) noexcept nogil:
    return (word << bits) | (word >> (32 - bits))


cdef inline uint32_t next_sum(Stream* stream, Index k) noexcept nogil:
    """xoshiro128+: it saves a quarter of the work, and only its lowest bits are weaker."""
    cdef uint32_t a = stream.a[k], b = stream.b[k]
    cdef uint32_t c = stream.c[k] ^ a, d = stream.d[k] ^ b
    cdef uint32_t word = a + stream.d[k]
    stream.a[k] = a ^ d
    stream.b[k] = b ^ c
    stream.c[k] = c ^ (b << 9)
    stream.d[k] = rotate(d, 11)
    return word


cdef inline uint32_t next_word(Stream* stream, Index k) noexcept nogil:
    cdef uint32_t a = stream.a[k]
    return rotate(next_sum(stream, k), 7) + a


cdef inline double uniform(Stream* stream, Index k) noexcept nogil:
    """On [0, 1), in steps of 2**-31."""
    return <int32_t>(next_word(stream, k) >> 1) * (1.0 / 2147483648.0)


cdef inline UniformPair whole_pair(Stream* stream, Index k) noexcept nogil:
    """The halves of one word, each a whole number up to PAIR_STEPS."""
    cdef uint32_t word = next_sum(stream, k)
    return UniformPair(<int32_t>(word >> 16), <int32_t>(word & PAIR_STEPS))


cdef inline UniformPair uniform_pair(
    Stream* stream, Index k, double first_top, double second_top
) noexcept nogil:
    """Each on [0, top]."""
    cdef UniformPair pair = whole_pair(stream, k)
    pair.first *= first_top * (1.0 / PAIR_STEPS)
    pair.second *= second_top * (1.0 / PAIR_STEPS)
    return pair


cdef inline Index pick(Stream* stream, Index k, Index choices) noexcept nogil:
    """One of 0 .. choices - 1."""
    return <Index>(uniform(stream, k) * choices)


cdef void shuffle(int64_t* items, Index count, Stream* stream) noexcept nogil:
    cdef Index i, other
    for i in range(count - 1, 0, -1):
        other = pick(stream, 0, i + 1)
        items[i], items[other] = items[other], items[i]


cdef inline float twice_exponential(uint32_t word) noexcept nogil:
    """-2 ln(U), for U on (0, 1] from the upper 31 bits."""
    return minus_two_log(
        (<float><int32_t>(word >> 1) + <float>0.5) * <float>(1.0 / 2147483648.0)
    )


cdef inline float with_random_sign(float x, uint32_t word) noexcept nogil:
    """x or -x, by the lowest bit."""
    cdef uint32_t bits
    memcpy(&bits, &x, 4)
    bits ^= word << 31
    memcpy(&x, &bits, 4)
    return x


cdef inline float half_turn(Stream* stream, Index k) noexcept nogil:
    """An angle on [-1/2, 1/2], in units of pi."""
    return <float><int32_t>next_word(stream, k) * <float>(1.0 / 4294967296.0)


cdef inline NormalPair normal_pair(Stream* stream, Index k) noexcept nogil:
    """Box-Muller in float32. The tails end at 6.66."""
    cdef uint32_t word = next_word(stream, k)
    cdef float radius = with_random_sign(sqrtf(twice_exponential(word)), word)
    cdef float angle = half_turn(stream, k)
    cdef NormalPair pair
    pair.first = radius * cos_pi_single(angle)
    pair.second = radius * sin_pi_single(angle)
    return pair


cdef inline double normal(Stream* stream, Index k) noexcept nogil:
    return normal_pair(stream, k).first


cdef inline double laplace(Stream* stream, Index k) noexcept nogil:
    """ln(1 / U), with a random sign."""
    cdef uint32_t word = next_word(stream, k)
    return with_random_sign(<float>0.5 * twice_exponential(word), word)


cdef inline double cauchy(Stream* stream, Index k) noexcept nogil:
    cdef double angle = uniform(stream, k) - 0.5 + 1.0 / 4294967296.0
    return sin_pi_reduced(angle) / sin_pi_reduced(0.5 - fabs(angle))


cdef void fill_normal(Stream* restrict stream, float* restrict tile, Index rows) noexcept nogil:
    """A tile of N(0, 1). An odd count of rows writes one more."""
    cdef NormalPair pair
    cdef Index j, k
    for j in range(0, rows, 2):
        for k in range(LANES):
            pair = normal_pair(stream, k)
            tile[j * LANES + k] = pair.first
            tile[(j + 1) * LANES + k] = pair.second
