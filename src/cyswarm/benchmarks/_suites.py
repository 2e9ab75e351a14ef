"""The functions of each paper, in its order and with its boxes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from .._base import checks
from .._base.types import PathLike
from . import _cec2005
from ._catalog import DEFAULT_DIM, build
from ._definitions import DEFINITIONS
from ._problem import Problem


class _Entry(NamedTuple):
    name: str
    reach: float | None = None  # the box is +-reach; None: the function's own
    start: float | None = None  # the start region is [-reach, start]
    dim: int = DEFAULT_DIM


_SUITES = {
    "zou": [
        _Entry("sphere"),
        _Entry("rosenbrock", 100),
        _Entry("rastrigin", 10),
        _Entry("griewank"),
        _Entry("ackley"),
        _Entry("schwefel_2_22", 100),
        _Entry("schwefel_2_26"),
        _Entry("schwefel_1_2"),
        _Entry("shifted_sphere"),
        _Entry("shifted_schwefel_1_2"),
        _Entry("shifted_rotated_elliptic"),
        _Entry("shifted_noisy_schwefel_1_2"),
        _Entry("shifted_rosenbrock"),
        _Entry("shifted_rotated_griewank"),
        _Entry("shifted_rotated_ackley"),
        _Entry("noisy_quartic"),
        _Entry("penalized"),
        _Entry("shifted_rotated_rastrigin"),
        _Entry("schwefel_2_21"),
        _Entry("step"),
    ],
    "wang": [
        _Entry("sphere"),
        _Entry("rosenbrock", 100),
        _Entry("rastrigin", 100),
        _Entry("griewank"),
        _Entry("ackley", 32.8),
    ],
    "yu-guo": [
        _Entry("sphere", 100, 50, dim=20),
        _Entry("weighted_sphere", 100, 50, dim=20),
        _Entry("rosenbrock", 5, 2, dim=20),
        _Entry("griewank", 600, 200, dim=20),
        _Entry("rastrigin", 5, 2, dim=20),
        _Entry("noncontinuous_rastrigin", 5, 2, dim=20),
        _Entry("ackley", 32, 16, dim=20),
        _Entry("penalized", 50, 20, dim=20),
    ],
    "lu-qiu": [
        _Entry("goldstein_price"),
        _Entry("branin"),
        _Entry("rastrigin_18"),
        _Entry("shubert"),
        _Entry("hartmann_3"),
        _Entry("hartmann_6"),
        _Entry("tablet"),
        _Entry("schwefel_1_2"),
        _Entry("rosenbrock", 50, dim=10),
        _Entry("griewank"),
        _Entry("rastrigin"),
        _Entry("schaffer"),
    ],
    "wen": [_Entry("griewank")],
}


def suite(name: str, dim: int | None = None, cec2005: PathLike | None = None) -> dict[str, Problem]:
    """A paper's functions under its labels: {"f1": problem, ...}.

    Args:
        name: "zou", "wang", "yu-guo", "lu-qiu" or "wen".
        dim: The dimension of the functions that do not fix their own.
        cec2005: The folder of the official CEC 2005 data, for the shifted functions of
            "zou". Without it they are seeded instances.

    Examples:
        >>> suite("wang", dim=10)["f3"]
        <Problem rastrigin, dim=10>
    """
    entries = _SUITES[checks.choice("suite", name, _SUITES)]
    if dim is not None:
        dim = checks.count("dim", dim)
    return {f"f{i}": _problem(entry, dim, cec2005) for i, entry in enumerate(entries, 1)}


def _problem(entry: _Entry, dim: int | None, cec2005: PathLike | None) -> Problem:
    definition = DEFINITIONS[entry.name]
    dim = definition.dim or dim or entry.dim
    if entry.reach is not None:
        start = None if entry.start is None else (-entry.reach, entry.start)
        definition = replace(definition, box=(-entry.reach, entry.reach), start=start)
    if cec2005 is not None and entry.name in _cec2005.FILES:
        return build(entry.name, definition, dim, *_cec2005.read(cec2005, entry.name, dim))
    return build(entry.name, definition, dim)
