"""Rank tests. A run without a feasible number ranks last."""

from typing import NamedTuple

import numpy as np

from .._base.extras import require
from .._base.types import Floats


class RankSum(NamedTuple):
    """Each method against the baseline, as (methods, problems); NaN in the baseline's row."""

    baseline: str
    pvalue: Floats
    """Two-sided, with Holm's correction over the methods of each problem."""
    wins: Floats
    """The share of pairs of runs in which the method beats the baseline, ties as half."""


class Friedman(NamedTuple):
    """The methods ranked by their mean on each problem."""

    statistic: float
    pvalue: float
    mean_rank: Floats
    against_best: Floats
    """Each method against the best ranked one, with Holm's correction."""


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
