"""The object that owns a run. Every route to an evaluation is its client."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from .._core import core
from .._evaluate.machine import openmp_usable
from .._evaluate.outcomes import Batch
from ..methods import Custom
from .finish import Finish, finish_after, search_limits
from .result import Result
from .stopping import MESSAGES

if TYPE_CHECKING:
    from collections.abc import Collection, Mapping

    from .._base.types import Array, Floats, Tickets
    from .._evaluate.constraints import Constraints
    from .._evaluate.objective import Objective
    from .._evaluate.outcomes import Evaluation, Outcome
    from .._evaluate.threads import Loop
    from .lending import Loan, Loans
    from .mover import Mover
    from .setup import Setup
    from .stopping import Status


class Run:
    """`issue` hands out points with tickets, and `accept` takes their outcomes by ticket.

    Outcomes may come in any order and any grouping; that never changes the result. `lend` hands
    out one point at a time instead, and does not wait for a batch, so there the order matters.

    Attributes:
        asked: `Swarm.ask` has points out, which `tell` will answer by position.
        owes_finish: A polish or an estimate is to follow the search.
        problem_id: The fingerprint of an objective that stored values cannot identify.
        log_id: What marks this run's rows in a log.
        mover: What calls a `Custom` method, and has its state.
        restarted: The rule's stored state could not be carried over.
    """

    def __init__(self, setup: Setup, constraints: Constraints, threads: int | None = None) -> None:
        self.setup, self.threads = setup, threads
        self.constraints = constraints.on(setup.space.encoding)
        self.asked = self.restarted = False
        self.problem_id: str | None = None
        self.log_id: str | None = None
        self._loans: Loans | None = None
        self._engine = setup.new_engine(self.constraints)
        self._desk = core.Desk(self._engine)
        self._finish: Finish | None = None
        self.mover: Mover | None = None
        if isinstance(setup.method, Custom):
            from .mover import Mover

            self.mover = Mover(setup.method, setup)
            self._engine.hire(self.mover)
        self.owes_finish = setup.polish or setup.noisy

    # The ticket protocol

    @property
    def done(self) -> bool:
        """Asking begins the polish or the estimate, once the search has ended."""
        if self.owes_finish and not self._desk.running:
            setup, self.owes_finish = self.setup, False
            tried = self.ntried + len(self.lent())
            if finish := finish_after(self.status, tried, setup.stop, setup.noisy):
                self.begin_finish(finish)
        return not self._desk.running

    def points(self) -> Floats:
        """The points that wait. They are the same until they are answered."""
        return self._desk.issue(self.threads if self.threads and openmp_usable() else 1)

    def issue(self) -> Batch:
        """`points`, with their tickets."""
        points, desk = self.points(), self._desk
        return Batch(desk.tickets(), points, desk.slack, desk.wants_margins)

    def screened_points(self) -> Floats:
        """The next points that pass the constraints; none if the run ends without one."""
        while self.constraints and not self.done:
            _, points, slack, wants_margins = self.issue()
            screen = core.Evaluator(None, self.constraints)
            self.accept(None, screen.evaluate(points, slack, wants_margins))
            if self.count_waiting():
                break
        return self.points()

    def accept(self, tickets: Tickets | None, outcome: Outcome) -> None:
        """None stands for the tickets of all that wait. A ticket's first answer stands."""
        if tickets is not None and self._loans and self._loans.out:
            self._loans.accept(tickets.item(), outcome)
        else:
            self._desk.accept(tickets, *outcome)

    def count_waiting(self) -> int:
        return self._desk.count_waiting()

    @cached_property
    def is_bare(self) -> bool:
        """Its positions need no moving, decoding or screening in Python. Asking may compile."""
        is_plain = self.constraints.encoding is None and self.mover is None
        return is_plain and self.constraints.are_compiled()

    def fast_path(self, objective: Objective, guard: core.Guard | None = None) -> Loop:
        """A compiled loop that issues, evaluates and accepts points by itself."""
        dim, constraints = len(self.setup.space.low), self.constraints
        if isinstance(objective.fun, (core.Function, core.Native)) and self.is_bare:
            screen = constraints.screen(dim, True)
            return core.CompiledLoop(self._desk, objective.fun, screen, objective.skips, guard)
        evaluator = core.Evaluator(objective, constraints)
        return core.PythonLoop(self._desk, evaluator, constraints.screen(dim, False), guard)

    # One point at a time

    def check_lending(self, feature: str) -> None:
        if not (method := self.setup.method).asynchronous:
            raise ValueError(
                f"{feature} does not work with method={method.name!r}, whose step needs the "
                "values of a whole swarm; use another method, such as 'auto', or whole batches"
            )

    def _lending(self) -> Loans:
        if self._loans is None:
            from .lending import Loans

            self._loans = Loans(self._desk)
        return self._loans

    def lend(self) -> Loan | None:
        """None if it had to close a batch instead. Then ask again, unless the run is `done`."""
        return self._lending().lend()

    def lent(self) -> Collection[Loan]:
        """The points that are out, oldest first."""
        return self._loans.out.values() if self._loans else ()

    def loan(self, ticket: int) -> Loan | None:
        return self._loans.out.get(ticket) if self._loans else None

    def held_loan(self) -> Loan | None:
        newest = self.loan(self._loans.lent - 1) if self._loans else None
        return newest if newest and newest.is_held else None

    @property
    def is_lending(self) -> bool:
        return self._loans is not None

    def has_lent_from_batch(self) -> bool:
        return self._loans is not None and self._loans.has_lent_from_batch()

    def has_point_ready(self) -> bool:
        """`lend` will give one."""
        return self._lending().has_point_ready()

    # Steering

    def decoded(self, positions: Floats) -> Floats:
        """Points that could be offered: inside the box, and rounded."""
        return self._engine.decoded(positions)

    def offer(self, evaluation: Evaluation) -> float:
        """Count a point that the run did not propose, and return its value with any built-in noise.

        No ticket of `issue` may be out.
        """
        self._desk.count_loose()
        return self._desk.take_loose(evaluation)

    def teach(self, evaluation: Evaluation) -> None:
        """`offer`, and let the method learn from it too."""
        core.Lender(self._desk).take_foreign(evaluation)

    def move(self, loan: Loan, x: Floats) -> None:
        """A lent point is evaluated elsewhere than it was meant to be."""
        self._lending().move(loan, x)

    def begin_finish(self, finish: Finish) -> None:
        """From now on the points come from that rule."""
        if self._loans:
            self._loans.release()
        self.add_finish(finish)
        self._engine.start_finish()

    def add_finish(self, finish: Finish) -> None:
        self._finish = finish
        self._engine.add_finish(finish.name, finish.limits(self.setup.stop))

    def halt(self, status: str) -> None:
        self._desk.halt(status)

    def reopen(self, has_other_rules: bool) -> None:
        """Let a search that has ended go on, if the setup's stop rules leave it anything to do."""
        setup = self.setup
        limits = search_limits(setup.stop, len(setup.space.low), setup.polish, setup.noisy)
        if self._engine.reopen(limits, has_other_rules):
            if self._finish and self._loans:
                self._loans.release()
            self._finish, self.owes_finish = None, setup.polish or setup.noisy

    def particles(self) -> core.Particles:
        return core.Particles(self._engine)

    # Reports

    @property
    def searching(self) -> bool:
        """No stop rule has ended the method's own search."""
        return self._engine.searching

    @property
    def status(self) -> Status:
        return cast("Status", self._engine.status)

    @property
    def iteration(self) -> int:
        """-1 until the first swarm is evaluated."""
        return self._engine.iteration

    @property
    def share_used(self) -> float:
        """Of the budget that is nearest its end."""
        stop = self.setup.stop
        used = (
            (self.iteration, stop.maxiter),
            (self.best().tried, stop.maxfev),
            (self._engine.elapsed, stop.maxtime),
        )
        share = max((spent / budget for spent, budget in used if budget), default=0.0)
        return min(max(share, 0.0), 1.0) if self.searching else 1.0

    def best(self) -> core.Best:
        return self._desk.best()

    @property
    def ntried(self) -> int:
        """The points that have been answered."""
        return self._answered(self.best())

    def _answered(self, best: core.Best) -> int:
        return best.tried - (self._loans.count_loose() if self._loans else 0)

    @property
    def committed(self) -> int:
        """The least budget that lets the search close its batch."""
        return self.best().tried + max(self.count_waiting(), self.searching)

    def has_room(self) -> bool:
        """In the budget, for a point beside the open batch."""
        return self._desk.has_room()

    @property
    def streak(self) -> tuple[int, int, int]:
        """The failures since the last value, and the failures and the points before those."""
        return self._desk.streak

    def witness(self) -> tuple[Floats, float, float] | None:
        """An early point with a finite value: it, that value and its largest violation."""
        return self._desk.witness()

    def trace(self) -> list[dict[str, Any]]:
        """The latest turns of `auto`, oldest first."""
        return self._engine.trace()

    def front(self, is_final: bool) -> tuple[Floats, Floats, Floats]:
        """Its positions, values and worst violations. A final one is spread better."""
        return self._desk.front(is_final)

    @property
    def front_size(self) -> int:
        return self._desk.front_size

    @property
    def objectives(self) -> int:
        """How many there are; 0 until that is known."""
        return self._desk.objectives

    def expect_objectives(self, table: Floats) -> None:
        """Refuse rows of another length than before, while nothing has been changed."""
        self._desk.expect_objectives(table)

    def message(self, status: Status, verdict: str) -> str:
        message = MESSAGES[status] + verdict
        if self.restarted:
            message += " The method had changed since it was saved, and went on from its bests."
        if failed := self._desk.failed:
            how_many = "1 point failed" if failed == 1 else f"{failed} points failed, the first"
            message += f" {how_many} with {self._desk.first_failure}"
        return message

    def result(self, status: Status | None = None) -> Result:
        """`status` is "running" or "interrupted" to report on a run that has not ended."""
        status = status or (self.status if self.done else "running")
        best, ended = self.best(), status not in ("running", "interrupted")
        verdict = ""
        if ended and not best.feasible:
            verdict = " No feasible point was found; x is the least violating."
        elif ended and not math.isfinite(best.value):
            verdict = f" The best value is {best.value}, not a finite number."
        space, is_found = self.setup.space, not math.isnan(best.x[0])
        runaways = space.encoding.runaways(best.x) if space.encoding else []
        if runaways:
            verdict += f" The value keeps improving as {', '.join(runaways)} grows; bound that."
        history, evaluations = self._engine.best_values, self._engine.evaluations
        if not ended:
            for view in history, history if evaluations is None else evaluations:
                view.flags.writeable = False  # so that a callback costs no copy
        else:
            history, evaluations = (
                history.copy(),
                evaluations if evaluations is None else +evaluations,
            )
            if (self._finish or self._loans) and len(history):
                history[-1] = best.value
                if evaluations is not None:
                    evaluations[-1] = self.ntried
        x = best.x if space.encoding is None else space.encoding.x(best.x[None])[0]
        is_answer = ended and best.feasible and math.isfinite(best.value) and not runaways
        return Result(
            x=x,
            fun=best.value,
            success=is_answer and status != "outage",
            status=status,
            message=self.message(status, verdict),
            nit=max(self.iteration, 0),
            nfev=best.valued,
            ntried=self._answered(best),
            nfail=best.failed,
            maxcv=max(0.0, best.worst),
            history=history,
            evaluations=evaluations,
            fun_error=self._engine.error if self.setup.noisy and ended else None,
            params=x if space.encoding is None or not is_found else space.encoding.one(best.x),
        )

    # The state

    def state(self) -> tuple[dict[str, Any], dict[str, dict[str, Array]]]:
        """What has happened since the setup: plain facts, and arrays by component and name."""
        engine = self._engine
        facts = {
            "rule": engine.rule_name,
            "layouts": engine.layouts,
            "finish": self._finish and tuple(self._finish),
            "owes_finish": self.owes_finish,
            "restarted": self.restarted,
            "problem": self.problem_id,
            "log": self.log_id,
            "asked": self.asked,
            "first_failure": self._desk.first_failure,
        }
        components = {**engine.state(), "history": {"values": engine.best_values}}
        if engine.evaluations is not None:
            components["history"]["evaluations"] = engine.evaluations
        if self._loans:
            components["loans"] = self._loans.state()
        return facts, components

    def reserve(self, component: str, sizes: dict[str, int]) -> None:
        """Make room for a component's stored arrays, some of which grow in a run."""
        self._engine.reserve(component, sizes)

    def resume(
        self, facts: Mapping[str, Any], arrays: Mapping[str, Array], unfilled: Collection[str]
    ) -> None:
        """Go on, once the components of `state` have been filled, but for these rules."""
        self.problem_id, self.log_id, self.asked = facts["problem"], facts["log"], facts["asked"]
        self.owes_finish, self._desk.first_failure = facts["owes_finish"], facts["first_failure"]
        rule_is_new = "rule" in unfilled and self.searching
        self.restarted = facts["restarted"] or rule_is_new
        evaluations = arrays.get("history.evaluations")
        self._engine.resume(arrays["history.values"], evaluations, rule_is_new)
        if "loans.totals" in arrays:
            self._lending().resume(arrays)
        is_finish_new = "finish" in unfilled and self._desk.running
        if self._loans and is_finish_new:
            self._loans.release()
        if is_finish_new:
            self.asked = False
            self._engine.start_finish()
