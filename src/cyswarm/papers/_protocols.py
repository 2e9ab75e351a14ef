"""Each paper's experiment, and the figures that it printed."""

import csv
from importlib.resources import files
from typing import NamedTuple


class Protocol(NamedTuple):
    methods: tuple[str, ...]
    runs: int
    n_particles: int
    iterations: dict[int | None, int]  # by dimension; None where each function has its own
    precisions: tuple[float, ...] = ()  # of a fixed-precision experiment, by function
    readings: tuple[tuple[str, str, str], ...] = ()  # a method, a setting and its value


# In every paper. The other methods clip by default.
CLIPPING = ("pso", "boundary", "clip"), ("constriction", "boundary", "clip")
_YU_GUO = "apso", "pso", "ldiw", "tvac"
PROTOCOLS = {
    "zou": Protocol(("sgpso", "ldiw", "bbpso", "cpso"), 50, 40, {10: 1000, 30: 2000, 50: 3000}),
    "wang": Protocol(("ipso", "ldiw", "constriction"), 30, 30, {30: 3000}),
    # The paper gives no swarm size.
    "yu-guo": Protocol(
        _YU_GUO,
        50,
        30,
        {10: 1000, 20: 1500},
        readings=tuple((name, "draws", "particle") for name in _YU_GUO),  # as in its equation 1
    ),
    "lu-qiu": Protocol(
        ("ippso", "gpso", "bbpso", "gaussian-jump", "bbpso-jump"),
        50,
        20,
        {None: 1999},  # 40,000 evaluations
        (1e-3, 1e-3, 1e-3, 1e-2, 1e-4, 1e-3, 1e-5, 1e-5, 10, 1e-2, 1e-2, 1e-5),
        readings=(("bbpso-jump", "restart", "gain"),),
    ),
    # The paper gives no size, dimension or budget, so there is no table to match.
    "wen": Protocol(("gdpso", "ldiw"), 50, 40, {2: 200, 10: 200, 30: 200}),
}


def names() -> list[str]:
    """The papers that `reproduce` knows.

    Examples:
        >>> names()
        ['zou', 'wang', 'yu-guo', 'lu-qiu', 'wen']
    """
    return list(PROTOCOLS)


def published(table: str) -> dict[tuple[int | None, str, str], list[str]]:
    """(dim, function, method): the mean as printed, then the deviation if there is one."""
    source = files("cyswarm.papers") / f"{table}.csv"
    rows = csv.DictReader(source.read_text().splitlines() if source.is_file() else [])
    return {
        (int(row["dim"]) if row["dim"] else None, row["function"], method): row[method].split()
        for row in rows
        for method in list(row)[2:]
        if row[method]
    }
