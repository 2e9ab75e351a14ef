# Provides: Accounts, what the turns of `auto` have spent and found.
# Uses: base/, engine/ranking, engine/flock, rules/search, rules/auto/turns

# Turns that start afresh are independent runs. Each is charged to an account.
cdef enum Account:  # checkpoints hold these numbers
    SMALL_RUNS = 0
    LARGE_RUNS = 1
    SWARM_RUNS = 2
    DESCENT_RUNS = 3
    LOG_RUNS = 4
    ACCOUNTS
    UNCHARGED = -1  # a turn that starts from the leader

# Of the gain since the first batch. It lets runs agree on a least value of 0, where rtol cannot.
cdef const double SAME_SHARE_OF_GAIN = 1e-18


cdef struct Balance:
    int64_t runs         # that have ended, of the searches that sample
    int64_t agreeing     # how many runs of any kind ended at the leader
    int64_t holder       # the Account of the one that found it
    int64_t is_disputed  # two runs have ended at different minima
    double first         # the best value of the first batch
    Score before         # the leader before this turn

cdef Fields BALANCE = Fields(<Balance[:1]><Balance*>UNREAD)


@cython.final
cdef class Accounts:
    cdef Flock flock
    cdef Balance* balance
    cdef int64_t* spent   # points, by Account
    cdef double* before   # the point of `balance.before`

    def __init__(self, Flock flock):
        self.flock = flock
        self.balance = <Balance*>flock.storage.structs("accounts.balance", BALANCE, 1)
        self.spent = flock.storage.integers("accounts.spent", ACCOUNTS)
        self.before = flock.storage.tiles("accounts.before", 1, flock.dim)

    cdef void open(self) noexcept nogil:
        self.balance.first = self.flock.merit(self.flock.leader_score)
        self.note_leader()

    cdef void note_leader(self) noexcept nogil:
        self.balance.before = self.flock.leader_score[0]
        copy(self.flock.leader, self.before, self.flock.tile)

    cdef void settle(
        self, Turn* turn, Search search, Account account, bint was_refined
    ) noexcept nogil:
        """Judge a turn that has ended, and charge it."""
        cdef Balance* balance = self.balance
        cdef bint improved = self.flock.better(self.flock.leader_score, &balance.before)
        cdef double* point = self.flock.leader if improved else search.best_point()
        cdef double value = self.flock.merit(
            self.flock.leader_score if improved else &search.course.best
        )
        cdef bint near = is_near(self.flock, point, self.before, SAME_POINT) or (
            turn.ending == REFOUND and not improved
        )
        cdef bint same = near or (
            fabs(value - self.flock.merit(&balance.before))
            <= search.tolerance(value) + SAME_SHARE_OF_GAIN * at_least(balance.first - value, 0.0)
        )
        turn.gained = improved and not same
        # Any two turns on a plateau have the same value, and a descent that gave way has none.
        cdef bint has_verdict = turn.ending not in (FLAT, ROUGH, NOISY) or (near and not improved)
        cdef bint is_whole = not (turn.kind == SCOUT and turn.ending == PAUSED)
        if turn.gained:  # a turn from the leader carries on the run that found it
            balance.is_disputed |= account != UNCHARGED and was_refined
            balance.agreeing = account == UNCHARGED and has_verdict
        if account != UNCHARGED:
            self.spent[<int>account] += self.flock.counters.tried - turn.opened
            balance.runs += is_whole and not search.probes
            balance.agreeing += (improved or same) and has_verdict
            balance.is_disputed |= not (improved or same) and has_verdict and is_whole
            if turn.gained:
                balance.holder = account
        if turn.kind == DESCEND and not balance.runs:  # what the scout began is the descent's
            balance.holder = DESCENT_RUNS
        self.note_leader()
