"""Reruns a paper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .. import benchmarks
from .._base import checks, tables
from .._base.types import PathLike, Seed
from ..methods import resolve
from ..study import Study, compare
from ._agreement import Verdict, judge_mean, judge_rate
from ._protocols import CLIPPING, PROTOCOLS, published


class _Cell(NamedTuple):
    measure: str
    dim: int | None
    function: str
    method: str
    ours: float
    published: float | None
    agrees: bool | None


class Cell(_Cell):
    """One figure. `published`, `agrees` and `verdict` are None where the paper has none.

    Attributes:
        measure: "value", "success" or "evaluations".
        dim: The dimension, or None where each function has its own.
        function: The paper's label.
        method: Its name.
        ours: The mean of our runs.
        published: The paper's figure.
        agrees: The two are close.

    Examples:
        >>> outcome = reproduce("wang", methods=["ipso"], runs=3)
        >>> cell = outcome.cells[0]
        >>> cell.function, cell.published, cell.verdict
        ('f1', 5.8e-57, 'agrees')
    """

    is_inconclusive = False  # beside the tuple, which still unpacks

    @property
    def verdict(self) -> Verdict | None:
        """It is "inconclusive" if the two are far apart, and the runs vary too much to tell."""
        if self.agrees is None:
            return None
        return "agrees" if self.agrees else "inconclusive" if self.is_inconclusive else "disagrees"


@dataclass(repr=False, eq=False)
class Reproduction:
    """What `reproduce` returns. It prints as a table, with each figure beside the paper's.

    Examples:
        >>> outcome = reproduce("wang", methods=["ipso"], runs=3)
        >>> len(outcome.cells), outcome.studies[30].methods
        (5, ('ipso',))
    """

    cells: list[Cell]
    """One for each figure."""
    studies: dict[int | None, Study]
    """The runs, by dimension."""

    def __repr__(self) -> str:
        shown = {"disagrees": "DISAGREES", None: "no figure"}
        rows: list[list[Any]] = [[*Cell._fields[:-1], "verdict"]]
        tally: dict[str, list[Verdict]] = {}
        for cell in self.cells:
            verdict = cell.verdict
            rows.append([*("" if c is None else c for c in cell[:-1]), shown.get(verdict, verdict)])
            if verdict is not None:
                tally.setdefault(f"{cell.method}, {cell.measure}", []).append(verdict)
        totals = [
            f"{name}: {v.count('agrees')} of {len(v)} agree, {v.count('inconclusive')} inconclusive"
            for name, v in tally.items()
        ]
        return "\n".join([tables.plain(rows), "", *totals]).rstrip()


def _cells(paper: str, dim: int | None, study: Study) -> Iterator[Cell]:
    protocol = PROTOCOLS[paper]
    samples = {"value": study.values}
    if protocol.precisions:  # the paper counts a miss as the whole budget
        budget = protocol.n_particles * (protocol.iterations[dim] + 1)
        samples["success"] = 100.0 * np.isfinite(study.evaluations)
        samples["evaluations"] = np.nan_to_num(study.evaluations, nan=budget)
    for measure, sample in samples.items():
        table = published(paper if measure == "value" else f"{paper}-{measure}")
        for p, function in enumerate(study.problems):
            for m, method in enumerate(study.methods):
                ours, printed = sample[m, p], table.get((dim, function, method))
                mean, figure, verdict = float(ours.mean()), None, None
                if printed and measure == "success":
                    figure = float(printed[0])
                    verdict = judge_rate(mean / 100, figure / 100, len(ours), protocol.runs)
                elif printed:
                    figure = float(printed[0])
                    optimum = float(study.optima[p]) if measure == "value" else 0.0
                    verdict = judge_mean(ours, printed, optimum, protocol.runs)
                agrees = verdict and verdict == "agrees"
                cell = Cell(measure, dim, function, method, mean, figure, agrees)
                cell.is_inconclusive = verdict == "inconclusive"
                yield cell


def reproduce(
    paper: str,
    *,
    methods: Sequence[str] | None = None,
    dims: Sequence[int] | None = None,
    runs: int | None = None,
    cec2005: PathLike | None = None,
    rng: Seed = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Reproduction:
    """Run a paper's experiment, and set each figure beside the published one.

    Args:
        paper: One of `names()`.
        methods: Names of methods; by default the paper's.
        dims: Some of the paper's dimensions; by default all.
        runs: For each figure; by default as many as in the paper.
        cec2005: The folder of the official data. Only with it are Zou's shifted functions his.
        rng: A seed.
        threads: Runs at a time; by default one on each core.
        progress: Show a progress bar.

    Examples:
        >>> outcome = reproduce("wang", methods=["ipso"], runs=3)
        >>> outcome.cells[0].verdict
        'agrees'
    """
    protocol = PROTOCOLS[checks.choice("paper", paper, PROTOCOLS)]
    if unknown := set(dims or ()) - set(protocol.iterations):
        known = [dim for dim in protocol.iterations if dim]
        remedy = f"choose from {known}" if known else "leave it out: each function has its own"
        raise ValueError(f"dims has {sorted(unknown)}, which {paper} does not use; {remedy}")
    chosen: list[int | None] = list(dims or protocol.iterations)
    suites = {dim: benchmarks.suite(paper, dim, cec2005) for dim in chosen}
    names = [methods] if isinstance(methods, str) else methods or protocol.methods
    as_read = {name if isinstance(name, str) else repr(name): resolve(name) for name in names}
    for name, setting, value in (*CLIPPING, *protocol.readings):
        if name in as_read:
            as_read[name] = replace(as_read[name], **{setting: value})
    studies = {
        dim: compare(
            as_read,
            suite,
            runs=protocol.runs if runs is None else runs,
            rng=rng,
            precision=dict(zip(suite, protocol.precisions, strict=False)) or 1e-8,
            threads=threads,
            progress=progress,
            n_particles=protocol.n_particles,
            maxiter=protocol.iterations[dim],
        )
        for dim, suite in suites.items()
    }
    cells = [cell for dim, study in studies.items() for cell in _cells(paper, dim, study)]
    return Reproduction(cells, studies)
