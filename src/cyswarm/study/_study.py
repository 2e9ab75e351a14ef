"""The results of `compare`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base import checks, tables
from .._base.types import Floats, Key, PathLike
from .._store import archive
from . import _statistics

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_TARGETS = np.logspace(2, -8, 51)  # as in BBOB
KIND, VERSION = "study", 1
_ARRAYS = ("values", "evaluations", "finished", "optima", "precisions", "traces")


@dataclass(repr=False, eq=False)
class Study:
    """What `compare` returns. It prints as a table, in a notebook too.

    Its arrays are (methods, problems, runs), and their summaries (methods, problems).

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> study.methods, study.values.shape, study.median.shape
        (('sgpso', 'ldiw', 'original'), (3, 5, 6), (3, 5))
    """

    methods: tuple[str, ...]
    """Their labels."""
    problems: tuple[str, ...]
    """Their labels."""
    values: Floats
    """Final values; NaN for a run that is unfinished or found nothing feasible."""
    evaluations: Floats
    """Points tried up to the iteration that reached the precision; NaN if none did."""
    finished: np.ndarray[Any, np.dtype[np.bool_]]
    """Which runs have ended."""
    optima: Floats
    """Each problem's least value; 0 where it is not known."""
    precisions: Floats
    """The error that counts as a success on each problem."""
    traces: Floats
    """Per run, two rows: points tried and the best value, at up to 200 of its gains."""
    key: Key
    settings: dict[str, str]
    """What a resumed study must have in common with this one."""

    @property
    def errors(self) -> Floats:
        """How far each final value is above the optimum."""
        return self.values - self.optima[:, None]

    @property
    def mean(self) -> Floats:
        """Of the final values."""
        with np.errstate(all="ignore"):
            return np.asarray(self.values.mean(axis=2))

    @property
    def std(self) -> Floats:
        """The sample deviation; 0 for one run."""
        with np.errstate(all="ignore"):
            return np.asarray(self.values.std(axis=2, ddof=min(1, self.values.shape[2] - 1)))

    @property
    def median(self) -> Floats:
        """Of the final values, in which NaN counts as infinite."""
        return np.asarray(np.median(_statistics.nan_last(self.values), axis=2))

    @property
    def best(self) -> Floats:
        """The least final value."""
        return np.asarray(np.fmin.reduce(self.values, axis=2))

    @property
    def success_rate(self) -> Floats:
        """The share of runs that reached the precision; NaN for a problem that has none."""
        rate = np.isfinite(self.evaluations).mean(axis=2)
        return np.where(np.isnan(self.precisions), np.nan, rate)

    @property
    def mean_evaluations(self) -> Floats:
        """Over the runs that reached the precision."""
        with np.errstate(invalid="ignore"):
            reached = np.isfinite(self.evaluations).sum(axis=2)
            return np.asarray(np.nansum(self.evaluations, axis=2) / reached)

    def curves(self, problem: str | None = None) -> tuple[Floats, Floats]:
        """Counts of points tried, and the best value by then as (methods, runs, counts)."""
        traces = self.traces[:, problem_index(self, problem)]
        counts = np.unique(np.nan_to_num(traces[:, :, 0], nan=1))
        counts = counts[np.unique(np.linspace(0, len(counts) - 1, traces.shape[-1]).astype(int))]
        values = np.empty((*traces.shape[:2], len(counts)))
        for run in np.ndindex(traces.shape[:2]):
            tried, best = traces[run]
            values[run] = np.append(np.nan, best)[np.searchsorted(tried, counts, side="right")]
        return counts, values

    def mean_curves(self, problem: str | None = None) -> tuple[Floats, Floats]:
        """Counts of points tried, and the mean best value as (methods, counts)."""
        counts, values = self.curves(problem)
        return counts, values.mean(axis=1)

    def targets_reached(self, targets: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Counts of points tried, and each method's share of the targets by then, over all runs.

        `targets` are errors; by default 51 from 100 down to 1e-8. For a problem that has neither
        an optimum nor a precision, they are measured from the best value of any run.
        """
        errors = checks.reals("targets", _TARGETS if targets is None else targets, "errors").ravel()
        if not errors.size or np.isnan(errors).any():
            raise ValueError(f"targets must be one or more errors, got {checks.brief(targets)}")
        least = np.where(np.isnan(self.precisions), np.fmin.reduce(self.best), self.optima)
        tried, best = self.traces[..., 0, :], self.traces[..., 1, :] - least[:, None, None]
        best[np.isnan(self.values)] = np.nan
        counts = np.unique(np.geomspace(1, np.nan_to_num(tried, nan=1).max(), 400).round())
        shares = np.zeros((len(self.methods), len(counts)))
        for error in errors:
            first = np.where(best <= error, tried, np.inf).min(axis=-1).reshape(len(shares), -1)
            shares += (first[..., None] <= counts).mean(axis=1) / len(errors)
        return counts, shares

    def rank_sum(self, baseline: str | None = None) -> _statistics.RankSum:
        """The rank-sum test of each method against one, by default the first."""
        name = checks.choice("baseline", baseline or self.methods[0], self.methods)
        test = _statistics.rank_sum(self.values, self.methods.index(name), name)
        return test.labelled(self.methods, self.problems)

    def friedman(self) -> _statistics.Friedman:
        """Friedman's test of all the methods, over all the problems."""
        return _statistics.friedman(self.mean).labelled(self.methods, self.problems)

    def _rows(self) -> tables.Rows:
        columns = [self.mean, self.std, self.median, self.best]
        columns += [self.success_rate, self.mean_evaluations]
        rows: list[list[str | float]] = [
            ["problem", "method", "mean", "std", "median", "best", "success", "evaluations"]
        ]
        for p, problem in enumerate(self.problems):
            for m, method in enumerate(self.methods):
                rows.append([problem, method, *(float(column[m, p]) for column in columns)])
        return rows

    def __repr__(self) -> str:
        return tables.plain(self._rows())

    def _repr_html_(self) -> str:
        return tables.html(self._rows())

    def to_csv(self, path: PathLike | None = None) -> str:
        """The summaries as text, which is also written to `path` if that is given.

        A name that looks like a formula gets a leading apostrophe.
        """
        return _emit(tables.as_csv(self._rows()), path)

    def to_markdown(self, path: PathLike | None = None) -> str:
        """As `to_csv`, for a Markdown table."""
        return _emit(tables.markdown(self._rows()), path)

    def to_latex(self, path: PathLike | None = None) -> str:
        """As `to_csv`, for a LaTeX table."""
        return _emit(tables.latex(self._rows()), path)

    def save(self, path: PathLike) -> None:
        """Write it to a NumPy `.npz`, which holds no pickle."""
        header = {name: getattr(self, name) for name in ("methods", "problems", "key", "settings")}
        archive.write(path, KIND, VERSION, header, {name: getattr(self, name) for name in _ARRAYS})

    @classmethod
    def load(cls, path: PathLike) -> Study:
        """Read what `save` or a checkpoint has written, in this version or an earlier one."""
        _, header, arrays = archive.read(path, KIND, VERSION)
        return cls(
            methods=tuple(header["methods"]),
            problems=tuple(header["problems"]),
            key=tuple(header["key"]),
            settings=header["settings"],
            **arrays,
        )


def problem_index(study: Study, problem: str | None) -> int:
    if problem is None and len(study.problems) == 1:
        return 0
    return study.problems.index(checks.choice("problem", problem, study.problems))


def _emit(text: str, path: PathLike | None) -> str:
    if path is not None:
        Path(path).write_text(text, encoding="utf-8")
    return text
