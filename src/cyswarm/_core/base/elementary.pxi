# Provides: clipping, and sines, exponentials and logarithms that vectorize.
# Uses: nothing
#
# They have no calls or branches, and do not depend on the system's libm. The coefficients are
# Chebyshev fits.

cdef inline double at_most(double x, double high) noexcept nogil:
    return x if x < high else high


cdef inline double at_least(double x, double low) noexcept nogil:
    return x if x > low else low


cdef inline double clip(double x, double low, double high) noexcept nogil:
    """NaN becomes `low`, so the result is always inside."""
    return at_most(at_least(x, low), high)


cdef inline int64_t either(bint choice, int64_t a, int64_t b) noexcept nogil:
    """`a if choice else b`, which a compiler would turn into a slow masked store."""
    return b ^ ((a ^ b) & -<int64_t>choice)


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double plus_square(double total, double x) noexcept nogil:
    return mad(x, x, total)


cdef inline double sin_pi_reduced(double r) noexcept nogil:
    """sin(pi r) for |r| <= 1/2, to 7e-16. The polynomial's factors overlap in the CPU."""
    cdef double u = r * r
    return (
        mad(u, u - 10.459724378728568, 50.885253340696174)
        * mad(u, u - 1.1485444744486029, 133.28769649095244)
    ) * (
        mad(u, u - 9.441283330752984, 21.917645200285616)
        * (r * mad(u, -2.113362735205297e-05, 2.1133624021565143e-05))
    )


cdef inline double sin_pi_unsigned(double x) noexcept nogil:
    """sin(pi x) or its negative. The reduction is exact for every x."""
    return sin_pi_reduced(x - nearest(x))


cdef inline double sin_pi_squared(double x) noexcept nogil:
    return square(sin_pi_unsigned(x))


cdef inline double sin_pi(double x) noexcept nogil:
    cdef double r = mad(-2.0, nearest(0.5 * x), x)
    return sin_pi_reduced(at_least(-1.0 - r, at_most(1.0 - r, r)))


cdef inline double cos_of_turns(double turns) noexcept nogil:
    return mad(-2.0, sin_pi_squared(turns), 1.0)


cdef inline double cos_small(double x) noexcept nogil:
    """cos(x), with an error of about 1e-16 |x|."""
    return cos_of_turns(x * (0.5 / M_PI))


cdef inline double cos_any(double x) noexcept nogil:
    return cos_small(x) if fabs(x) < 1e3 else cos(x)


cdef inline double exp_negative(double x) noexcept nogil:
    """exp(x) for x <= 0, and exp(-700) below -700."""
    cdef double bounded = at_least(-700.0, x)
    cdef double n = nearest(bounded * 1.4426950408889634)
    cdef double r = (bounded - n * 0.6931471803691238) - n * 1.9082149292705877e-10
    # Adding 2**52 leaves the biased exponent of 2**n in the low bits.
    cdef double power = n + 4503599627371519.0
    cdef uint64_t bits
    memcpy(&bits, &power, 8)
    bits <<= 52
    memcpy(&power, &bits, 8)
    cdef double u = r * r
    cdef double uu = u * u
    cdef double low = mad(
        u,
        mad(r, 0.008333333333319601, 0.0416666666664881),
        mad(r, 0.1666666666666668, 0.5000000000000019),
    )
    cdef double high = mad(
        u,
        mad(r, 2.755724091857897e-06, 2.4801485482328494e-05),
        mad(r, 0.00019841269890047113, 0.0013888888952314775),
    )
    high = mad(uu, mad(r, 2.5110037605963777e-08, 2.763263963904103e-07), high)
    return power * (1.0 + mad(u, mad(uu, high, low), r))


cdef inline float minus_two_log(float x) noexcept nogil:
    """-2 ln(x) for a positive normal x, in float32."""
    cdef int32_t bits, exponent
    cdef float t, tt, low, high
    memcpy(&bits, &x, 4)
    exponent = (bits - 0x3F3504F3) >> 23  # x = 2**exponent * (1 + t), 1 + t near 1
    bits -= exponent * 0x800000
    memcpy(&t, &bits, 4)
    t -= <float>1.0
    tt = t * t
    low = madf(
        tt,
        madf(t, 0.4993781391790534, -0.666692120469046),
        madf(t, 1.0000075011257945, -1.9999999362361198),
    )
    high = madf(
        tt,
        madf(t, 0.19790701473813027, -0.3225249581197421),
        madf(t, 0.3455641213285335, -0.39826695764747655),
    )
    return madf(t, madf(tt * tt, high, low), <float>exponent * <float>-1.3862943611198906)


cdef inline double rough_log(double x) noexcept nogil:
    """ln(x) to float32 precision."""
    return -0.5 * minus_two_log(<float>x)


cdef inline float sin_pi_single(float r) noexcept nogil:
    """sin(pi r) for |r| <= 1/2, in float32."""
    cdef float u = r * r
    cdef float high = madf(u, madf(u, 0.07765591227601387, -0.5982904112834275), 2.550077386528912)
    return r * madf(u, madf(u, high, -5.167710076668315), 3.1415926400772034)


cdef inline float cos_pi_single(float r) noexcept nogil:
    """cos(pi r) for |r| <= 1/2, in float32."""
    cdef float u = r * r
    cdef float high = madf(u, madf(u, 0.21968242357537815, -1.331872972787485), 4.058410790762598)
    return madf(u, madf(u, high, -4.934792802489459), 0.9999999530275123)
