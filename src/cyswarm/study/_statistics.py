"""Rank tests. A run without a feasible number ranks last."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .._base import checks, tables
from .._base.extras import require
from .._base.types import Floats


class _Labelled:
    """A test's result still unpacks as its tuple, so the labels are attributes beside that."""

    methods: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    def labelled(self, methods: tuple[str, ...], problems: tuple[str, ...]) -> Self:
        self.methods, self.problems = methods, problems
        return self

    def _table(self) -> tuple[str, tables.Rows]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows = self._table()
        return f"{title}\n{tables.plain(rows)}"

    def _repr_html_(self) -> str:
        title, rows = self._table()
        return tables.html(rows, title)


def _names(given: tuple[str, ...], count: int) -> Sequence[str]:
    return given or [str(i) for i in range(count)]


class _RankSum(NamedTuple):
    baseline: str
    pvalue: Floats
    wins: Floats


class RankSum(_Labelled, _RankSum):
    """Each method against the baseline, as (methods, problems); NaN in the baseline's row.

    Attributes:
        baseline: Its label.
        pvalue: Two-sided, with Holm's correction over the methods of each problem.
        wins: The share of pairs of runs in which the method beats the baseline, ties as half.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> bool(study.rank_sum("sgpso").pvalue[2, 0] < 0.01)
        True
    """

    def _table(self) -> tuple[str, tables.Rows]:
        rows: list[Sequence[str | float]] = [("problem", "method", "wins", "p-value")]
        for p, problem in enumerate(_names(self.problems, self.wins.shape[1])):
            for m, method in enumerate(_names(self.methods, len(self.wins))):
                if not np.isnan(self.wins[m, p]):
                    rows.append((problem, method, self.wins[m, p], self.pvalue[m, p]))
        return f"Rank-sum test against {self.baseline}, with Holm's correction", rows


class _Friedman(NamedTuple):
    statistic: float
    pvalue: float
    mean_rank: Floats
    against_best: Floats


class Friedman(_Labelled, _Friedman):
    """The methods ranked by their mean on each problem.

    Attributes:
        statistic: Friedman's chi-square.
        pvalue: That the methods do not differ.
        mean_rank: Of each method; 1 is the best.
        against_best: The p-value of each against the best ranked one, with Holm's correction.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> float(study.friedman().mean_rank[2])
        3.0
    """

    def critical_difference(self, alpha: float = 0.05) -> float:
        """Nemenyi's: two mean ranks that are further apart differ at the level `alpha`."""
        methods, alpha = len(self.mean_rank), checks.number("alpha", alpha, low=1e-6, high=0.5)
        q = require("scipy.stats", "scipy").studentized_range.ppf(1 - alpha, methods, np.inf)
        return float(q * np.sqrt(methods * (methods + 1) / (12 * len(self.problems))))

    def _table(self) -> tuple[str, tables.Rows]:
        names = _names(self.methods, len(self.mean_rank))
        rows: list[Sequence[str | float]] = [("method", "mean rank", "p-value against the best")]
        for m in np.argsort(self.mean_rank, kind="stable"):
            pvalue = self.against_best[m]
            rows.append((names[m], self.mean_rank[m], "" if np.isnan(pvalue) else pvalue))
        return f"Friedman test: statistic {self.statistic:.5g}, p-value {self.pvalue:.5g}", rows


def holm(pvalues: Floats) -> Floats:
    order = np.argsort(pvalues)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def nan_last(values: Floats) -> Floats:
    return np.where(np.isnan(values), np.inf, values)


def rank_sum(values: Floats, baseline: int, name: str) -> RankSum:
    stats = require("scipy.stats", "scipy")
    values = nan_last(values)
    pvalue, wins = np.full((2, *values.shape[:2]), np.nan)
    others = [m for m in range(len(values)) if m != baseline]
    for p in range(values.shape[1]):
        for m in others:
            test = stats.mannwhitneyu(values[baseline, p], values[m, p])
            pvalue[m, p] = np.nan_to_num(test.pvalue, nan=1.0)  # every value is the same
            wins[m, p] = test.statistic / values.shape[2] ** 2
        pvalue[others, p] = holm(pvalue[others, p])
    return RankSum(name, pvalue, wins)


def friedman(means: Floats) -> Friedman:
    stats = require("scipy.stats", "scipy")
    methods, problems = means.shape
    if methods < 3 or problems < 2:
        raise ValueError(
            f"the Friedman test needs 3 methods and 2 problems, got {methods} and {problems}; "
            "use rank_sum()"
        )
    ranks = stats.rankdata(nan_last(means), axis=0)
    all_tied = (ranks == ranks[0]).all()
    statistic, pvalue = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*ranks)
    mean_rank = ranks.mean(axis=1)
    z = (mean_rank - mean_rank.min()) / np.sqrt(methods * (methods + 1) / (6 * problems))
    others = np.arange(methods) != mean_rank.argmin()
    against_best = np.full(methods, np.nan)
    against_best[others] = holm(2 * stats.norm.sf(z[others]))
    return Friedman(float(statistic), float(pvalue), mean_rank, against_best)
