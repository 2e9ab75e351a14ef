# Provides: the kinds of turn in `auto`, the reasons why one ends, and Trace, their record.
# Uses: base/

# Checkpoints hold the numbers of both enums.
cdef enum Kind:
    SCATTER = 0   # the batch that `auto` starts from, which no search proposed
    SCOUT = 1     # the first Gaussian, at the best of that batch
    RELAXED = 2   # in its place under equalities: the swarm, which can follow a shrinking slack
    SWARM = 3     # the difference swarm
    REFINE = 4    # a narrow Gaussian at the leader
    SWEEP = 5     # the coordinate search
    SMALL = 6     # a Gaussian of few particles, from a random place
    LARGE = 7     # one of many, which averages over a rugged landscape
    KINDS

cdef enum Ending:
    OPEN = 0       # it has not ended
    FLAT = 1       # its points all rank the same
    SETTLED = 2    # their values agree to the tolerance
    LAGGING = 3    # they agree too well for it to catch the leader
    REFOUND = 4    # it is closing in on the leader's point
    STALLED = 5    # it has not gained for too long
    COLLAPSED = 6  # its Gaussian has no width left
    SPENT = 7      # its share of the budget is used
    PAUSED = 8     # it makes way for the swarm

cdef tuple KIND_NAMES = (
    "scatter", "scout", "relaxed", "swarm", "refine", "sweep", "small", "large"
)
cdef tuple ENDING_NAMES = (
    "open", "flat", "settled", "lagging", "refound", "stalled", "collapsed", "spent", "paused"
)

cdef enum:
    TRACED_TURNS = 64  # the latest; a fixed number, so that a checkpoint does not grow


cdef struct Turn:
    int64_t kind
    int64_t opened  # the points tried before it
    int64_t size    # of its first batch
    double reach    # a Gaussian's largest deviation at the start, in widths of the box
    int64_t ending
    int64_t gained  # it found a better answer that is also a new one

cdef Fields TURN = Fields(<Turn[:1]><Turn*>UNREAD)


@cython.final
cdef class Trace:
    """A ring of turns, of which the newest is the one under way."""

    cdef Turn* turns
    cdef int64_t* closed

    def __init__(self, Storage storage):
        self.turns = <Turn*>storage.structs("trace.turns", TURN, TRACED_TURNS)
        self.closed = storage.integers("trace.closed", 1)

    cdef inline Turn* now(self) noexcept nogil:
        return self.turns + self.closed[0] % TRACED_TURNS

    cdef void open(self, Kind kind, int64_t tried) noexcept nogil:
        self.closed[0] += 1
        self.now()[0] = Turn(kind=kind, opened=tried, size=0, reach=0.0, ending=OPEN, gained=False)

    cdef list listed(self):
        """The turns as dicts, oldest first, each with its `number` in the run."""
        cdef list turns = []
        cdef Turn turn
        for number in range(max(self.closed[0] + 1 - TRACED_TURNS, 0), self.closed[0] + 1):
            turn = self.turns[number % TRACED_TURNS]
            turns.append(dict(
                turn, number=number, kind=KIND_NAMES[turn.kind], ending=ENDING_NAMES[turn.ending]
            ))
        return turns
