"""The methods for several objectives."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Literal, TypeAlias

from .._base.checks import brief, choice, count, flag, number
from ._base import Method, optional, positive, setting

if TYPE_CHECKING:
    from ..space import Space
    from ._base import Fitted, Stopping

ParetoName: TypeAlias = Literal["auto", "cmopso", "smpso"]

_BUDGET, _SIZE = 25_000, 100  # the usual ones of the field
_INDEX = "Of the polynomial mutation; a higher one takes smaller steps."
_MOVES = "crossover", "near-crossover", "axis-step", "mutation", "far-step", "near-step", "flight"
_MOST_COMPARED = 10_000  # points, each with all the others in every iteration


def _some_moves(argument: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, (tuple, list)) or not value:
        raise TypeError(f"{argument} must be a list of some of {_MOVES}, got {brief(value)}")
    return tuple(choice("move", name, _MOVES) for name in value)


class ParetoMethod(Method):
    """The settings of a method for `pareto`.

    Examples:
        >>> sorted(ParetoMethod.registry)
        ['auto', 'cmopso', 'smpso']
    """

    registry: ClassVar[dict[str, type[Method]]] = {}
    asynchronous = False

    def _fitted(self, space: Space, stop: Stopping, sized: bool) -> Fitted:
        return self, {} if stop.has_budget else {"maxfev": _BUDGET}, _SIZE


class ParetoAuto(ParetoMethod):
    """The default of `pareto`: several kinds of move, each used as far as it pays."""

    name = "auto"
    citation = (
        "After M. Li, S. Yang and X. Liu, Shift-based density estimation for Pareto-based "
        "algorithms in many-objective optimization. IEEE Transactions on Evolutionary Computation "
        "18(3), 348-365, 2014"
    )
    asynchronous = True
    _rule = "front"
    all_moves: ClassVar[tuple[str, ...]] = _MOVES
    moves: tuple[str, ...] = setting(
        default=_MOVES, check=_some_moves, doc=f"Those that it may use, of {', '.join(_MOVES)}."
    )
    fixed_size: bool | None = setting(
        default=None,
        check=optional(flag),
        doc="Every batch has n_particles points; otherwise a small budget gets smaller ones. "
        "None is True for a call that gives n_particles or maxiter.",
    )

    def _fitted(self, space: Space, stop: Stopping, sized: bool) -> Fitted:
        _, budget, size = super()._fitted(space, stop, sized)
        if self.fixed_size is None:
            return replace(self, fixed_size=sized or stop.maxiter is not None), budget, size
        return self, budget, size


class SMPSO(ParetoMethod):
    """Speed-constrained PSO, which follows the less crowded points of an archive.

    It is biased to the centre of the box. Its speed limit is half the box, so a particle that
    leaves a wall at full speed lands on the centre. That is the optimum of ZDT4 and DTLZ1, which
    it solves, and it fails on both once the optimum is moved.
    """

    name = "smpso"
    citation = (
        "A. J. Nebro, J. J. Durillo, J. Garcia-Nieto, C. A. Coello Coello, F. Luna and E. Alba, "
        "SMPSO: a new PSO-based metaheuristic for multi-objective optimization. IEEE Symposium on "
        "Computational Intelligence in Multi-Criteria Decision-Making, 66-73, 2009"
    )
    is_verified = False
    _rule = "smpso"
    w: float = setting(default=0.1, check=number, doc="The inertia.")
    leaders: int = setting(
        default=100, check=partial(count, most=_MOST_COMPARED), doc="The size of its archive."
    )
    mutation_index: float = setting(default=20.0, check=positive, doc=_INDEX)


class CMOPSO(ParetoMethod):
    """Competitive PSO: each particle follows the nearer in angle of two elite particles."""

    name = "cmopso"
    citation = (
        "X. Zhang, X. Zheng, R. Cheng, J. Qiu and Y. Jin, A competitive mechanism based "
        "multi-objective particle swarm optimizer with fast convergence. Information Sciences 427, "
        "63-76, 2018"
    )
    is_verified = False
    _rule = "cmopso"
    _most_particles = _MOST_COMPARED
    elites: int = setting(default=10, check=count, doc="How many particles can be followed.")
    mutation_index: float = setting(default=20.0, check=positive, doc=_INDEX)
