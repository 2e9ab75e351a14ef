"""What a run with several objectives returns."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex

import numpy as np

from .._base import checks
from .._base.extras import require
from .._base.pickles import stamped, unstamped
from .._base.types import Floats, PathLike
from .stopping import Status

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_PICKLE_FORMAT = 1
_SHOWN_ROWS, _SHOWN_VARIABLES = 11, 6  # of a printed table, which then fits a terminal


class FrontPoint(NamedTuple):
    """One point of a `Front`: its numbers, its values, and the form that the objective gets.

    Examples:
        >>> from cyswarm import Integer, pareto
        >>> pareto(lambda p: (p["n"], -p["n"]), {"n": Integer(1, 3)})[0].params
        {'n': 1}
    """

    x: Floats
    fun: Floats
    params: Any


FrontPoint.__module__ = "cyswarm"  # the name that pickles keep, wherever this file moves


@dataclass(repr=False, eq=False)
class Front:
    """The best trade-offs of a run: feasible, evaluated points, of which none dominates another.

    They are in the order of the first objective, the best first. `len(front)` counts them, and
    `front[i]` is one as a `FrontPoint`.

    Attributes:
        x: The points, as (k, dim).
        fun: What the objective gave for them, as (k, m).
        params: Each point as the objective gets it: a dict if the space has names, and else an
            array.
        names: Of the objectives: the keys of `directions`, or f0, f1 and so on.
        directions: For each objective, "min" or "max".
        success: A stop rule ended the run, and the front has a point.
        status: The name of that rule; "running" or "interrupted" if there was none.
        message: The same in words.
        nit: Iterations after the first swarm.
        nfev: Points at which the objective was called.
        ntried: Points proposed, infeasible ones included. `maxfev` limits these.
        nfail: Points that gave a NaN, or failed under `on_error="skip"`.

    Examples:
        >>> from cyswarm import Integer, pareto
        >>> goals = {"cost": "min", "output": "max"}
        >>> pareto(lambda p: (3 * p["pumps"], p["pumps"] ** 0.5), {"pumps": Integer(1, 3)},
        ...        directions=goals)
        Every point of the space was tried.
        The front has 3 of 3 evaluated points.
           cost  output  pumps
        0  3     1       1
        1  6     1.4142  2
        2  9     1.7321  3
    """

    __module__ = "cyswarm"

    x: Floats
    fun: Floats
    params: list[Any]
    names: tuple[str, ...]
    directions: tuple[str, ...]
    success: bool
    status: Status
    message: str
    nit: int
    nfev: int
    ntried: int
    nfail: int

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: SupportsIndex) -> FrontPoint:
        i = operator.index(index)
        return FrontPoint(self.x[i], self.fun[i], self.params[i])

    def __iter__(self) -> Iterator[FrontPoint]:
        return map(FrontPoint, self.x, self.fun, self.params)

    def __getstate__(self) -> dict[str, Any]:
        return stamped(vars(self), _PICKLE_FORMAT)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unstamped(state, "Front", _PICKLE_FORMAT))

    def regrets(self) -> Floats:
        """The values as (k, m), each from 0 at its best on the front to 1 at its worst.

        Examples:
            >>> from cyswarm import Integer, pareto
            >>> pareto(lambda x: (x[0], -10 * x[0]), [Integer(0, 2)]).regrets()
            array([[0. , 1. ],
                   [0.5, 0.5],
                   [1. , 0. ]])
        """
        if not len(self):
            raise ValueError(f"the front has no point. {self.message}")
        halves = self.fun * np.where(np.equal(self.directions, "max"), -0.5, 0.5)  # no overflow
        behind = halves - halves.min(axis=0)
        return np.asarray(behind / np.where(behind.any(axis=0), behind.max(axis=0), 1.0))

    def compromise(self, weights: ArrayLike | None = None) -> FrontPoint:
        """The most balanced point: the one whose largest of its `regrets` is least.

        Args:
            weights: How much each objective matters. By default all matter alike.

        Examples:
            >>> from cyswarm import Integer, pareto
            >>> front = pareto(lambda x: (x[0] ** 2, (10 - x[0]) ** 2), [Integer(0, 10)])
            >>> front.compromise().x, front.compromise([0, 1]).x
            (array([5.]), array([10.]))
        """
        regrets = self.regrets()
        if weights is not None:
            given = self._per_objective("weights", weights, 1)
            if (given < 0).any() or not given.any():
                raise ValueError(f"weights must be at least 0 and not all 0, got {given.tolist()}")
            regrets *= given / given.max()
        return self[np.lexsort([regrets.sum(axis=1), regrets.max(axis=1)])[0]]

    def _per_objective(self, argument: str, value: object, axes: int) -> Floats:
        expected = "rows of " * (axes - 1) + f"{len(self.names)} finite numbers, one per objective"
        given = checks.reals(argument, value, expected)
        fits = given.ndim == axes and given.size and given.shape[-1] == len(self.names)
        if not (fits and np.isfinite(given).all()):
            raise ValueError(f"{argument} must be {expected}, got {checks.brief(value)}")
        return given

    def _indicator(self, name: str, reference: object, axes: int, if_empty: float) -> float:
        indicator = getattr(require("moocore", "indicators"), name)
        if not len(self):
            return if_empty
        given = self._per_objective("reference", reference, axes)
        return float(indicator(self.fun, given, maximise=[d == "max" for d in self.directions]))

    def hypervolume(self, reference: ArrayLike) -> float:
        """The volume that the front dominates, by moocore (extra `indicators`). More is better.

        Args:
            reference: The worst values that count, in the objectives' own units.

        Examples:
            >>> from cyswarm import Integer, pareto
            >>> pareto(lambda x: (x[0], 2 - x[0]), [Integer(0, 2)]).hypervolume([3, 3])
            6.0
        """
        return self._indicator("hypervolume", reference, 1, 0.0)

    def igd_plus(self, reference: ArrayLike) -> float:
        """The mean distance by which it trails another front, by moocore. Less is better.

        Args:
            reference: That front's values, as (n, m). Distances are in the objectives' own units.

        Examples:
            >>> from cyswarm import Integer, pareto
            >>> pareto(lambda x: (x[0], 2 - x[0]), [Integer(0, 2)]).igd_plus([[0, 1], [2, 0]])
            0.5
        """
        return self._indicator("igd_plus", reference, 2, np.inf)

    def _variables(self) -> dict[str, list[Any]]:
        """A column for each number or choice."""
        if not self.params or not isinstance(self.params[0], dict):
            rows = np.reshape(self.params, self.x.shape)
            return {f"x{j}": column.tolist() for j, column in enumerate(rows.T)}
        columns: dict[str, list[Any]] = {}
        for name, first in self.params[0].items():
            values = [params[name] for params in self.params]
            if all(isinstance(v, np.ndarray) and v.shape == first.shape for v in values):
                parts = zip(*(v.flat for v in values), strict=True)
                columns.update({f"{name}[{i}]": list(part) for i, part in enumerate(parts)})
            else:
                columns[name] = values
        return columns

    def _rows(self) -> list[list[Any]]:
        variables = self._variables()
        head = [*self.names, *(f"x.{n}" if n in self.names else n for n in variables)]
        body = zip(*self.fun.T.tolist(), *variables.values(), strict=True)
        return [head, *([_cell(value) for value in row] for row in body)]

    def to_csv(self, path: PathLike | None = None) -> str:
        """A row for each point, with its values and its variables in full precision.

        Args:
            path: A file to write it to as well.

        Examples:
            >>> from cyswarm import Integer, pareto
            >>> print(pareto(lambda p: (p["n"], 1 / p["n"]), {"n": Integer(1, 2)}).to_csv())
            "f0","f1","n"
            1.0,1.0,1
            2.0,0.5,2
            <BLANKLINE>
        """
        from .._base.tables import as_csv

        text = as_csv(self._rows())
        if (file := checks.optional_path("path", path)) is not None:
            with open(file, "w", encoding="utf-8", newline="") as stream:
                stream.write(text)
        return text

    def _shown(self) -> tuple[str, list[list[Any]]]:
        """A summary, and rows from one end of the front to the other."""
        if not len(self):
            return self.message, []
        head, *body = self._rows()
        places = np.unique(np.linspace(0, len(self) - 1, _SHOWN_ROWS).round().astype(int)).tolist()
        summary = f"{self.message}\nThe front has {len(self)} of {self.nfev} evaluated points"
        summary += f"; here are {len(places)}." if len(places) < len(self) else "."
        rows = [["", *head], *([str(i), *body[i]] for i in places)]
        width = 1 + len(self.names) + _SHOWN_VARIABLES
        return summary, [row[:width] + ["..."] * (len(row) > width) for row in rows]

    def __repr__(self) -> str:
        from .._base.tables import plain

        summary, rows = self._shown()
        return f"{summary}\n{plain(rows)}" if rows else summary

    def _repr_html_(self) -> str:
        from .._base.tables import html

        summary, rows = self._shown()
        return html(rows or [[""]], summary)


def _cell(value: object) -> str | float:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, (str, int, float)) and not isinstance(value, bool):
        return value
    return str(getattr(value, "__name__", value))
