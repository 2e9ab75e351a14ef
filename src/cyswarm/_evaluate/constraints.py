"""Constraints in every accepted form, as low <= fun(x) <= high."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from operator import matmul, mul
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._base import checks
from .._base.types import Array, Floats, Violations
from .._core import core
from .jitted import Jitted, is_jitted, jitted
from .native import Hooked, as_native, is_low_level

if TYPE_CHECKING:
    from ..space._encoding import Encoding

_FORMS = "a callable, a dict, or SciPy's LinearConstraint, NonlinearConstraint or Bounds"


class Constraint:
    """`low` and `high` have a number for each result of `fun`, or one for all."""

    def __init__(
        self,
        name: str,
        fun: Callable[..., object],
        args: tuple[object, ...],
        low: Floats,
        high: Floats,
        vectorized: bool,
        is_dict: bool = False,
    ) -> None:
        self.name, self.fun, self.args = name, fun, args
        self.low, self.high, self.vectorized = low, high, vectorized
        self.is_dict = is_dict

    def __getstate__(self) -> dict[str, Any]:
        """Its arguments."""
        return {name: value for name, value in vars(self).items() if not hasattr(Constraint, name)}

    def _numbers(self, result: object, expected: str) -> Floats:
        """True meets it and False does not, unless its own limits tell 1 from 0."""
        if isinstance(result, (list, tuple)) and not all(isinstance(r, float) for r in result):
            result = [self._numbers(item, expected) for item in result]
        numbers = checks.reals(self._what, result, expected)
        is_truth = isinstance(result, bool) or getattr(result, "dtype", None) == np.bool_
        if is_truth and (self.is_dict or ((self.low <= 0) & (self.high >= 1)).all()):
            below, above = self.low.min() - 1, self.high.max() + 1
            return np.where(numbers, min(self.high.min(), 1), below if below > -np.inf else above)
        return numbers

    def row(self, result: object) -> Floats:
        """From what its function gave for one point."""
        return self._numbers(result, "one or more numbers")

    def check_count(self, count: int) -> None:
        if (limits := len(self.low)) not in (1, count):
            raise ValueError(
                f"{self._what} has {count} numbers per point, but it has {limits} limits"
            )

    def values(self, points: Floats, skips: bool, encoding: Encoding | None = None) -> Floats:
        """(n, m), from copies of the points."""
        n, fun, args = len(points), self.fun, self.args
        if encoding is not None and self._is_linear:
            points, encoding = encoding.x(points), None
        if self.product:
            values = self.product(points)
        elif self.vectorized:
            expected = f"numbers of shape ({n},) or ({n}, m)"
            given = points.copy() if encoding is None else encoding.many(points)
            values = self._numbers(core.call(fun, given, args, skips), expected)
            if values.ndim not in (1, 2) or len(values) != n:
                raise ValueError(f"{self._what} must be {expected}, got shape {values.shape}")
        else:
            rows = []
            for i in range(n):
                given = points[i].copy() if encoding is None else encoding.one(points[i])
                row = core.call(fun, given, args, skips)
                rows.append(row if isinstance(row, float) else self.row(row))
            values = np.array(rows)
        values = values.reshape(n, -1)
        self.check_count(values.shape[1])
        return values

    @cached_property
    def product(self) -> core.Linear | None:
        """Its function in the core, if that is linear. Every route then gets the same bits."""
        if not self._is_linear or self.vectorized or self.args:
            return None
        if self.is_bounds:
            return core.Linear(len(self._factor))
        if hasattr(self._factor, "tocsr") and self._factor.ndim == 2:
            rows = self._factor.tocsr()
            rows.check_format()
            columns, starts = (np.array(a, np.int64) for a in (rows.indices, rows.indptr))
            return core.Sparse(np.array(rows.data, float), columns, starts, rows.shape[1])
        matrix = np.atleast_2d(self._factor)
        with suppress(LookupError):
            if matrix.ndim == 2 and matrix.dtype.kind in "biuf":
                return core.Dense(np.require(matrix, float, ["ALIGNED", "ENSUREARRAY"]))
        return None

    @property
    def may_be_compiled(self) -> bool:
        is_jit = is_jitted(self.fun) and not self.vectorized
        return is_jit or isinstance(self.fun, Hooked) or self.product is not None

    @cached_property
    def jitted(self) -> Jitted | None:
        return jitted(self.fun, self.args, is_constraint=True)

    @cached_property
    def condition(self) -> core.Linear | core.NativeCondition | None:
        """Its function for a loop that holds no GIL. Asking may compile it."""
        if isinstance(self.fun, Hooked):
            return core.NativeCondition(self.fun.native, False)
        if self.jitted:
            return core.NativeCondition(self.jitted.native, self.jitted.is_vector)
        return self.product

    @cached_property
    def _is_linear(self) -> bool:
        return self.is_bounds or (isinstance(self.fun, partial) and self.fun.func is matmul)

    @cached_property
    def is_bounds(self) -> bool:
        is_product = isinstance(self.fun, partial) and self.fun.func is mul
        return is_product and np.ndim(ones := self._factor) == 1 and bool(np.all(ones == 1))

    @property
    def _factor(self) -> Any:
        return cast("partial[Any]", self.fun).args[0]

    def _rows(self, chosen: Array) -> tuple[Floats, Array]:
        """Of its matrix, and their places. `chosen` is a mask, or one truth for all."""
        matrix = self._factor
        if self.is_bounds:
            places = np.flatnonzero(np.broadcast_to(chosen, len(matrix)))
            return (places[:, None] == np.arange(len(matrix))).astype(float), places
        rows = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float, ndmin=2)
        places = np.flatnonzero(np.broadcast_to(chosen, len(rows)))
        return rows[places], places

    def built(self, encoding: Encoding | None) -> Array:
        """Which of its results are equalities that are linear in the positions."""
        built: Array = (self.low == self.high) & self._is_linear
        if encoding is None or not built.any():
            return built
        rows, places = self._rows(built)
        is_plain = ~rows[:, ~encoding.are_plain()].any(axis=1)
        return np.isin(np.arange(max(len(built), places[-1] + 1)), places[is_plain])

    def equalities(self, encoding: Encoding | None) -> list[tuple[Floats, float]]:
        """(a, b) for each of those, which says a @ x = b."""
        if not (built := self.built(encoding)).any():
            return []
        rows, places = self._rows(built)
        return list(zip(rows, self.low[places % len(self.low)], strict=True))

    @property
    def _what(self) -> str:
        return f"the result of {self.name}"


def _read(name: str, given: Any, dim: int, vectorized: bool) -> Constraint:
    args: tuple[object, ...] = ()
    low: object = 0.0
    high: object = np.inf
    if isinstance(given, dict):
        for key in given:
            checks.choice(f"key of {name}", key, ("type", "fun", "args", "jac"))
        if checks.choice(f"{name}['type']", given.get("type"), ("ineq", "eq")) == "eq":
            high = 0.0
        fun, args = given.get("fun"), tuple(given.get("args", ()))
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        low, high = given.lb, given.ub
        if hasattr(given, "fun"):
            fun = given.fun
        elif not hasattr(given, "A"):  # Bounds, whose matrix is only a diagonal
            fun, vectorized = partial(mul, np.ones(dim)), False
        elif given.A.shape[-1] != dim:
            raise ValueError(f"{name} needs {dim} columns, got shape {given.A.shape}")
        else:  # point by point, so that the bits do not depend on the batch
            fun, vectorized = partial(matmul, given.A), False
    else:
        fun = given
    if not args and (native := as_native(fun, name, is_strict=False)):
        fun, vectorized = Hooked(native), native.takes_batch
    if not callable(fun):
        raise TypeError(f"{name} must be {_FORMS}, got {checks.brief(given)}")
    lows, highs = np.broadcast_arrays(
        *(checks.reals(f"the limits of {name}", side, "numbers").ravel() for side in (low, high))
    )
    if not ((lows <= highs) & (lows < np.inf) & (highs > -np.inf)).all():
        raise ValueError(f"{name} has lb={low} and ub={high}; no finite value lies between them")
    return Constraint(
        name, fun, args, lows.copy(), highs.copy(), vectorized, isinstance(given, dict)
    )


class Constraints:
    """With `skips`, an exception of the user's becomes the core's `Failure`.

    It goes wherever points are evaluated, so it carries their `encoding`, for the objective too.
    """

    def __init__(
        self,
        items: list[Constraint],
        vectorized: bool,
        eq_tol: float,
        ineq_tol: float,
        skips: bool = False,
        encoding: Encoding | None = None,
    ) -> None:
        self.items, self.vectorized, self.skips, self.encoding = items, vectorized, skips, encoding
        self.eq_tol = checks.number("eq_tol", eq_tol, low=0)
        self.ineq_tol = checks.number("ineq_tol", ineq_tol, low=0)

    def on(self, encoding: Encoding | None) -> Constraints:
        """The same, for points that have this encoding."""
        if encoding is self.encoding:
            return self
        tolerances = self.eq_tol, self.ineq_tol
        return Constraints(self.items, self.vectorized, *tolerances, self.skips, encoding)

    @cached_property
    def _limits(self) -> tuple[list[Floats], list[Floats]]:
        return [item.low for item in self.items], [item.high for item in self.items]

    @cached_property
    def _unbuilt_limits(self) -> tuple[list[Floats], list[Floats]]:
        """Without those of the linear equalities, which a descent need not look after."""
        return (
            [np.where(item.built(self.encoding), -np.inf, item.low) for item in self.items],
            [np.where(item.built(self.encoding), np.inf, item.high) for item in self.items],
        )

    def __len__(self) -> int:
        return len(self.items)

    def values(self, points: Floats) -> list[Floats]:
        return [item.values(points, self.skips, self.encoding) for item in self.items]

    def violations(self, points: Floats) -> Violations:
        return core.violations(self.values(points), *self._limits, self.eq_tol, self.ineq_tol)

    def violations_and_margins(self, points: Floats) -> tuple[Violations, tuple[Floats, Floats]]:
        found, tolerances = self.values(points), (self.eq_tol, self.ineq_tol)
        return (
            core.violations(found, *self._limits, *tolerances),
            core.margins(found, *self._unbuilt_limits, *tolerances),
        )

    def are_compiled(self) -> bool:
        """None needs Python. Asking may compile some."""
        items = self.items
        return all(item.may_be_compiled for item in items) and all(item.condition for item in items)

    def are_reentrant(self) -> bool:
        """For those that `are_compiled`."""
        return all(item.jitted.is_reentrant for item in self.items if item.jitted)

    def screen(self, dim: int, is_compiled: bool) -> core.Screen | None:
        """For the loops, if there are any constraints and each takes a plain point."""
        by_point = is_compiled or not any(item.vectorized for item in self.items)
        if not (self.items and by_point and self.encoding is None):
            return None
        checks = [
            core.Check(item, item.condition if is_compiled else item.product, low, high)
            for item, low, high in zip(self.items, *self._unbuilt_limits, strict=True)
        ]
        return core.Screen(checks, dim, self.eq_tol, self.ineq_tol, self.skips)

    def linear_equalities(self) -> tuple[Floats, Floats] | None:
        """A and b of those that are A x = b, which the engine builds into every point."""
        rows = [row for item in self.items for row in item.equalities(self.encoding)]
        if not rows:
            return None
        matrix, sides = zip(*rows, strict=True)
        return np.array(matrix), np.array(sides)

    def are_met(self, points: Floats) -> Array:
        return core.feasible(self.violations(points)) if self else np.ones(len(points), bool)


def read_constraints(
    given: object, dim: int, vectorized: bool, eq_tol: float, ineq_tol: float, skips: bool = False
) -> Constraints:
    is_listed = isinstance(given, (list, tuple)) and not is_low_level(given)
    listed: Any = given if is_listed else [] if given is None else [given]
    items = [_read(f"constraints[{i}]", c, dim, vectorized) for i, c in enumerate(listed)]
    return Constraints(items, vectorized, eq_tol, ineq_tol, skips)
