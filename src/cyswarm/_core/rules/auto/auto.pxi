# Provides: AutoRule, the default method: the plan's turns, as the steps that the engine calls.
# Uses: base/, engine/ranking, engine/violations, engine/flock, engine/stopping, engine/rule,
#     rules/search, rules/auto/turns, rules/auto/spare, rules/auto/portfolio, rules/auto/plan

cdef const double SPARE_MOVE_SHARE = 0.25  # of the spare points change a choice or an order


@cython.final
cdef class AutoRule(Planner):
    cdef void reserve(self, dict sizes):
        if self.descent is not None:
            self.descent.reserve_stored(sizes)
        if self.visited is not None and "visited.keys" in sizes:
            self.visited.resize(sizes["visited.keys"])
        if "spare.gathering" in sizes:
            self.spare = SpareSearch(self.gaussian)

    cdef int take_margins(self, Index slot, const Sides* sides) except -1 nogil:
        return self.descent.take_margins(slot, sides) if self.role().search == DESCENT else 0

    cdef list trace(self):
        return self.turns.listed()

    cdef Index nominate(self, double* rows) noexcept nogil:
        cdef Index i, count
        if self.kind() != AVERAGE:
            count = Rule.nominate(self, rows)
            if self.kind() != SCATTER:
                copy(rows, rows + self.flock.dim, self.flock.dim)
                self.write_likeliest(rows)
            return count
        count = self.averaging.nominate(rows)
        if self.spare is not None:
            count = self.spare.nominate_among(rows, count)
        for i in range(count):
            self.moves.impose(self.frame, 1, rows + i * self.flock.dim, 1)
        return count

    cdef void reopen(self) noexcept nogil:
        if self.kind() == SWARM:
            self.flock.counters.size = self.difference.course.size

    # While points are out

    cdef bint can_go_on(self) noexcept nogil:
        return False

    cdef void take_late(self, Index i, const double* position, const Score* score) noexcept nogil:
        """Its batch was given up. If it is a record, `take_up_record` will see to it."""
        copy(position, self.row, self.flock.dim)
        self.flock.decode(self.row)
        self.take_single(self.row, score)

    cdef void take_foreign(self, const double* point, const Score* score) noexcept nogil:
        if self.visited is not None:
            self.visited.make_room(1)
            self.visited.claim(point)
        self.take_single(point, score)

    cdef void take_single(self, const double* point, const Score* score) noexcept nogil:
        if self.kriging is not None and self.kind() in (SCATTER, KRIGE):
            self.kriging.take(point, score)
        elif self.role().search == ROAMING:
            self.roaming.take(point, score, -1)

    cdef bint draw_single(self, double* point) noexcept nogil:
        """From the turn's search, if that needs no batches; or else a move from the leader."""
        if self.kriging is not None and self.kind() == KRIGE:
            self.kriging.propose(point)
        elif self.role().search == ROAMING:
            self.roaming.write_child(point)
        elif self.kind() == SCATTER and (self.kriging is not None or self.moves.unordered):
            self.moves.scatter(point)
        elif self.moves.unordered and uniform(self.flock.shared_stream, 0) < SPARE_MOVE_SHARE:
            self.flock.read_point(self.flock.leader, 0, point)
            self.moves.change_any(point, self.moves.discrete)
        else:
            return False
        return True

    cdef int64_t draw_spare(self, double* position, double* point) except -2:
        if self.spare is None:
            self.spare = SpareSearch(self.gaussian)
        if self.visited is not None and self.visited.is_exhausted():
            return -1
        cdef int64_t run = 0  # which no run of the spare Gaussian has
        if not self.draw_single(point):
            run = self.spare.draw(position, point)
            self.impose_frame_beside(point)
        self.flock.decode(point)
        if self.visited is not None:
            self.visited.make_new(point)
        return run

    cdef void impose_frame_beside(self, double* point) noexcept nogil:
        if self.flock.noisy:
            self.moves.impose(self.frame, 1, point, 1)
        else:
            self.moves.impose(self.flock.leader, LANES, point, 1)

    cdef Flock take_spare(
        self, int64_t tag, const double* position, const double* point, const Score* score,
        double crowd,
    ):
        if self.spare is None:
            return None
        self.spare.gathering.crowd = crowd
        if not tag:
            self.take_single(point, score)
        return self.spare.pool if self.spare.take(tag, position, point, score) else None

    cdef void take_up_record(self) noexcept nogil:
        """Lead from a better point that came beside the batches."""
        cdef Plan* plan = self.plan
        if not self.flock.better(self.flock.record_score, self.flock.leader_score):
            return
        cdef double value = self.flock.merit(self.flock.record_score)
        cdef double gain = self.flock.merit(self.flock.leader_score) - value
        self.flock.follow_record()
        if self.is_joined() or self.role().search in (KRIGING, ROAMING):  # the turn has found it
            return
        self.accounts.note_leader()
        if not gain <= self.gaussian.tolerance(value):
            plan.smooth = plan.refined = plan.stepped = plan.swept = False
            plan.descended &= self.spare is not None and self.spare.is_wider(HANDOVER_REACH)
            plan.paused = self.spare is not None  # that Gaussian refines it
            self.accounts.balance.agreeing = 0

    # A batch

    cdef void start(self) noexcept nogil:
        cdef Counters* counters = self.flock.counters
        counters.size = counters.count = self.size_for(max(self.flock.placed, self.flock.dim))
        self.settle()

    cdef void prepare(self) noexcept nogil:
        if self.kind() == SCATTER:  # taking over a swarm between two batches
            self.open_first_turn()
        if self.kind() == SWARM:
            self.difference.course.size = min(self.difference.course.size, <Index>nearest(
                along(Schedule(self.plan.swarm_size, self.last_swarm_size), self.maturity())
            ))  # a larger budget sets the progress back
        (<Search>self.search()).prepare()

    cdef void move(self, Index block, double* scratch) noexcept nogil:
        (<Search>self.search()).move(block, scratch)
        if self.kind() == LOG_SMALL:
            self.axes.bend_block(block)

    cdef void settle(self) noexcept nogil:
        cdef Index i
        if self.role().search in (GAUSSIAN, AVERAGING, DIFFERENCE) and self.moves.unordered:
            for i in range(self.flock.counters.count):
                self.moves.impose(self.frame, 1, column(self.flock.x, i, self.flock.dim), LANES)
        if self.kind() == AVERAGE:
            self.averaging.make_twins()
        if self.visited is not None:
            self.plan.repeats += self.visited.renew(self.limits.maxfev - self.flock.counters.tried)

    cdef void keep(self, Index begin, Index end) noexcept nogil:
        if self.kind() == SCATTER:
            Rule.keep(self, begin, end)
        else:
            (<Search>self.search()).keep(begin, end)

    cdef bint learn(self) noexcept nogil:
        cdef Counters* counters = self.flock.counters
        cdef bint is_cut = counters.count < counters.size  # by the budget, or the end of the space
        cdef Ending ending = OPEN
        counters.size = counters.count
        Rule.learn(self)
        if self.has_side_points() and self.kind() != SWARM:
            self.take_up_record()
        if not is_cut and self.kind() == SCATTER:
            self.open_first_turn()
        elif not is_cut:
            ending = self.judge_batch()
        if ending != OPEN:
            self.close_turn(ending)
            self.open_turn(self.next_kind(), uniform(self.flock.shared_stream, 0))
        if self.visited is not None and self.visited.is_exhausted():
            self.verdict = EXHAUSTED
        return False


register("auto", AutoRule, layout=2)
