"""What a study asks of its workers: one run, or a look at whether a problem is the stored one."""

import os
import re
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base.types import Array, Floats, Key
from .._run.driver import Driver
from .._run.keeping import witnesses
from .._run.minimize import new_driver
from .._run.options import MINIMIZE
from .._run.recognition import Recognition, Witness
from .._run.result import Result
from ..methods import Method
from ._foreign import Optimizer, run_foreign
from ._ioh import IohFunction

TRACE_LENGTH = 200
_PLACES = np.linspace(0, 1, TRACE_LENGTH)
_FOR_EVER = 1e9  # a timeout that only moves the objective into a process of its own

Witnesses: TypeAlias = tuple[Witness, Witness | None]


class Order(NamedTuple):
    """With `stored`, only the problem is checked. An `isolated` objective can crash by itself."""

    method: int
    problem: int
    run: int
    isolated: bool = False
    stored: Witnesses | None = None


class Finished(NamedTuple):
    value: float
    evaluations: float  # to the goal
    trace: Floats
    witnesses: Witnesses | None


def _sampled(history: Floats) -> Array:
    """The first, the last, and those with a gain between; densest early, for a log axis."""
    is_kept = np.ones(len(history) + 1, bool)
    is_kept[1:-1] = history[1:] != history[:-1]
    (kept,) = is_kept.nonzero()
    kept[-1] -= 1
    spare = max(len(kept) - TRACE_LENGTH, 0)
    steps = _PLACES * (len(kept) - 1 - spare + _PLACES * spare)
    return np.asarray(kept[steps.round().astype(int)])


@dataclass
class Runs:
    """`options` go to each run, and `log` is a folder."""

    methods: dict[str, Method | Optimizer]
    problems: dict[str, tuple[Any, Any]]  # fun and bounds
    args: object
    options: dict[str, Any]
    key: Key
    goals: Floats
    log: str | None
    log_id: str
    abandon: Event | None

    def name(self, order: Order) -> str:
        method, problem = [*self.methods][order.method], [*self.problems][order.problem]
        return f"run {order.run + 1} of {method} on {problem}"

    def _log_file(self, order: Order) -> str | None:
        if self.log is None or order.stored:
            return None
        labels = (self.problems, order.problem), (self.methods, order.method)
        problem, method = (
            f"{i + 1}-" + re.sub(r"[^\w=-]+", "-", [*names][i])[:60] for names, i in labels
        )
        return os.path.join(self.log, f"{problem}_{method}_{order.run + 1}.csv")

    def _driver(self, order: Order) -> Driver[Result]:
        method = [*self.methods.values()][order.method]
        options: Any = {
            **self.options,
            "method": method if isinstance(method, Method) else "pso",  # which then only counts
            "rng": np.random.SeedSequence(self.key, spawn_key=(order.problem, order.run)),
            "threads": 1,
            "log": self._log_file(order),
        }
        if order.isolated and isinstance(method, Method):
            options["timeout"] = options.get("timeout") or _FOR_EVER
        fun, bounds = [*self.problems.values()][order.problem]
        options = MINIMIZE.completed("compare", options)
        return new_driver(
            fun, bounds, self.args, options, log_evaluations=True, abandon=self.abandon
        )

    def is_reentrant(self, problem: int) -> bool:
        with self._driver(Order(0, problem, 0)) as driver:
            return driver.is_reentrant()

    def __call__(self, order: Order) -> Finished | str | None:
        with self._driver(order) as driver:
            if order.stored:
                vectorized = bool(self.options.get("vectorized"))
                recognition = Recognition(driver.call_aside, vectorized, driver.run.setup.space)
                return recognition.difference(*order.stored, driver.run.setup.noisy)
            driver.run.log_id = self.log_id
            method = [*self.methods.values()][order.method]
            if isinstance(method, Method):
                r = driver.drive()
            else:
                is_abandoned = (self.abandon or Event()).is_set
                r = run_foreign(method, driver.run, driver.objective, is_abandoned)
        if isinstance(driver.objective.fun, IohFunction):
            driver.objective.fun.end_run()
        if r.status == "outage":
            raise RuntimeError(f"{self.name(order)} has stopped. {r.message}")
        if r.status == "running":  # abandoned
            return None
        tried = np.array(r.evaluations, float)
        tried[-1] = r.ntried
        feasible = r.success or not self.options.get("constraints")
        reached = tried[(r.history <= self.goals[order.problem]) & feasible]
        kept = _sampled(r.history)
        return Finished(
            value=r.fun if feasible else np.nan,
            evaluations=reached[0] if len(reached) else np.nan,
            trace=np.array([tried[kept], r.history[kept]]),
            witnesses=None if driver.run.setup.noise else witnesses(driver.run),
        )
