"""pyswarms' strategies, by name."""

import math
from typing import Any, ClassVar, NoReturn

import numpy as np

from ...._base import checks
from ..._flight import unsupported


class _Handler:
    _argument: ClassVar[str]
    _rules: ClassVar[dict[str, str]]  # the core's name for each strategy

    def __init__(self, strategy: str) -> None:
        self.strategy = checks.choice(self._argument, strategy, self._rules)

    def __init_subclass__(cls) -> None:
        if cls.__module__ != __name__:
            unsupported(f"A handler of your own ({cls.__name__})")

    def __call__(self, *args: Any, **kwargs: Any) -> NoReturn:
        unsupported(f"Calling a {type(self).__name__}")

    def core_rule(self) -> str:
        return self._rules[checks.choice(self._argument, self.strategy, self._rules)]


class BoundaryHandler(_Handler):
    """Where a particle goes that has left the box."""

    _argument = "bh_strategy"
    _rules: ClassVar[dict[str, str]] = {
        "periodic": "wrap",
        "nearest": "clip",
        "reflective": "reflect",
        "shrink": "shrink",
        "random": "resample",
        "intermediate": "halfway",
    }


class VelocityHandler(_Handler):
    """What becomes of its velocity."""

    _argument = "vh_strategy"
    _rules: ClassVar[dict[str, str]] = {n: n for n in ("unmodified", "adjust", "invert", "zero")}


class OptionsHandler:
    """How w, c1 and c2 change over a run."""

    def __init__(self, strategy: dict[str, str] | None) -> None:
        self.strategy = strategy or {}
        for option, name in self.strategy.items():
            checks.choice("key of oh_strategy", option, ("w", "c1", "c2"))
            checks.choice(
                "oh_strategy", name, ("exp_decay", "lin_variation", "nonlin_mod", "random")
            )

    def __call__(
        self,
        start_opts: dict[str, Any],
        *,
        iternow: int,
        itermax: int,
        end_opts: dict[str, float] | None = None,
    ) -> dict[str, Any]:
        now, done, given = dict(start_opts), iternow / itermax, end_opts or {}
        ends = {"w": 0.4, "c1": 0.8 * start_opts["c1"], "c2": start_opts["c2"], **given}
        for option, name in self.strategy.items():
            start, end = start_opts[option], ends[option]
            if name == "exp_decay":
                now[option] = (start - end - 0.2) * math.exp(1 / (1 + 7 * done))
            elif name == "random":
                end = given.get(option, start + 1)
                now[option] = start + (end - start) * np.random.random()  # noqa: NPY002
            else:
                power = 1.2 if name == "nonlin_mod" else 1
                now[option] = end + (start - end) * (1 - done) ** power
        return now
