"""Calls the user's objective and constraints, and checks what they return."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import _checks
from ._constraints import Constraints, admitted
from ._types import Floats


def check_value(value: object) -> float:
    expected = "one real number (with vectorized=True, one per point)"
    array = _checks.reals("the result of fun", value, expected)
    if array.size != 1:
        raise ValueError(f"the result of fun must be {expected}, got shape {array.shape}")
    return float(array.item())


def check_values(values: object, count: int, what: str = "the result of fun") -> Floats:
    expected = f"one real number per point, of shape ({count},)"
    array = _checks.reals(what, values, expected)
    if array.shape not in ((count,), (count, 1)):
        raise ValueError(f"{what} must be {expected}, got shape {array.shape}")
    return array.reshape(count)


class Failure(Exception):
    """The user's code raised, and is allowed to."""


class CarriedStop(Exception):
    """Holds a StopIteration of the user's, which a map would take for its own end."""


class Forgiving:
    """Marks the exceptions of a user's function, to tell them from a wrong return type."""

    def __init__(self, fun: Callable[..., object]) -> None:
        self.fun = fun

    def __call__(self, *args: object) -> object:
        try:
            return self.fun(*args)
        except Exception as error:
            raise Failure(f"{type(error).__name__}: {error}") from error


class Outcome(NamedTuple):
    values: Floats
    violations: Floats | None
    failures: list[str]


class Evaluator(NamedTuple):
    """The work that is done for some points, here or on a worker."""

    fun: Callable[..., object]
    args: tuple[object, ...]
    vectorized: bool
    constraints: Constraints | None
    slack: float = 0.0

    def evaluate(self, points: Floats) -> Outcome:
        failures: list[str] = []
        values = np.full(len(points), np.nan)
        violations, wanted = None, np.arange(len(points))
        if self.constraints:
            violations = np.full((len(points), 3), np.inf)
            measure, together = self.constraints.violations, self.constraints.vectorized
            _fill(violations, wanted, points, measure, together, failures)
            wanted = wanted[admitted(violations, self.slack)]
        _fill(values, wanted, points, self._values, self.vectorized, failures)
        return Outcome(values, violations, failures)

    def _values(self, points: Floats) -> Floats | float:
        if self.vectorized:
            return check_values(self.fun(points, *self.args), len(points))
        return check_value(self.fun(points[0], *self.args))


def _fill(
    out: Floats,
    rows: np.ndarray[tuple[int, ...], np.dtype[np.intp]],
    points: Floats,
    compute: Callable[[Floats], Floats | float],
    together: bool,
    failures: list[str],
) -> None:
    """A failed vectorized call fails all its points: a retry would evaluate them twice."""
    for group in [rows] if together and len(rows) else rows[:, None]:
        try:
            out[group] = compute(points[group])
        except StopIteration as stop:
            raise CarriedStop(stop) from None
        except Failure as failure:
            failures += [str(failure)] * len(group)
