# Provides: Lender, which keeps points coming while others are out.
# Uses: base/, engine/ranking, engine/violations, engine/flock, engine/stopping, engine/rule,
#     engine/engine, engine/tickets
#
# When every point of the open batch is out, either the batch is closed without their values, or
# the rule draws a spare point beside it. Both make loose points: they belong to no open batch,
# count as tried from then on, and have their values taken in whenever those come.

@cython.final
cdef class Lender:
    cdef Desk desk
    cdef Engine engine
    cdef Flock flock

    def __init__(self, Desk desk not None):
        self.desk, self.engine, self.flock = desk, desk.engine, desk.flock

    @property
    def batch_can_close(self):
        """The rule goes on well without some values of the open batch."""
        return self.engine.rule.can_go_on()

    def describe(self, Index slot):
        """(tag, position) of a point of the open batch, for `take_late`."""
        if not 0 <= slot < self.flock.counters.count:
            raise ValueError(f"the batch has no point {slot}")
        cdef cnp.ndarray position = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        read_column(column(self.flock.x, slot, self.flock.dim), reals_of(position), self.flock.dim)
        return self.engine.rule.tag_of(slot), position

    def close_batch(self):
        """The points that still wait become loose, and the rule takes them for failed ones."""
        cdef Engine engine = self.engine
        cdef Score* score = self.flock.score
        cdef Index i
        cdef dict latest = {}
        engine.history.make_room(self.flock.counters.iteration + 1)
        engine.count_part()
        for i in range(self.flock.first(), self.flock.end()):
            if engine.waits(i):
                self.desk.add_tried()
                if self.flock.counters.iteration >= 0:
                    latest[i] = score[i]
                score[i] = self.flock.no_score()
        engine.learn_batch(1)
        for i in latest:  # some rules steer by each particle's last value
            score[i] = latest[i]

    def draw_spare(self):
        """(tag, position, point) of a new loose point; None if the budget or space has none."""
        cdef cnp.ndarray position = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        cdef cnp.ndarray point = new_array(self.flock.dim, cnp.NPY_FLOAT64)
        cdef Storage storage = self.flock.storage
        if not self.desk.has_room():
            return None
        newest, storage.component = storage.component, "rule"
        try:
            tag = self.engine.search.draw_spare(reals_of(position), reals_of(point))
        finally:
            storage.component = newest
        if tag < 0:
            return None
        self.desk.count_loose()
        return tag, position, point

    def move(self, Index slot, point):
        """A point of the open batch is evaluated elsewhere than it was meant to be."""
        cdef cnp.ndarray row = as_points([point], self.flock.dim)
        if not 0 <= slot < self.flock.counters.count:
            raise ValueError(f"the batch has no point {slot}")
        self.flock.place(slot, reals_of(row))

    def take_foreign(self, evaluation):
        """The Evaluation of a point that the run did not propose, to count and to learn from."""
        cdef cnp.ndarray row = as_points([evaluation.x], self.flock.dim)
        self.desk.count_loose()
        cdef Score score = self.desk.absorb_loose(evaluation)
        self.engine.search.take_foreign(reals_of(row), &score)

    # These two return the value as it was taken.

    def take_late(self, Index tag, position, evaluation):
        """The Evaluation of a point whose batch was closed without it."""
        cdef Counters* counters = self.flock.counters
        cdef cnp.ndarray row = as_points([position], self.flock.dim)
        cdef Score score = self.desk.absorb_loose(evaluation)
        self.engine.rule.take_late(tag, reals_of(row), &score)
        if counters.is_open and tag < counters.count and self.engine.marks[tag] == WAITING:
            self.flock.score[tag] = score
        return self.engine.sign * score.value

    def take_spare(self, int64_t tag, position, evaluation, double crowd):
        """The Evaluation of a spare point. `crowd` is the number of points that are usually out."""
        cdef Engine engine = self.engine
        cdef int64_t iteration = self.flock.counters.iteration
        cdef cnp.ndarray rows = as_points([position, evaluation.x], self.flock.dim)
        cdef Score score = self.desk.absorb_loose(evaluation)
        cdef Flock learned = engine.search.take_spare(
            tag, reals_of(rows), reals_of(rows) + self.flock.dim, &score, crowd
        )
        if learned is not None and iteration >= 0 and engine.searching:
            engine.history.make_room(iteration + 1)
            engine.close_iteration(learned)
        return engine.sign * score.value
