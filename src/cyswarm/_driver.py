"""Drives a swarm to its end by the fastest route that the call allows."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ._core import core
from ._evaluation import CarriedStop, Evaluator, Forgiving, check_value, check_values
from ._extras import require
from ._machine import openmp_usable
from ._result import Result
from ._swarm import Swarm
from ._threads import Governor, Loop
from ._types import Floats

if TYPE_CHECKING:
    from threading import Event

    from ._autosave import Autosave
    from ._workers import Pool

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
_TASK_SECONDS = 0.1  # long enough to hide a task's overhead, short enough to lose


class Driver:
    def __init__(
        self,
        swarm: Swarm,
        evaluator: Evaluator,
        workers: object,
        callback: Callable[[Result], object] | None,
        progress: bool,
        keep_positions: bool,
        autosave: Autosave | None,
    ) -> None:
        self._swarm, self._evaluator, self._workers = swarm, evaluator, workers
        self._callback, self._progress, self._autosave = callback, progress, autosave
        self._positions: list[Floats] | None = [] if keep_positions else None
        self._pool: Pool | None = None
        self._bar: Any = None
        self._point_seconds = math.inf

    def run(self, abandon: Event | None) -> Result:
        """`abandon` lets another thread end the run, which Ctrl-C cannot."""
        swarm = self._swarm
        try:
            with ExitStack() as self._resources:
                self._iterate(abandon)
        except BaseException as error:
            result = self._with_positions(swarm._report("interrupted"))
            object.__setattr__(error, "result", result)  # also on a frozen exception
            if self._autosave:
                try:
                    self._autosave.save()
                except OSError as failure:
                    error.add_note(f"The checkpoint keeps its earlier state: {failure}")
            raise
        return self._with_positions(swarm.result)

    def _with_positions(self, result: Result) -> Result:
        result.positions = self._positions
        return result

    def _iterate(self, abandon: Event | None) -> None:
        swarm, engine, setup = self._swarm, self._swarm._engine, self._swarm._setup
        loop = self._direct_loop()
        threads = swarm._threads
        if not isinstance(self._evaluator.fun, core.Function):
            threads = threads or 1  # a user's code may not be thread-safe, or uses threads itself
        governor = Governor(threads, setup.n_particles * len(setup.space.low))
        if self._progress:
            bar = require("tqdm.auto", "progress").tqdm(total=1.0, bar_format=_BAR)
            self._bar = self._resources.enter_context(bar)
        while not (swarm.done or (abandon and abandon.is_set())):
            before = engine.iteration
            if loop and engine.running:
                governor.run(loop, 1 if self._callback else 2**40)
            else:
                try:
                    self._evaluate_batch()
                except CarriedStop as carried:
                    raise carried.args[0] from None
            if self._callback and engine.iteration > before:
                self._call_back(self._callback)
            if self._bar is not None:
                self._show_progress()
            if self._autosave:
                self._autosave.save_if_due()
        if self._autosave:
            self._autosave.save()

    def _direct_loop(self) -> Loop | None:
        """A loop inside the core, if nothing has to happen between the points."""
        swarm, (fun, args, vectorized, constraints, _) = self._swarm, self._evaluator
        needs_pool = isinstance(fun, core.Native) and (constraints or not openmp_usable())
        if needs_pool and self._workers == 1:
            self._workers = swarm._threads or 1
        if self._workers != 1 or self._positions is not None:
            return None
        if isinstance(fun, (core.Function, core.Native)):
            return None if constraints else core.CompiledLoop(swarm._engine, fun)
        if isinstance(fun, Forgiving) or (self._autosave and not vectorized):
            return None
        violations = constraints.violations if constraints else None
        return core.PythonLoop(
            swarm._engine, fun, args, vectorized, violations, check_value, check_values
        )

    def _evaluate_batch(self) -> None:
        swarm, engine, stage = self._swarm, self._swarm._engine, self._swarm._stage()
        if self._pool is None:
            from ._workers import open_pool

            native = isinstance(self._evaluator.fun, core.Native)
            self._pool = self._resources.enter_context(open_pool(self._workers, threads=native))
        points, waiting = stage.ask(swarm._thread_count()), stage.waiting()
        if self._positions is not None and stage is engine:
            self._positions.append(points.copy())
        evaluator = self._evaluator._replace(slack=stage.slack)
        if stage is not engine:
            evaluator = evaluator._replace(constraints=None)
        size = self._task_size(len(points), self._pool.size)
        starts = range(0, len(points), size)
        began = perf_counter()
        outcomes = self._pool.run(evaluator.evaluate, [points[i : i + size] for i in starts])
        with closing(outcomes):
            for task, (values, violations, failures) in outcomes:
                indices = waiting[starts[task] : starts[task] + size]
                if failures:
                    swarm._failed += len(failures)
                    swarm._first_failure = swarm._first_failure or failures[0]
                if violations is not None:
                    engine.screen(indices, violations)
                stage.tell(values, indices)
                if self._autosave:
                    self._autosave.save_if_due()
        if not waiting:
            stage.tell(points[:, 0], waiting)  # a resumed batch that lacked only its closing
        self._point_seconds = (perf_counter() - began) * self._pool.size / max(len(points), 1)

    def _task_size(self, points: int, workers: int) -> int:
        share = max(math.ceil(points / workers), 1)
        constraints = self._evaluator.constraints
        if self._evaluator.vectorized or (constraints and constraints.vectorized):
            return share
        if self._workers == 1:
            return 1
        rounds = int(min(share * self._point_seconds / _TASK_SECONDS, share))
        return math.ceil(share / max(rounds, 1))

    def _call_back(self, callback: Callable[[Result], object]) -> None:
        try:
            stop = callback(self._with_positions(self._swarm._report("running")))
        except StopIteration:
            stop = True
        if stop:
            self._swarm._engine.halt()

    def _show_progress(self) -> None:
        engine, stop = self._swarm._engine, self._swarm._setup.stop
        _, value, _, _, tried, _ = engine.best()
        used = zip(stop[:3], (engine.iteration, tried, engine.elapsed), strict=True)
        share = max((spent / budget for budget, spent in used if budget), default=0.0)
        self._bar.set_postfix_str(f"best {value:.6g}, {tried} points", refresh=False)
        self._bar.update((min(max(share, 0), 1) if engine.running else 1) - self._bar.n)
