"""How scikit-opt calls an objective."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from types import FunctionType, MethodType
from typing import Any

from ..._base import checks
from ..._base.types import Floats
from .._flight import each_row, open_map

_MODES = ("common", "vectorization", "multithreading", "multiprocessing", "cached", "others")


def set_run_mode(func: Callable[..., Any], mode: str) -> None:
    """Mark `func` as common, vectorization, multithreading, multiprocessing or cached."""
    mode = "multithreading" if mode == "parallel" else mode
    vars(func)["mode"] = checks.choice("mode", mode, _MODES)


def _spread(func: Callable[..., Any], x: Floats) -> Any:
    return func(*x)


class Objective:
    """A function in its run mode. Calling it gives the values of rows of points."""

    def __init__(self, func: Callable[..., Any], n_processes: int) -> None:
        if not callable(func):
            raise TypeError(f"func must be callable, got {checks.brief(func)}")
        mode = "vectorization" if getattr(func, "is_vector", False) else "common"
        self._mode = checks.choice("func.mode", getattr(func, "mode", mode), _MODES)
        self._workers = n_processes or -1
        plain = self._mode != "vectorization" and isinstance(func, (FunctionType, MethodType))
        if plain and func.__code__.co_argcount > 1 + isinstance(func, MethodType):
            func = partial(_spread, func)
        self._func = func
        if self._mode == "cached":
            cached = cache(func)
            self._func = lambda x: cached(tuple(x))

    @contextmanager
    def opened(self) -> Iterator[tuple[Callable[..., Any], bool]]:
        """The function to call, and whether it takes many points at once."""
        if self._mode.startswith("multi"):
            with open_map(self._workers, threads=self._mode == "multithreading") as mapper:
                yield each_row(mapper, self._func), True
        else:
            yield self._func, self._mode == "vectorization"

    def __call__(self, points: Floats) -> Any:
        with self.opened() as (func, vectorized):
            return (func if vectorized else each_row(map, func))(points.copy())
