# Provides: Line, a search for the least merit along a direction, by parabolas.
# Uses: base/
#
# A gradient costs D points and a step along the line one, so the line is searched well.

cdef const double LONGEST_GROWTH = 10     # of a step over the best one so far
cdef const double BLIND_RETREAT = 0.4     # of a step that has no value
cdef const double SHORTEST_RETREAT = 0.05  # of a failed step; far beyond a wall, no parabola fits


cdef struct Sample:
    double t
    double merit
    int64_t is_known


cdef struct Line:
    Sample start
    Sample best
    Sample shorter  # the best one's neighbours
    Sample longer
    Sample shortest  # the one before `shorter`
    double slope    # at the start
    double t        # the next to try
    int64_t trials

cdef Fields LINE = Fields(<Line[:1]><Line*>UNREAD)


cdef void open_line(Line* line, double merit, double slope) noexcept nogil:
    line.start = line.best = Sample(0.0, merit, True)
    line.shorter = line.longer = line.shortest = Sample(0.0, NAN, False)
    line.slope, line.t, line.trials = slope, 1.0, 0


cdef bint note_sample(Line* line, double t, double merit) noexcept nogil:
    """True if it is the best so far."""
    cdef Sample sample = Sample(t, at_most(merit, INFINITY), True)
    if merit < line.best.merit:
        if t > line.best.t:
            line.shortest, line.shorter = line.shorter, line.best
            line.longer.is_known &= line.longer.t > t
        else:
            line.longer = line.best
        line.best = sample
        return True
    if t < line.best.t:
        line.shorter = sample
    elif not line.longer.is_known or t < line.longer.t:
        line.longer = sample
    return False


cdef inline double chord(const Sample* a, const Sample* b) noexcept nogil:
    return (b.merit - a.merit) / (b.t - a.t)


cdef double plan_sample(Line* line) noexcept nogil:
    """Set the next t, and return the gain that the parabola expects of it."""
    cdef Sample* best = &line.best
    cdef double bend, slope, t  # the merit is about best + slope (t - best.t) + bend (...)^2
    if best.t == 0:
        bend = (chord(best, &line.longer) - line.slope) / line.longer.t
        t = -0.5 * line.slope / bend
        if line.longer.merit == INFINITY:
            t = BLIND_RETREAT * line.longer.t
        line.t = clip(t, SHORTEST_RETREAT * line.longer.t, 0.5 * line.longer.t)
        return INFINITY
    slope = chord(&line.shorter, best)
    if line.longer.is_known:
        bend = (chord(best, &line.longer) - slope) / (line.longer.t - line.shorter.t)
    elif line.shortest.is_known:
        bend = (slope - chord(&line.shortest, &line.shorter)) / (best.t - line.shortest.t)
    else:
        bend = (slope - line.slope) / best.t
    if not isfinite(bend):
        return 0.0
    slope += bend * (best.t - line.shorter.t)
    t = best.t - 0.5 * slope / bend if bend > 0 else INFINITY
    line.t = at_most(t, LONGEST_GROWTH * best.t)
    t = line.t - best.t
    return -t * (slope + bend * t)
