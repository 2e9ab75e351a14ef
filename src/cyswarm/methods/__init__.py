"""The methods' settings. Pass a name or an object as `method=`.

`w`, `c1`, `c2` and other schedules take a number, or a (start, end) pair that is followed
linearly over the run. `velocity_limit` is a share of the box's width, or None.
"""

from typing import cast

from .._base import checks
from ._auto import Auto
from ._base import Method, MethodName
from ._custom import Custom, SwarmState
from ._newer import ALCPSO, CSO, DMSPSO, FIPS, HCLPSO, HPSOTVAC, SLPSO, SPSO2011, Chaotic
from ._pareto import CMOPSO, SMPSO, ParetoAuto, ParetoMethod, ParetoName
from ._sampling import BBPSO, GPSO, IPPSO, QPSO, BBPSOJump
from ._velocity import (
    APSO,
    CLPSO,
    CPSO,
    GDPSO,
    IPSO,
    LDIW,
    PSO,
    SGPSO,
    TVAC,
    Constriction,
    GaussianJump,
    Migration,
    Original,
)

__all__ = [
    "ALCPSO",
    "APSO",
    "BBPSO",
    "CLPSO",
    "CMOPSO",
    "CPSO",
    "CSO",
    "DMSPSO",
    "FIPS",
    "GDPSO",
    "GPSO",
    "HCLPSO",
    "HPSOTVAC",
    "IPPSO",
    "IPSO",
    "LDIW",
    "PSO",
    "QPSO",
    "SGPSO",
    "SLPSO",
    "SMPSO",
    "SPSO2011",
    "TVAC",
    "Auto",
    "BBPSOJump",
    "Chaotic",
    "Constriction",
    "Custom",
    "GaussianJump",
    "Method",
    "MethodName",
    "Migration",
    "Original",
    "ParetoAuto",
    "ParetoMethod",
    "ParetoName",
    "SwarmState",
    "names",
    "resolve",
]


def names() -> list[MethodName]:
    """The names that `method=` accepts for one objective.

    Examples:
        >>> names()[0], "sgpso" in names()
        ('auto', True)
    """
    return cast("list[MethodName]", ["auto", *sorted(Method.registry.keys() - {"auto"})])


def resolve(method: str | Method, several_objectives: bool = False) -> Method:
    """The settings that a name stands for.

    Args:
        method: A name, or settings, which are returned as they are.
        several_objectives: It is for `pareto`, which has names of its own.

    Examples:
        >>> resolve("sgpso").gamma
        0.1
    """
    own, other = (ParetoMethod, Method) if several_objectives else (Method, ParetoMethod)
    if isinstance(method, str) and method in own.registry:
        return own.registry[method]()
    if (isinstance(method, str) and method in other.registry) or (
        isinstance(method, Method) and isinstance(method, ParetoMethod) != several_objectives
    ):
        remedy = f"one objective; choose from {', '.join(own.registry)}"
        remedy = remedy if several_objectives else "several objectives; call cyswarm.pareto"
        raise ValueError(f"method={method!r} is for {remedy}")
    if isinstance(method, Custom) and type(method).move is Custom.move:
        raise TypeError(f"{type(method).__name__} has no move(self, s); write one")
    if type(method) is own:
        raise TypeError(f"{own.__name__}() has no rule; give a name such as 'auto', or a Custom")
    if isinstance(method, Method):
        return method
    if isinstance(method, type):
        raise TypeError(f"method must be a name or an object; write {method.__name__}()")
    return own.registry[checks.choice("method", method, sorted(own.registry))]()
