"""What every method's settings have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import Field, FrozenInstanceError, dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, dataclass_transform

from .. import _checks

if TYPE_CHECKING:
    from .._space import Space
    from .._stopping import StopRules

Schedule: TypeAlias = float | tuple[float, float]
Check: TypeAlias = Callable[[str, Any], Any]

REGISTRY: dict[str, type[Method]] = {}


def setting(*, default: Any, check: Check) -> Any:
    return field(default=default, metadata={"check": check})


def schedule(argument: str, value: object) -> Schedule:
    """A number, or a (start, end) pair that is followed linearly over the run."""
    if not isinstance(value, (tuple, list)):
        return _checks.number(argument, value)
    if len(value) != 2:
        raise ValueError(f"{argument} must be a number or a (start, end) pair, got {value}")
    return _checks.number(argument, value[0]), _checks.number(argument, value[1])


def optional(check: Check) -> Check:
    return lambda argument, value: None if value is None else check(argument, value)


def one_of(*options: str) -> Check:
    return partial(_checks.choice, options=options)


positive = partial(_checks.number, low=0)
share = partial(_checks.number, low=0, high=1)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(setting,))
class Method:
    """A method's settings: frozen, checked keyword arguments.

    Subclasses are dataclasses that share the methods below, because generating them for
    each class would take most of the package's import time.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    name: ClassVar[str]
    citation: ClassVar[str]
    _rule: ClassVar[str]  # its key in the core's RULES
    _least_particles: ClassVar[int] = 2

    def __init_subclass__(cls) -> None:
        dataclass(cls, init=False, repr=False, eq=False, kw_only=True)
        if "name" in vars(cls):
            REGISTRY.setdefault(cls.name, cls)

    def __init__(self, **settings: Any) -> None:
        for name, value in settings.items():
            known = {item.name: item for item in fields(self)}
            _checks.choice(f"setting of {self.name}", name, known)
            vars(self)[name] = known[name].metadata["check"](name, value)

    def _values(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"settings are frozen; use dataclasses.replace to set {name}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash((type(self), *self._values().values()))

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._values().items())
        return f"{type(self).__name__}({settings})"

    def _completed(self, dim: int, stop: StopRules, sized: bool) -> tuple[Method, StopRules, int]:
        """The settings, stop rules and swarm size to use where the call is silent."""
        return self, stop if stop.has_budget else stop._replace(maxiter=1000), 40

    def _check_space(self, space: Space) -> None:
        """Warn about, or refuse, a space that the method cannot search."""
