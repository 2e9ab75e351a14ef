# Provides: Search, what the searches of `auto` and of polish share: a ranking, the best of a
#     turn, and the tests that end it; Ending; and `is_near`.
# Uses: base/, engine/ranking, engine/flock

cdef enum Ending:  # checkpoints hold these numbers
    OPEN = 0       # it has not ended
    FLAT = 1       # it is on a plateau, where all points rank the same
    SETTLED = 2    # it has converged
    LAGGING = 3    # it is converging too far behind the leader to catch it
    REFOUND = 4    # it is closing in on the leader's point
    STALLED = 5    # it has not gained for too long
    COLLAPSED = 6  # its Gaussian has no width left
    SPENT = 7      # its share of the budget is used
    PAUSED = 8     # it makes way for the descent
    ROUGH = 9      # the function has no slope that the descent can use
    NOISY = 10     # a point has given another value than before

cdef tuple ENDING_NAMES = (
    "open", "flat", "settled", "lagging", "refound", "stalled", "collapsed", "spent", "paused",
    "rough", "noisy",
)

# Of the box. A quadratic minimum can be placed to about the root of the rounding error, 1e-8.
cdef const double SAME_POINT = 1e-7
# Of the tolerance within which two answers agree, so that turns at one minimum always do.
cdef const double SETTLED_SPREAD = 1e-4
# A turn whose values differ by a thousandth of its lag has all but converged elsewhere.
cdef const double USUAL_LAG_SHARE = 1e-3


cdef struct Course:
    Score best
    double lag_share  # it gives up when its values differ by this share of its lag
    double radius     # of the box: this near, it has found the leader again
    int64_t age       # batches absorbed
    int64_t stalled   # batches since `best` improved
    int64_t size      # points in the next batch

cdef Fields COURSE = Fields(<Course[:1]><Course*>UNREAD)


cdef bint is_near(Flock flock, const double* a, const double* b, double radius) noexcept nogil:
    """Two columns stand for the same answer."""
    cdef Index j
    cdef double gap
    for j in range(flock.dim):
        gap = a[j * LANES] - b[j * LANES]
        if flock.integral != NULL:
            gap = flock.rounded(a[j * LANES], j) - flock.rounded(b[j * LANES], j)
        if fabs(gap) > radius * flock.width(j):
            return False
    return True


cdef class Search:
    cdef Flock flock
    cdef double rtol, atol
    cdef bint probes  # its batches measure slopes
    cdef Course* course
    cdef int64_t* order  # the particles, best first

    def __init__(self, Flock flock, double rtol, double atol, str name):
        self.flock, self.rtol, self.atol = flock, rtol, atol
        self.course = <Course*>flock.storage.structs(f"{name}.course", COURSE, 1)
        self.order = flock.storage.integers(None, flock.capacity)

    cdef void open(self, Index size) noexcept nogil:
        self.course.size, self.course.age, self.course.stalled = size, 0, 0
        self.course.lag_share, self.course.radius = USUAL_LAG_SHARE, SAME_POINT

    cdef void prepare(self) noexcept nogil:
        self.flock.counters.size = self.flock.counters.count = self.course.size
        self.flock.counters.is_probe = self.probes

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        """Write a block's new positions."""

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        self.flock.keep_bests(begin, end, True)

    cdef Ending learn(self) noexcept nogil:
        """Take in a batch, and say whether the turn goes on."""
        return OPEN

    cdef inline double tolerance(self, double value) noexcept nogil:
        """Answers that differ by less are the same."""
        return self.atol + self.rtol * fabs(value)

    cdef double* best_point(self) noexcept nogil:
        return column(self.flock.own, self.order[0], self.flock.dim)

    cdef inline double lag(self) noexcept nogil:
        return self.flock.merit(&self.course.best) - self.flock.merit(self.flock.leader_score)

    cdef inline bint has_refound(self) noexcept nogil:
        return self.lag() > 0 and is_near(
            self.flock, self.best_point(), self.flock.leader, self.course.radius
        )

    cdef Ending review(self) noexcept nogil:
        """Rank the own bests, and see if they are too alike to gain or to catch the leader."""
        cdef Course* course = self.course
        self.flock.rank(self.order)
        cdef Score* best = self.flock.own_score + self.order[0]
        cdef Score* worst = self.flock.own_score + self.order[self.flock.counters.size - 1]
        course.stalled += 1
        if course.age == 0 or self.flock.better(best, &course.best):
            course.best, course.stalled = best[0], 0
        course.age += 1
        if not self.flock.better(best, worst):
            return FLAT
        if self.flock.integral != NULL:  # some particles always try a neighbouring integer
            worst = self.flock.own_score + self.order[self.flock.counters.size // 2]
        # NaN, and so no verdict, unless these points have values.
        cdef double spread = self.flock.merit(worst) - self.flock.merit(best)
        if self.has_refound():
            return REFOUND
        if spread < SETTLED_SPREAD * self.tolerance(best.value):
            return SETTLED
        return LAGGING if spread < course.lag_share * self.lag() else OPEN
