"""The object that owns a run. Every route to an evaluation is its client."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from .._core import core
from .._evaluate.machine import openmp_usable
from .result import Result
from .stopping import MESSAGES

if TYPE_CHECKING:
    from collections.abc import Mapping

    from .._base.types import Array, Floats, Tickets
    from .._evaluate.constraints import Constraints
    from .._evaluate.objective import Objective, Outcome
    from .._evaluate.threads import Loop
    from .polish import Polisher
    from .setup import Setup

_ENDS_UNPOLISHED = ("target", "maxtime", "callback")


class Batch(NamedTuple):
    """Points that wait for a value, as the objective sees them, and how to screen them."""

    tickets: Tickets
    points: Floats
    constraints: Constraints | None
    slack: float


class Run:
    """`issue` hands out points with tickets, and `accept` takes their outcomes by ticket.

    Outcomes may come in any order and any grouping; that never changes the result.

    Attributes:
        asked: `Swarm.ask` has points out, which `tell` will answer by position.
        problem_id: The fingerprint of the objective that a checkpoint belongs to.
        restarted: The rule's stored state could not be carried over.
    """

    def __init__(self, setup: Setup, constraints: Constraints, threads: int | None = None) -> None:
        self.setup, self.constraints, self.threads = setup, constraints, threads
        self.asked = self.restarted = False
        self.problem_id: str | None = None
        self._engine = setup.new_engine()
        self._desk = core.Desk(self._engine)
        self._polisher: Polisher | None = None

    # The ticket protocol

    def _proposer(self) -> core.Desk | Polisher:
        """Whichever has points to give now."""
        if self._polisher is None:
            setup = self.setup
            if not setup.polish or self._desk.running or self.status in _ENDS_UNPOLISHED:
                return self._desk
            return self.begin_polish((setup.stop.maxfev or math.inf) - self.best().tried)
        return self._polisher

    def points(self) -> Floats:
        """The points that wait. They are the same until they are answered."""
        return self._proposer().issue(self.threads if self.threads and openmp_usable() else 1)

    def issue(self) -> Batch:
        """`points`, with their tickets."""
        points, proposer = self.points(), self._proposer()
        limits = self.constraints if self.constraints and proposer is self._desk else None
        return Batch(proposer.tickets(), points, limits, self._desk.slack)

    def screened_points(self) -> Floats:
        """The next points that pass the constraints; none if the run ends without one."""
        while self.constraints and self.searching:
            screen = core.Evaluator(None, self.constraints)
            self.accept(None, screen.evaluate(self.points(), self._desk.slack))
            if self._desk.count_waiting():
                break
        return self.points()

    def accept(self, tickets: Tickets | None, outcome: Outcome) -> None:
        """None stands for the tickets of all that wait. A ticket's first answer stands."""
        self._proposer().accept(tickets, *outcome)

    def count_waiting(self) -> int:
        return self._proposer().count_waiting()

    def fast_path(self, objective: Objective, punctual: bool = False) -> Loop:
        """A compiled loop that issues, evaluates and accepts while the run is `searching`."""
        if isinstance(objective.fun, (core.Function, core.Native)) and not self.constraints:
            return core.CompiledLoop(self._desk, objective.fun)
        return core.PythonLoop(self._desk, core.Evaluator(objective, self.constraints), punctual)

    # Steering

    def offer(self, x: Floats, value: float) -> None:
        """Count a feasible point whose value is known from elsewhere, between two batches."""
        self._desk.offer([x], [value], None)

    def begin_polish(self, budget: float) -> Polisher:
        """From now on the points come from a local search at the best."""
        from .polish import Polisher

        setup = self.setup
        self._polisher = Polisher(self._desk, setup.space, self.constraints, setup.sign, budget)
        return self._polisher

    def halt(self) -> None:
        self._desk.halt()

    def particles(self) -> core.Particles:
        return core.Particles(self._engine)

    # Reports

    @property
    def searching(self) -> bool:
        """No stop rule has ended the method's own search."""
        return self._desk.running

    @property
    def done(self) -> bool:
        return not self._proposer().running

    @property
    def status(self) -> str:
        return self._engine.status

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

    def trace(self) -> list[dict[str, Any]]:
        """The latest turns of `auto`, oldest first."""
        return self._engine.trace()

    def result(self, status: str | None = None) -> Result:
        """`status` is "running" or "interrupted" to report on a run that has not ended."""
        status = status or (self.status if self.done else "running")
        best, ended = self.best(), status not in ("running", "interrupted")
        message = MESSAGES[status]
        if ended and not best.feasible:
            message += " No feasible point was found; x is the least violating."
        elif ended and not math.isfinite(best.value):
            message += f" The best value is {best.value}, not a finite number."
        if self.restarted:
            message += " The method had changed since it was saved, and went on from its bests."
        if best.failed:
            message += f" {best.failed} points failed, the first with {self._desk.first_failure}"
        history, evaluations = self._engine.best_values, self._engine.evaluations
        if not ended:
            history.flags.writeable = False  # a view, so that a callback costs no copy
        else:
            history = history.copy()
            if self._polisher:
                history[-1] = best.value
        return Result(
            x=best.x,
            fun=best.value,
            success=ended and best.feasible and math.isfinite(best.value),
            status=status,
            message=message,
            nit=max(self.iteration, 0),
            nfev=best.valued,
            ntried=best.tried,
            nfail=best.failed,
            maxcv=max(0.0, best.worst),
            history=history,
            evaluations=None if evaluations is None else evaluations.copy(),
        )

    # The state

    def state(self) -> tuple[dict[str, Any], dict[str, dict[str, Array]]]:
        """What has happened since the setup: plain facts, and arrays by component and name."""
        engine = self._engine
        facts = {
            "rule": engine.rule_name,
            "layouts": engine.layouts,
            "restarted": self.restarted,
            "problem": self.problem_id,
            "asked": self.asked,
            "first_failure": self._desk.first_failure,
        }
        components = {**engine.state(), "history": {"values": engine.best_values}}
        if engine.evaluations is not None:
            components["history"]["evaluations"] = engine.evaluations
        if self._polisher:
            components["polish"] = self._polisher.state()
        return facts, components

    def resume(
        self, facts: Mapping[str, Any], arrays: Mapping[str, Array], rule_is_new: bool
    ) -> None:
        """Go on, once the engine's components of `state` have been filled."""
        self.problem_id, self.asked = facts["problem"], facts["asked"]
        self.restarted = facts["restarted"] or (rule_is_new and self.searching)
        self._desk.first_failure = facts["first_failure"]
        evaluations = arrays.get("history.evaluations")
        self._engine.resume(arrays["history.values"], evaluations, rule_is_new)
        if "polish.budget" in arrays:
            self.begin_polish(0).resume(lambda name: arrays[f"polish.{name}"])
