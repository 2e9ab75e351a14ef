"""A SciPy local search that asks and is told, like the swarm.

SciPy wants to call the objective itself. To turn that around, the search is replayed
from its start on the values known so far, until it needs a point that has none. Its whole
state is therefore a list of values, which can be saved, and it needs no thread.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.extras import require
from .._base.types import Array, Floats, Tickets, Violations
from .._core import core
from .._evaluate.constraints import Constraints
from ..space import Space

_MOST_GRADIENTS = 100
_UNLIMITED = 2**62
_STEP = 1.5e-8  # of the forward differences, as a share of the box's width
_MARGIN = 1e-9  # SLSQP ends a hair outside its inequalities, so it is given tighter ones


class _Paused(Exception):
    pass


def reserved(maxfev: int, dim: int) -> int:
    """The part of a budget that the swarm leaves for polishing."""
    share = min(maxfev // 10, _MOST_GRADIENTS * (dim + 1))
    return share if share > 2 * (dim + 1) else 0


class Polisher:
    """Each batch is one point and its forward differences. It has the tickets of a `Desk`."""

    def __init__(
        self, desk: core.Desk, space: Space, constraints: Constraints, sign: float, budget: float
    ) -> None:
        self._desk, self._constraints, self._sign = desk, constraints, sign
        self._start, self._budget = desk.best().x, int(min(budget, _UNLIMITED))
        self._free = space.high > space.low
        if space.integral is not None:
            self._free &= space.integral == 0
        self._low, self._high = space.low[self._free], space.high[self._free]
        self._known: dict[bytes, list[Floats]] = {}
        self._values: list[float] = []  # of the finished batches
        self._told: dict[int, float] = {}  # by row of the open one
        self._batch = np.empty((0, len(self._start)))
        self._stale = True

    def state(self) -> dict[str, Array]:
        return {
            "budget": np.array([self._budget], np.int64),
            "start": self._start,
            "values": np.array(self._values),
            "told": np.array(list(self._told), np.int64),
            "told_values": np.array(list(self._told.values())),
        }

    def resume(self, stored: Callable[[str], Array]) -> None:
        self._budget, self._start = stored("budget").item(), stored("start")
        self._values = stored("values").tolist()
        self._told = dict(zip(stored("told").tolist(), stored("told_values").tolist(), strict=True))

    @property
    def running(self) -> bool:
        if self._stale:
            self._batch = self._batch[:0]
            if self._free.any():
                with suppress(_Paused, core.Failure):
                    self._replay()
            self._stale = False
        return len(self._batch) > 0

    def _waiting(self) -> list[int]:
        return [i for i in range(len(self._batch)) if i not in self._told] if self.running else []

    def count_waiting(self) -> int:
        return len(self._waiting())

    def issue(self, threads: int) -> Floats:
        waiting = self._waiting()
        return self._batch[waiting]

    def tickets(self) -> Tickets:
        return self._desk.best().tried + np.array(self._waiting(), np.int64)

    def accept(
        self,
        tickets: Tickets | None,
        values: Floats | None,
        violations: Violations | None,
        failures: dict[int, str],
    ) -> None:
        """The search has called the constraints itself, so no `violations` come back."""
        waiting, first = set(self._waiting()), self._desk.best().tried
        for row, ticket in enumerate((self.tickets() if tickets is None else tickets).tolist()):
            if not 0 <= ticket < first + len(self._batch):
                raise ValueError(f"ticket {ticket} has not been issued")
            if values is not None and ticket - first in waiting:
                waiting.remove(ticket - first)
                self._told[ticket - first] = float(values[row])
                if row in failures:
                    self._desk.count_failure(failures[row])
        if self._told and not waiting:
            self._close_batch()

    def _close_batch(self) -> None:
        values = [self._told[i] for i in range(len(self._batch))]
        violations = None
        if self._constraints:
            violations = self._constraints.summarize(self._constraints_at(self._batch))
        self._desk.offer(self._batch, values, violations)
        self._values += values
        self._told, self._stale = {}, True

    def _stencil(self, unit: Floats) -> tuple[Floats, Floats]:
        """The points around `unit`, in the box's own units, and the steps between them."""
        if not np.isfinite(unit).all():
            raise _Paused
        unit = np.clip(unit, 0.0, 1.0)
        steps = np.where(unit + _STEP <= 1.0, _STEP, -_STEP)
        units = unit + np.vstack([np.zeros_like(unit), np.diag(steps)])
        points = np.tile(self._start, (len(units), 1))
        spread = self._low + units * (self._high - self._low)
        points[:, self._free] = np.clip(spread, self._low, self._high)
        return points, steps

    def _constraints_at(self, points: Floats) -> list[Floats]:
        key = points.tobytes()
        if key not in self._known:
            self._known[key] = self._constraints.values(points)
        return self._known[key]

    def _residuals_at(self, points: Floats) -> tuple[Floats, Floats]:
        return self._constraints.residuals(self._constraints_at(points))

    def _scipy_constraint(self, side: int) -> dict[str, Any]:
        def value(unit: Floats) -> Floats:
            residual: Floats = self._residuals_at(self._stencil(unit)[0])[side][0]
            return residual - (0.0 if side else _MARGIN)

        def jacobian(unit: Floats) -> Floats:
            points, steps = self._stencil(unit)
            residuals = self._residuals_at(points)[side]
            return np.ascontiguousarray((residuals[1:] - residuals[0]).T / steps)

        return {"type": "eq" if side else "ineq", "fun": value, "jac": jacobian}

    def _replay(self) -> None:
        used = 0

        def value_and_gradient(unit: Floats) -> tuple[float, Floats]:
            nonlocal used
            points, steps = self._stencil(unit)
            values = self._sign * np.array(self._values[used : used + len(points)])
            used += len(points)
            if len(values) < len(points):
                if used <= min(self._budget, _MOST_GRADIENTS * len(points)):
                    if self._constraints:  # one that fails must do so before fun is called
                        self._residuals_at(points)
                    self._batch = points
                raise _Paused
            if not np.isfinite(values).all():
                raise _Paused
            values /= abs(self._values[0]) or 1.0
            return values[0], (values[1:] - values[0]) / steps

        origin = (self._start[self._free] - self._low) / (self._high - self._low)
        options: dict[str, Any] = {"method": "L-BFGS-B", "options": {"ftol": 1e-15, "gtol": 1e-12}}
        if self._constraints:
            sides = self._residuals_at(self._stencil(origin)[0])
            constraints = [self._scipy_constraint(side) for side in (0, 1) if sides[side].size]
            options = {"method": "SLSQP", "constraints": constraints, "options": {"ftol": 1e-14}}
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            require("scipy.optimize", "scipy").minimize(
                value_and_gradient, origin, jac=True, bounds=[(0, 1)] * len(origin), **options
            )
