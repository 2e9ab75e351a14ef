"""Constraints in every accepted form, as low <= fun(x) <= high."""

from collections.abc import Callable
from functools import partial
from operator import matmul
from typing import Any, NamedTuple

import numpy as np

from . import _checks
from ._core import core
from ._types import Floats

_FORMS = "a callable, a dict, or SciPy's LinearConstraint, NonlinearConstraint or Bounds"


class _Constraint(NamedTuple):
    name: str
    fun: Callable[..., object]
    args: tuple[object, ...]
    limits: Floats  # (2, m)
    vectorized: bool

    def values(self, points: Floats) -> Floats:
        """(n, m), from copies of the points."""
        what, n = f"the result of {self.name}", len(points)
        if self.vectorized:
            expected = f"numbers of shape ({n},) or ({n}, m)"
            values = _checks.reals(what, self.fun(points.copy(), *self.args), expected)
            if values.ndim not in (1, 2) or len(values) != n:
                raise ValueError(f"{what} must be {expected}, got shape {values.shape}")
        else:
            fun, args, expected = self.fun, self.args, "one or more numbers"
            values = np.array([_checks.reals(what, fun(x.copy(), *args), expected) for x in points])
        values = values.reshape(n, -1)
        if (limits := self.limits.shape[1]) not in (1, values.shape[1]):
            raise ValueError(
                f"{what} has {values.shape[1]} numbers per point, but it has {limits} limits"
            )
        return values


def _read(name: str, given: Any, dim: int, vectorized: bool) -> _Constraint:
    args: tuple[object, ...] = ()
    low: object = 0.0
    high: object = np.inf
    if isinstance(given, dict):
        for key in given:
            _checks.choice(f"key of {name}", key, ("type", "fun", "args", "jac"))
        if _checks.choice(f"{name}['type']", given.get("type"), ("ineq", "eq")) == "eq":
            high = 0.0
        fun, args = given.get("fun"), tuple(given.get("args", ()))
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        low, high = given.lb, given.ub
        if hasattr(given, "fun"):
            fun = given.fun
        else:  # point by point, so that the bits do not depend on the batch
            matrix = given.A if hasattr(given, "A") else np.eye(dim)
            if matrix.shape[-1] != dim:
                raise ValueError(f"{name} needs {dim} columns, got shape {matrix.shape}")
            fun, vectorized = partial(matmul, matrix), False
    else:
        fun = given
    if not callable(fun):
        raise TypeError(f"{name} must be {_FORMS}, got {_checks.brief(given)}")
    lows, highs = np.broadcast_arrays(
        *(_checks.reals(f"the limits of {name}", side, "numbers").ravel() for side in (low, high))
    )
    if not ((lows <= highs) & (lows < np.inf) & (highs > -np.inf)).all():
        raise ValueError(f"{name} has lb={low} and ub={high}; no finite value lies between them")
    return _Constraint(name, fun, args, np.array([lows, highs]), vectorized)


class Constraints:
    def __init__(
        self, given: object, dim: int, vectorized: bool, eq_tol: float, ineq_tol: float
    ) -> None:
        items = given if isinstance(given, (list, tuple)) else [] if given is None else [given]
        self.items = [_read(f"constraints[{i}]", c, dim, vectorized) for i, c in enumerate(items)]
        self.vectorized = vectorized
        self.eq_tol = _checks.number("eq_tol", eq_tol, low=0)
        self.ineq_tol = _checks.number("ineq_tol", ineq_tol, low=0)

    def __len__(self) -> int:
        return len(self.items)

    def values(self, points: Floats) -> list[Floats]:
        return [item.values(points) for item in self.items]

    def residuals(self, found: list[Floats]) -> tuple[Floats, Floats]:
        """Margins that should be >= 0 and offsets that should be 0, a row per point."""
        margins, offsets = [], []
        for item, values in zip(self.items, found, strict=True):
            low, high = item.limits + np.zeros(values.shape[1])
            equal = low == high
            above, below = ~equal & (low > -np.inf), ~equal & (high < np.inf)
            margins += [values[:, above] - low[above], high[below] - values[:, below]]
            offsets.append(values[:, equal] - low[equal])
        return np.hstack(margins), np.hstack(offsets)

    def violations(self, points: Floats) -> Floats:
        return self.summarize(self.values(points))

    def summarize(self, found: list[Floats]) -> Floats:
        limits = [item.limits for item in self.items]
        return core.violations(found, limits, self.eq_tol, self.ineq_tol)


def admitted(violations: Floats, slack: float) -> Any:
    """Which points the ranking needs a value for."""
    return (violations[:, 0] == 0) & (violations[:, 1] <= slack)
