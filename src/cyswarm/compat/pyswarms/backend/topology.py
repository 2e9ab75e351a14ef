"""Whose best a particle follows. Each neighbourhood includes the particle itself."""

import abc
import math
import typing  # as a module: users list this one's classes to get the topologies

from ...._base import checks
from ... import _flight

__all__ = ["Pyramid", "Random", "Ring", "Star", "Topology", "VonNeumann"]


def _option(options: dict[str, typing.Any], name: str) -> typing.Any:
    if name not in options:
        raise KeyError(f"this topology needs options[{name!r}], and options has {list(options)}")
    return options[name]


def _nearest(options: dict[str, typing.Any], k: int) -> dict[str, typing.Any]:
    p = _option(options, "p")
    p = p if p == math.inf else checks.number("options['p']", p, low=1)
    return {"topology": "nearest", "neighbours": k - 1, "p": p}


class Topology(abc.ABC):
    def __init__(self, static: bool | None = False) -> None:
        self.static = bool(static)

    def __init_subclass__(cls) -> None:
        if cls.__module__ != __name__:
            _flight.unsupported(f"A topology of your own ({cls.__name__})")

    @abc.abstractmethod
    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        """The core's topology and its parameters."""

    def compute_gbest(self, *args: typing.Any, **kwargs: typing.Any) -> typing.NoReturn:
        _flight.unsupported("A loop over pyswarms' backend steps")

    compute_velocity = compute_position = compute_gbest


class Star(Topology):
    """All particles."""

    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        return {"topology": "global"}


class Ring(Topology):
    """The `k` nearest in space, by the Minkowski `p`-norm."""

    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        return _nearest(options, checks.count("options['k']", _option(options, "k")))


class VonNeumann(Ring):
    """The nearest at the start: as many as a grid has cells within `r` steps."""

    def __init__(self, static: bool | None = None) -> None:
        super().__init__(static=True)

    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        r = checks.count("options['r']", _option(options, "r"), least=0)
        return _nearest(options, self.delannoy(dim, r))

    @staticmethod
    def delannoy(d: int, r: int) -> int:
        return sum(math.comb(d, k) * math.comb(r, k) << k for k in range(min(d, r) + 1))


class Pyramid(Topology):
    """The neighbours in a Delaunay triangulation. It needs SciPy."""

    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        return {"topology": "given"}


class Random(Topology):
    """`k` two-way links from each particle, which connect the swarm."""

    def core_settings(self, options: dict[str, typing.Any], dim: int) -> dict[str, typing.Any]:
        k = checks.count("options['k']", _option(options, "k"), least=0)
        return {"topology": "random-links", "neighbours": k}
