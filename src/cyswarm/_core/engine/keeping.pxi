# Provides: the steps that keep a block's improved scores and points as its own bests.
# Uses: base/, engine/ranking
#
# No step branches on a single gain, which is as hard to predict as a coin.

cdef enum:
    ONE_GAIN = LANES  # in a tally, where each lane that has gained also adds its place
    FEW_COORDINATES = 4  # up to here, copying a tile costs less than a wrong guess whether to


cdef inline int64_t keep_values(
    const Score* score, Score* own, int64_t* restrict failures, int64_t count, Output gained
) noexcept nogil:
    """Keep the lower values of a block's first `count` lanes. Mark those, and return a tally."""
    cdef double new[LANES]
    cdef double old[LANES]
    cdef int64_t k, gain, tally = 0
    read_values(score, new)
    read_values(own, old)
    for k in range(LANES):
        gain = 0 if new[k] >= old[k] else -1
        gain &= (-1 if new[k] == new[k] else 0) & (-1 if k < count else 0)
        gained[k] = 1.0 if gain else 0.0
        old[k] = new[k] if gain else old[k]
        failures[k] = (failures[k] + 1) & ~gain
        tally += (ONE_GAIN + k) & gain
    write_values(old, own)
    return tally


cdef inline int64_t keep_scores(
    const Score* score, Score* own, int64_t* failures, Index count, double* gained, double slack,
    bint forget,
) noexcept nogil:
    """The same for whole scores. To `forget` is to keep them all."""
    cdef const Score* sources[2]
    cdef int64_t gain, tally = 0
    cdef Index k
    fill_lanes(gained, 0.0)
    for k in range(min(LANES, count)):
        sources[0], sources[1] = own + k, score + k
        if (score[k].inequality + score[k].equality) + (own[k].inequality + own[k].equality):
            gain = forget | outranks(score + k, own + k, slack)
        else:
            gain = forget | lower(score[k].value, own[k].value)
        own[k] = sources[gain][0]
        failures[k] = (failures[k] + 1) * (1 - gain)
        gained[k] = gain
        tally += gain * (ONE_GAIN + k)
    return tally


cdef inline void keep_points(
    const double* x, double* own, const double* gained, int64_t tally, Index dim
) noexcept nogil:
    if dim <= FEW_COORDINATES or tally >= 2 * ONE_GAIN:
        copy_lanes(x, own, gained, dim)
    elif tally:
        copy_column(x + tally - ONE_GAIN, own + tally - ONE_GAIN, dim)
