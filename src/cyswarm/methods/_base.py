"""What every method's settings have in common."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias, dataclass_transform, get_args

from .._base import checks
from .._base.pickles import stamped, unstamped
from ._help import Settings, documented, inherited

if TYPE_CHECKING:
    from typing import Protocol

    from ..space import Space

    class Stopping(Protocol):
        """What a method may read of a call's stop rules."""

        @property
        def maxiter(self) -> int | None: ...
        @property
        def maxfev(self) -> int | None: ...
        @property
        def target(self) -> float | None: ...
        @property
        def has_budget(self) -> bool: ...


MethodName: TypeAlias = Literal[
    "auto", "alc-pso", "apso", "bbpso", "bbpso-jump", "chaotic", "clpso", "constriction", "cpso",
    "cso", "dms-pso", "fips", "gaussian-jump", "gdpso", "gpso", "hclpso", "hpso-tvac", "ippso",
    "ipso", "ldiw", "migration", "original", "pso", "qpso", "sgpso", "sl-pso", "spso2011", "tvac",
]
Schedule: TypeAlias = float | tuple[float, float]
Check: TypeAlias = Callable[[str, Any], Any]

# The settings, the budget and the swarm size to use where a call is silent.
Fitted: TypeAlias = tuple["Method", dict[str, int], int]

_PICKLE_FORMAT = 2
_STEPS = ("move", "step", "update", "compute", "velocity", "position")  # as others name them
USUAL_SIZE = 40  # as in most of the papers


def setting(
    *, default: Any, check: Check, doc: str = "", added: bool = False, formerly: object = MISSING
) -> Any:
    """One that was `added` after its class's first release is shown only if it is changed.

    A stored study knows its methods by their repr, which has to stay the same. Without a
    `doc`, it has that of the setting which it replaces. `formerly` is the default that
    stored runs, studies and pickles may have had.
    """
    metadata = {"check": check, "doc": doc, "formerly": formerly}
    return field(default=default, repr=not added, metadata=metadata)


class _ChangedDefault:
    """The first pickles hold no defaults, and are made without `__init__`. They get the former."""

    def __init__(self, item: Field[Any]) -> None:
        self._item = item

    def __get__(self, method: Method | None, owner: type) -> object:
        is_new = method is None or self._item.name in method.left_to_default
        return self._item.default if is_new else self._item.metadata["formerly"]


def schedule(argument: str, value: object) -> Schedule:
    """A number, or a (start, end) pair that is followed linearly over the run."""
    if not isinstance(value, (tuple, list)):
        return checks.number(argument, value)
    if len(value) != 2:
        raise ValueError(f"{argument} must be a number or a (start, end) pair, got {value}")
    return checks.number(argument, value[0]), checks.number(argument, value[1])


def optional(check: Check) -> Check:
    return lambda argument, value: None if value is None else check(argument, value)


def one_of(literal: object) -> Check:
    return partial(checks.choice, options=get_args(literal))


positive = partial(checks.number, low=0)
share = partial(checks.number, low=0, high=1)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(setting,))
class Method:
    """A method's settings: frozen, checked keyword arguments.

    Attributes:
        name: What `method=` takes in its place.
        citation: Where the rule comes from.
        is_verified: The rule is from its own paper, or from one of the five that cyswarm follows.
        asynchronous: It can move on while some values are out.

    Examples:
        >>> from dataclasses import replace
        >>> from cyswarm.methods import PSO
        >>> replace(PSO(w=0.6), topology="ring").w
        0.6
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    registry: ClassVar[dict[str, type[Method]]] = {}  # those that a name can stand for
    name: ClassVar[str]
    citation: ClassVar[str]
    is_verified: ClassVar[bool] = True
    asynchronous: ClassVar[bool] = True
    _rule: ClassVar[str]  # its key in the core's RULES
    _least_particles: ClassVar[int] = 2
    _most_particles: ClassVar[float] = math.inf
    _usual_size: ClassVar[int] = USUAL_SIZE
    _is_users: ClassVar[bool] = False  # it is a Custom
    _changed: ClassVar[tuple[str, ...]] = ()  # the settings that have a former default
    left_to_default: ClassVar[tuple[str, ...]] = ()  # an object's own: those that it was not given
    __signature__ = Settings()

    def __init_subclass__(cls) -> None:
        # They share the methods below: generating those for each would slow down the import.
        dataclass(cls, init=False, repr=False, eq=False, kw_only=True)
        cls._changed = tuple(
            item.name for item in fields(cls) if item.metadata.get("formerly", MISSING) != MISSING
        )
        for name in cls._changed:
            if vars(cls).get(name) is cls.__dataclass_fields__[name].default:
                setattr(cls, name, _ChangedDefault(cls.__dataclass_fields__[name]))
        if not cls.__module__.startswith("cyswarm."):
            _check_subclass(cls, hasattr(cls, "_rule"), cls._is_users)
        elif "citation" in vars(cls) and cls.citation:
            cls.__doc__ = documented(cls)
        if cls._is_users:
            cls.name = vars(cls).get("name", cls.__name__)
        elif "name" in vars(cls):
            cls.registry.setdefault(cls.name, cls)

    def __init__(self, **settings: Any) -> None:
        for name, value in settings.items():
            known = {item.name: item for item in fields(self)}
            checks.choice(f"setting of {self.name}", name, known)
            check = inherited(type(self), name, "check")
            vars(self)[name] = check(name, value) if check else value
        if self._changed:
            vars(self)["left_to_default"] = tuple(n for n in self._changed if n not in settings)
        for item in fields(self) if self._is_users else ():
            if item.default_factory is not MISSING:
                vars(self).setdefault(item.name, item.default_factory())
            elif not hasattr(self, item.name):
                raise TypeError(f"{type(self).__name__}() needs its setting {item.name!r}")

    def __getstate__(self) -> dict[str, Any]:
        """With the defaults too, so that a later change of one does not change this object."""
        return stamped({**values_of(self), **vars(self)}, _PICKLE_FORMAT)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unstamped(state, type(self).__name__, _PICKLE_FORMAT))

    def __setattr__(self, name: str, value: object) -> None:
        remedy = (
            f"keep {name} in s.state"
            if self._is_users
            else f"use dataclasses.replace to set {name}"
        )
        raise FrozenInstanceError(f"the settings of {type(self).__name__} are frozen; {remedy}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and values_of(self) == values_of(other)

    def __hash__(self) -> int:
        return hash((type(self), *values_of(self).values()))

    def __repr__(self) -> str:
        shown = [f.name for f in fields(self) if f.repr or getattr(self, f.name) != f.default]
        settings = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"{type(self).__name__}({settings})"

    def _fitted(self, space: Space, stop: Stopping, sized: bool) -> Fitted:
        """It also warns about, or refuses, a space that the method cannot search."""
        return self, {} if stop.has_budget else {"maxiter": 1000}, self._usual_size


def _check_subclass(cls: type[Method], has_rule: bool, is_custom: bool) -> None:
    """A compiled rule calls no method of a subclass, which may only change its defaults."""
    advice = "to write a rule, subclass cyswarm.methods.Custom and give it move(self, s)"
    steps = [name for name in dir(cls) if name.startswith(_STEPS) and callable(getattr(cls, name))]
    if not has_rule:
        raise TypeError(f"{cls.__name__} has no rule; {advice}")
    if steps and not is_custom:
        raise TypeError(f"{cls.__name__}.{steps[0]} would never be called; {advice}")


def with_former_defaults(method: Method) -> Method:
    """What the same call made before a default changed."""
    former = object.__new__(type(method))
    vars(former).update(vars(method))
    for name in vars(former).pop("left_to_default", ()):
        vars(former).pop(name, None)
    return former


def values_of(method: Method) -> dict[str, Any]:
    return {item.name: getattr(method, item.name) for item in fields(method)}
