"""What the layers share: a run that is stepped from Python and can be looked into."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

import numpy as np

from .. import _checks
from .._core import core
from .._evaluation import check_value, check_values
from .._swarm import Swarm
from .._types import Floats
from .._workers import worker_count

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Flight:
    """The arguments after `vectorized` are those of `Swarm`."""

    def __init__(
        self,
        fun: Callable[..., object],
        args: tuple[object, ...],
        vectorized: bool,
        bounds: Any,
        *,
        vectorized_constraints: bool = False,
        check: Callable[[object], float] = check_value,
        **options: Any,
    ) -> None:
        swarm = Swarm(bounds, vectorized=vectorized_constraints, **options)
        self.engine, self.constraints = swarm._engine, swarm._constraints
        self.state, self._setup = self.engine.state(), swarm._setup
        violations = self.constraints.violations if self.constraints else None
        loop = core.PythonLoop(self.engine, fun, args, vectorized, violations, check, check_values)
        self.step = partial(loop.run, math.inf, 1, 1)  # one iteration

    def rows(self, name: str) -> Floats:
        return self.engine.rows(self.state[name])

    def set_rows(self, name: str, values: Floats) -> None:
        self.engine.set_rows(self.state[name], values)

    def own_points(self) -> Floats:
        """The own bests as the objective saw them."""
        points, space = self.rows("own_best"), self._setup.space
        if space.integral is None:
            return points
        rounded = np.clip(points.round(), space.low + 0.5, space.high - 0.5)
        return np.where(space.integral, rounded, points)

    def values(self, name: str) -> Floats:
        """Of "score" or "own_score": infinite where there is no number."""
        values = self.state[name][::4][: self._setup.n_particles]
        return np.where(np.isnan(values), np.inf, values)

    def polish(self, evaluate: Callable[[Floats], Floats]) -> None:
        """The local search of `minimize(polish=True)`, which can only improve `best`."""
        from .._polish import Polisher

        start = self.best()[0]
        polisher = Polisher(self.engine, self._setup.space, self.constraints, 1.0, 2**62, start)
        while polisher.running:
            polisher.tell(evaluate(polisher.ask(1)), polisher.waiting())

    def best(self) -> tuple[Floats, float, bool]:
        """The point, its value or infinity, and whether it is feasible."""
        x, value, feasible, *_ = self.engine.best()
        return x, value if feasible and not math.isnan(value) else math.inf, feasible


def global_generator() -> np.random.Generator:
    """Seeded from NumPy's global state, so that `np.random.seed` fixes the run."""
    return np.random.default_rng(np.random.randint(2**31 - 1, size=4))  # noqa: NPY002


@contextmanager
def open_map(workers: Any, threads: bool = False) -> Iterator[Map]:
    """A map over a count of processes or threads, closed on every exit; or the map given."""
    size = worker_count(workers)
    if size is None and not callable(workers):
        raise TypeError(f"workers must be a count or a map, got {_checks.brief(workers)}")
    if size is None or size == 1:
        yield map if size else workers
        return
    from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

    executor: Executor = ThreadPoolExecutor(size) if threads else ProcessPoolExecutor(size)

    def in_shares(fun: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        listed = list(items)
        return executor.map(fun, listed, chunksize=max(len(listed) // (4 * size), 1))

    try:
        yield in_shares
    finally:
        executor.shutdown(cancel_futures=True)


def call_with(fun: Callable[..., Any], args: tuple[Any, ...], kwargs: Any, x: Any) -> Any:
    """For `partial`, which can be sent to a process where a closure cannot."""
    return fun(x, *args, **kwargs)


def each_row(
    mapper: Map, fun: Callable[[Floats], object], check: Callable[[object], float] = check_value
) -> Callable[[Floats], Floats]:
    return lambda points: np.array([check(value) for value in mapper(fun, points)])


def unsupported(feature: str) -> NoReturn:
    raise NotImplementedError(
        f"{feature} is not supported: cyswarm's update loop is compiled. Use the built-in "
        "options, or write your own loop around cyswarm.Swarm's ask() and tell()"
    )


def refuse_overrides(subclass: type, steps: Iterable[str]) -> None:
    for step in steps:
        if step in vars(subclass):
            unsupported(f"Replacing {step} in the subclass {subclass.__name__}")
