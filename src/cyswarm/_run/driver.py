"""Drives a run to its end by the fastest route that the call allows."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING, Any

from .._base import checks
from .._base.extras import require
from .._core import core
from .._evaluate.machine import openmp_usable
from .._evaluate.objective import CarriedStop, Objective, evaluate
from .._evaluate.threads import Governor

if TYPE_CHECKING:
    from threading import Event

    from .._base.types import Floats
    from .._evaluate.scheduling import Scheduler
    from .._store.autosave import Autosave
    from .options import DriverOptions
    from .result import Result
    from .run import Run

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
_ANY_ITERATIONS = 2**40


class Driver:
    def __init__(self, objective: Objective, options: DriverOptions, abandon: Event | None) -> None:
        self._objective, self._abandon = objective, abandon
        self._workers, self._callback = options["workers"], options["callback"]
        if self._callback is not None and not callable(self._callback):
            raise TypeError(f"callback must be callable, got {checks.brief(self._callback)}")
        self._progress = checks.flag("progress", options["progress"])
        keeps = checks.flag("keep_positions", options["keep_positions"])
        self._positions: list[Floats] | None = [] if keeps else None
        self._scheduler: Scheduler | None = None

    def drive(self, run: Run, autosave: Autosave | None) -> Result:
        self._run, self._autosave = run, autosave
        try:
            with ExitStack() as self._resources:
                self._iterate()
        except BaseException as error:
            # Not `setattr`, which a frozen exception refuses.
            object.__setattr__(error, "result", self._result("interrupted"))
            if autosave:
                try:
                    autosave.save()
                except OSError as failure:
                    error.add_note(f"The checkpoint keeps its earlier state: {failure}")
            raise
        return self._result(None)

    def _result(self, status: str | None) -> Result:
        result = self._run.result(status)
        result.positions = self._positions
        return result

    def _iterate(self) -> None:
        run, autosave, callback = self._run, self._autosave, self._callback
        governor, bar = self._governor(), None
        if self._progress:
            tqdm = require("tqdm.auto", "progress").tqdm
            bar = self._resources.enter_context(tqdm(total=1.0, bar_format=_BAR))
        while not (run.done or (self._abandon and self._abandon.is_set())):
            before = run.iteration
            if governor:
                seconds = autosave.seconds_left if autosave else math.inf
                governor.run(seconds, 1 if callback else _ANY_ITERATIONS)
            else:
                try:
                    self._evaluate_batch()
                except CarriedStop as carried:
                    raise carried.args[0] from None
            if callback and run.iteration > before:
                self._call_back(callback)
            if bar is not None:
                self._show_progress(bar)
            if autosave:
                autosave.save_if_due()
        if autosave:
            autosave.save()

    def _governor(self) -> Governor | None:
        """The run's fast path, unless the points have to pass through a pool or be kept."""
        run, fun, constrained = self._run, self._objective.fun, self._run.setup.n_constraints > 0
        needs_pool = isinstance(fun, core.Native) and (constrained or not openmp_usable())
        if needs_pool and self._workers == 1:
            self._workers = run.threads or 1
        if self._workers != 1 or self._positions is not None:
            return None
        threads = run.threads
        if constrained or not isinstance(fun, core.Function):
            threads = threads or 1  # a user's code may not be thread-safe, or uses threads itself
        loop = run.fast_path(self._objective, punctual=self._autosave is not None)
        return Governor(loop, threads, run.setup.n_particles * len(run.setup.space.low))

    def _open_scheduler(self) -> Scheduler:
        from .._evaluate.pools import open_pool
        from .._evaluate.scheduling import Scheduler

        objective, constraints = self._objective, self._run.constraints
        opened = open_pool(
            self._workers, "threads" if isinstance(objective.fun, core.Native) else "loky"
        )
        pool = self._resources.enter_context(opened)
        return Scheduler(pool, objective.vectorized or bool(constraints and constraints.vectorized))

    def _evaluate_batch(self) -> None:
        run = self._run
        self._scheduler = self._scheduler or self._open_scheduler()
        tickets, points, slack, wants_margins = run.issue()
        if self._positions is not None and run.searching:
            self._positions.append(points)
        task = partial(evaluate, self._objective, run.constraints, slack, wants_margins)
        with closing(self._scheduler.outcomes(task, tickets, points)) as outcomes:
            for answered, outcome in outcomes:
                run.accept(answered, outcome)
                if self._autosave:
                    self._autosave.save_if_due()
        if not len(tickets):
            run.accept(tickets, (None, None, None, {}))  # a resumed batch lacked only its closing

    def _call_back(self, callback: Callable[[Result], object]) -> None:
        try:
            stop = callback(self._result("running"))
        except StopIteration:
            stop = True
        if stop:
            self._run.halt()

    def _show_progress(self, bar: Any) -> None:
        best = self._run.best()
        bar.set_postfix_str(f"best {best.value:.6g}, {best.tried} points", refresh=False)
        bar.update(self._run.share_used - bar.n)
