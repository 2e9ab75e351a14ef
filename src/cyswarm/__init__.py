"""Fast particle swarm optimization. Start with `cyswarm.minimize`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import methods
from ._machine import show_config
from ._minimize import maximize, minimize
from ._result import Result
from ._swarm import Swarm

if TYPE_CHECKING:
    from . import benchmarks
    from .study import Study, compare

__version__ = "0.1.0"

__all__ = [
    "Result",
    "Study",
    "Swarm",
    "benchmarks",
    "compare",
    "maximize",
    "methods",
    "minimize",
    "show_config",
]


def __getattr__(name: str) -> Any:
    """The upper layers load on first use, which keeps the import quick."""
    if name in ("benchmarks", "papers", "plot", "study"):
        return import_module(f".{name}", __name__)
    if name in ("Study", "compare"):
        return getattr(import_module(".study", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
