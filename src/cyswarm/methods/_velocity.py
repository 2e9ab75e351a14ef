"""Methods whose particles have a velocity."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Literal

from .._base.checks import count, number, warn
from .._core import core
from ._base import Method, Schedule, one_of, positive, schedule, setting, share

if TYPE_CHECKING:
    from ..space import Space
    from ._base import Fitted, Stopping

Coefficients = tuple[Schedule, Schedule, Schedule]

_Boundary = Literal["clip", "absorb", "reflect", "wrap", "resample"]
_Draws = Literal["coordinate", "particle"]
_Topology = Literal["global", "ring", "von-neumann", "random"]


def speed_limit(argument: str, value: object) -> float | None:
    return None if value is None else number(argument, value, low=1e-300)


class Moving(Method):
    """Has a velocity."""

    velocity_limit: float | None = setting(
        default=0.5, check=speed_limit, doc="The top speed in widths of the box, or None."
    )
    boundary: _Boundary = setting(
        default="clip",
        check=one_of(_Boundary),
        doc="At a wall: clip, absorb, reflect, wrap or resample.",
    )


class _Informed(Moving):
    """Follows the best of a neighbourhood."""

    topology: _Topology = setting(
        default="global",
        check=one_of(_Topology),
        doc="Whom a particle follows: global, ring, von-neumann or random.",
    )


class Inertia(Moving):
    """Has the three coefficients of the velocity rule."""

    _rule = "inertia"
    w: Schedule = setting(default=(0.9, 0.4), check=schedule, doc="The inertia.")
    c1: Schedule = setting(default=2.0, check=schedule, doc="The own best's pull.")
    c2: Schedule = setting(default=2.0, check=schedule, doc="The followed best's pull.")
    draws: _Draws = setting(
        default="coordinate",
        check=one_of(_Draws),
        added=True,
        doc="Random pulls for each coordinate, or one pair for each particle.",
    )

    def _coefficients(self) -> Coefficients:
        return self.w, self.c1, self.c2


class _TimeVarying(Inertia):
    """Shifts its pull from the own best to the swarm's."""

    c1: Schedule = setting(default=(2.5, 0.5), check=schedule)
    c2: Schedule = setting(default=(0.5, 2.5), check=schedule)


class PSO(Inertia, _Informed):
    """Constant inertia."""

    name = "pso"
    citation = (
        "Y. Shi and R. C. Eberhart, A modified particle swarm optimizer. IEEE International "
        "Conference on Evolutionary Computation, 69-73, 1998. doi:10.1109/ICEC.1998.699146; The "
        "settings are those of Yu and Guo, as under APSO"
    )
    w: Schedule = setting(default=0.729, check=schedule)
    c1: Schedule = setting(default=1.49, check=schedule)
    c2: Schedule = setting(default=1.49, check=schedule)
    boundary: _Boundary = setting(default="absorb", check=one_of(_Boundary), formerly="clip")


class Original(Inertia, _Informed):
    """The first PSO, whose velocity is never damped."""

    name = "original"
    citation = (
        "J. Kennedy and R. C. Eberhart, Particle swarm optimization. IEEE International Conference "
        "on Neural Networks, 1942-1948, 1995. doi:10.1109/ICNN.1995.488968"
    )
    w: Schedule = setting(default=1.0, check=schedule)


class LDIW(Inertia, _Informed):
    """Linearly decreasing inertia."""

    name = "ldiw"
    citation = (
        "Y. Shi and R. C. Eberhart, Empirical study of particle swarm optimization. IEEE Congress "
        "on Evolutionary Computation, 1999"
    )


class TVAC(_TimeVarying, _Informed):
    """Time-varying acceleration: from the own best toward the swarm's."""

    name = "tvac"
    citation = (
        "As given by X. Yu and J. Guo, A novel adaptive particle swarm optimization. Journal of "
        "Engineering Science and Technology Review, 2013"
    )


class Constriction(_Informed):
    """Clerc's constriction: chi multiplies the whole update."""

    name = "constriction"
    citation = (
        "M. Clerc, The swarm and the queen: towards a deterministic and adaptive particle swarm "
        "optimization. IEEE Congress on Evolutionary Computation, 1951-1957, 1999"
    )
    _rule = "inertia"
    chi: float = setting(default=0.729, check=positive, doc="It multiplies the whole update.")
    c1: float = setting(default=2.05, check=number, doc="The own best's pull.")
    c2: float = setting(default=2.05, check=number, doc="The followed best's pull.")
    boundary: _Boundary = setting(default="absorb", check=one_of(_Boundary), formerly="clip")

    def _coefficients(self) -> Coefficients:
        return self.chi, self.chi * self.c1, self.chi * self.c2


class SGPSO(Inertia, _Informed):
    """Self-adaptive inertia, an averaged worst particle and a disturbed best."""

    name = "sgpso"
    citation = (
        "D. Zou, A self-adaptive global particle swarm optimization algorithm for unconstrained "
        "optimization problems. Our copy names no venue or year"
    )
    _rule = "sgpso"
    w: float = setting(
        default=0.5, check=number, doc="The inertia's first mean, which it may return to."
    )
    w_std: float = setting(default=0.01, check=positive, doc="The inertia's deviation.")
    gamma: float = setting(default=0.1, check=share, doc="The chance of that return.")
    disturbance: Schedule = setting(
        default=(1e-3, 1e-6), check=schedule, doc="Of the best, for each unit of the box's width."
    )

    def _fitted(self, space: Space, stop: Stopping, sized: bool) -> Fitted:
        width = core.widest(space.low, space.high)
        last = self.disturbance[1] if isinstance(self.disturbance, tuple) else self.disturbance
        if abs(last) * width >= 0.01:
            warn(
                f"sgpso cannot converge in a box {width:g} wide: it keeps disturbing the best by "
                f"{last * width:.0%} of its distance from the origin. Rescale the variables, lower "
                "SGPSO(disturbance=...), or use another method"
            )
        return super()._fitted(space, stop, sized)


class CPSO(Inertia, _Informed):
    """The last particle sits at the centre of the others."""

    name = "cpso"
    citation = (
        "Y. Liu, Z. Qin, Z. Shi and J. Lu, Center particle swarm optimization. Neurocomputing "
        "70(4-6), 672-679, 2007; As given by Zou, under SGPSO"
    )
    _rule = "cpso"


class IPSO(Constriction):
    """Every particle is drawn to a weighted mean of all own bests."""

    name = "ipso"
    citation = (
        "Z. Wang, An improved particle swarm optimization for global optimization. Our copy names "
        "no venue or year"
    )
    _rule = "ipso"
    boundary: _Boundary = setting(default="clip", check=one_of(_Boundary))


class APSO(_TimeVarying, _Informed):
    """Mutates the best when the values have converged; w falls quadratically."""

    name = "apso"
    citation = (
        "X. Yu and J. Guo, A novel adaptive particle swarm optimization. Journal of Engineering "
        "Science and Technology Review, 2013"
    )
    asynchronous = False
    _rule = "apso"
    w: Schedule = setting(default=(0.9, 0.2), check=schedule)
    threshold: float = setting(
        default=1.2, check=positive, doc="The values' spread, below which it may mutate."
    )
    mutation_rate: float = setting(default=0.3, check=share, doc="The chance that it then does.")


class GDPSO(Inertia, _Informed):
    """Adds Gaussian noise, in the problem's own units, to both bests."""

    name = "gdpso"
    citation = (
        "C. Wen, C. Liu, H. Zhang and H. Wang, An improved particle swarm optimization with "
        "Gaussian disturbance. Our copy names no venue or year"
    )
    _rule = "gdpso"
    mean: float = setting(default=0.0, check=number, doc="Of the noise.")
    std: float = setting(default=1.0, check=positive, doc="Its deviation.")


class Migration(_TimeVarying):
    """Sub-swarms that trade particles. The defaults of the three settings are ours."""

    name = "migration"
    citation = (
        "G. Ma, W. Zhou and X. Chang, A novel particle swarm optimization algorithm based on "
        "particle migration. Applied Mathematics and Computation 218(11), 6620-6626, 2012; As "
        "described by Zou, under SGPSO"
    )
    topology: ClassVar[str] = "sub-swarms"
    groups: int = setting(default=4, check=count, doc="The number of sub-swarms.")
    period: int = setting(default=20, check=count, doc="Iterations between two trades.")
    migrants: float = setting(
        default=0.2, check=share, doc="The share of the swarm that is traded."
    )


class CLPSO(Moving):
    """Comprehensive learning: each coordinate follows its own exemplar."""

    name = "clpso"
    citation = (
        "J. J. Liang, A. K. Qin, P. N. Suganthan and S. Baskar, Comprehensive learning particle "
        "swarm optimizer for global optimization of multimodal functions. IEEE Transactions on "
        "Evolutionary Computation 10(3), 281-295, 2006"
    )
    _rule = "clpso"
    _least_particles = 3
    velocity_limit: float | None = setting(default=0.2, check=speed_limit)
    w: Schedule = setting(default=(0.9, 0.4), check=schedule, doc="The inertia.")
    c: Schedule = setting(default=1.49445, check=schedule, doc="The exemplar's pull.")
    learning: Schedule = setting(
        default=(0.05, 0.5), check=schedule, doc="The first and last particle's chance to learn."
    )
    gap: int = setting(default=7, check=count, doc="Failures after which exemplars are drawn anew.")

    def _coefficients(self) -> Coefficients:
        return self.w, self.c, 0.0


class GaussianJump(_Informed):
    """Gaussian pulls without inertia; a stuck particle jumps by eta of the box."""

    name = "gaussian-jump"
    citation = (
        "R. A. Krohling, Gaussian particle swarm with jumps. IEEE Congress on Evolutionary "
        "Computation, 1226-1231, 2005"
    )
    is_verified = False
    _rule = "gaussian-jump"
    eta: float = setting(
        default=0.01, check=positive, doc="A jump's deviation, in widths of the box."
    )
    failures: int = setting(default=5, check=count, doc="In a row, after which it jumps.")
