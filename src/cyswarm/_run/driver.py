"""Drives a run to its end by the fastest route that the call allows."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from .._base import checks
from .._base.extras import require
from .._core import core
from .._evaluate.jitted import Jitted, is_jitted, jitted
from .._evaluate.machine import openmp_usable
from .._evaluate.native import ERROR_HOOK
from .._evaluate.objective import Objective
from .._evaluate.outcomes import Batch, Evaluation, evaluations
from .._evaluate.threads import Governor
from .outage import NO_TICKET, OutageWatch

if TYPE_CHECKING:
    from threading import Event

    from .._base.types import Floats
    from .._evaluate.scheduling import Answer, Scheduler
    from .._store.autosave import Autosave
    from .logbook import Logbook
    from .options import MinimizeOptions
    from .recognition import Witness
    from .run import Run
    from .stopping import Status

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
_ANY_ITERATIONS = 2**40
_Returned = TypeVar("_Returned")
_Report = TypeVar("_Report")


class Driver(Generic[_Report]):
    """`report` makes what the user gets from the run and a status, as `Run.result` does."""

    def __init__(
        self,
        run: Run,
        objective: Objective,
        options: MinimizeOptions,
        report: Callable[[Run, Status | None], _Report],
        abandon: Event | None = None,
    ) -> None:
        self.run, self.objective, self._abandon = run, objective, abandon
        self._report_on = report
        self._workers, self._callback = options["workers"], options["callback"]
        if self._callback is not None and not callable(self._callback):
            raise TypeError(f"callback must be callable, got {checks.brief(self._callback)}")
        self._progress = checks.flag("progress", options["progress"])
        keeps = checks.flag("keep_positions", options["keep_positions"])
        self._positions: list[Floats] | None = [] if keeps else None
        self._checkpoint = checks.optional_path("checkpoint", options["checkpoint"])
        self._interval = checks.number("checkpoint_interval", options["checkpoint_interval"], low=0)
        self._log = checks.optional_path("log", options["log"])
        if self._log is not None and self._log == self._checkpoint:
            raise ValueError(f"log and checkpoint are both {self._log!r}; give each its own file")
        self._timeout = options["timeout"]
        if self._timeout is not None:
            self._timeout = checks.number("timeout", self._timeout, low=1e-6)
        self._asynchronous = checks.flag("asynchronous", options["asynchronous"])
        if self._asynchronous:
            run.check_lending("asynchronous=True")
        if self._asynchronous or self._timeout:
            self._check_workers("asynchronous=True" if self._asynchronous else "timeout")
        self._resources = ExitStack()
        self._scheduler: Scheduler | None = None
        self._autosave: Autosave | None = None
        self._logbook: Logbook | None = None
        self._bar: Any = None
        self._jitted: Jitted | None = None

    def _check_workers(self, option: str) -> None:
        from .._evaluate.pools import is_bare_map

        if is_bare_map(self._workers):
            raise TypeError(
                f"{option} needs a hold on each point, and workers is the map "
                f"{checks.brief(self._workers)}; pass a count, an executor, a Pool or a Dask Client"
            )

    def __enter__(self) -> Self:
        run, objective = self.run, self.objective
        is_by_point = not (objective.vectorized or objective.repairs or objective.is_vector)
        if is_jitted(objective.fun) and is_by_point and self._has_fast_path and run.is_bare:
            self._jitted = jitted(objective.fun, objective.args)
        if self._jitted:
            self.objective = objective._replace(fun=self._jitted.native, args=())
        is_native = isinstance(self.objective.fun, core.Native)
        if is_native or (run.constraints and self._is_compiled):
            self._resources.enter_context(ERROR_HOOK)
        if (run.threads or 1) > 1 and self._is_compiled and not self.is_reentrant():
            run.threads = 1
        if is_native and self._workers == 1 and not (self._is_compiled and openmp_usable()):
            self._workers = run.threads or 1  # no compiled loop can have those threads
        return self

    @property
    def _has_fast_path(self) -> bool:
        """The points need not pass through a crew, or be kept."""
        return self._workers == 1 and self._positions is None and not (self._log or self._timeout)

    @property
    def _is_compiled(self) -> bool:
        is_compiled = isinstance(self.objective.fun, (core.Function, core.Native))
        return is_compiled and self._has_fast_path and self.run.is_bare

    def is_reentrant(self) -> bool:
        """It runs without the GIL, and none of the user's code is known to need one thread."""
        if not self._is_compiled or (self._jitted and not self._jitted.is_reentrant):
            return False
        return self.run.constraints.are_reentrant()

    def __exit__(self, *error: Any) -> None:
        self._resources.__exit__(*error)

    def drive(self) -> _Report:
        if self._checkpoint or self._log:
            from .keeping import Keeper

            keeper = Keeper(self.run, self.objective, self._checkpoint, self._log, self._resources)
            self.run, self._logbook = keeper.run, keeper.logbook
            self._autosave = keeper.begin(self.call_aside, self._interval)
        try:
            if self._autosave:
                with self._autosave.guard:
                    self._iterate()
            else:
                self._iterate()
        except BaseException as error:
            # Not `setattr`, which a frozen exception refuses.
            object.__setattr__(error, "result", self._result("interrupted"))
            raise
        self.run.setup.space.warn_if_unresolved(self.run.best().x)
        return self._result(None)

    def call_aside(self, stored: Witness) -> Evaluation:
        """Evaluate a point as the run would, without telling the run."""
        scheduler = self._opened()
        scheduler.start(Batch.of_one(NO_TICKET, stored.x, math.inf))
        while not (answers := scheduler.collect()):
            pass
        return evaluations(stored.x[None], math.inf, answers[0].outcome)[0]

    def _result(self, status: Status | None) -> _Report:
        result = self._report_on(self.run, status)
        if self._positions is not None:
            vars(result)["positions"] = self._positions
        return result

    def _unguarded(self, fun: Callable[..., _Returned], *args: object) -> _Returned:
        """For what may take long, and leaves the run as it is."""
        return self._autosave.guard.without(fun, *args) if self._autosave else fun(*args)

    def _iterate(self) -> None:
        run, autosave = self.run, self._autosave
        self._outage, self._iteration = OutageWatch(run), run.iteration
        if self._progress:
            tqdm = require("tqdm.auto", "progress").tqdm
            self._bar = self._resources.enter_context(tqdm(total=1.0, bar_format=_BAR))
        for loan in run.lent():  # they were out when the run was saved
            self._opened().start(loan.batch())
        if self._asynchronous:
            self._lend_points()
        self._await_all()
        governor = self._governor()
        while not (run.done or (self._abandon and self._abandon.is_set())):
            if check := self._outage.check():
                self._opened().start(check)
                self._await_all()
            elif run.done:
                break
            elif governor:
                seconds = autosave.seconds_left if autosave else math.inf
                governor.run(seconds, 1 if self._callback else _ANY_ITERATIONS)
            else:
                self._evaluate_batch()
            self._report()

    def _governor(self) -> Governor | None:
        if not self._has_fast_path:
            return None
        run, threads = self.run, self.run.threads
        is_built_in = isinstance(self.objective.fun, core.Function) and run.is_bare
        if not (is_built_in and all(item.product for item in run.constraints.items)):
            threads = threads or 1  # a user's code may not be thread-safe, or uses threads itself
        loop = run.fast_path(self.objective, self._autosave.guard if self._autosave else None)
        return Governor(loop, threads, run.setup.n_particles * len(run.setup.space.low))

    def _opened(self) -> Scheduler:
        if self._scheduler is None:
            from .._evaluate.scheduling import Scheduler

            run, singly = self.run, self._log is not None
            self._scheduler = Scheduler(
                self.objective, run.constraints, self._workers, self._timeout, singly
            )
            self._resources.callback(self._scheduler.close)
            if not self._asynchronous:
                self._scheduler.idleness.remedy = (
                    "pass asynchronous=True" if run.setup.method.asynchronous
                    else "give several times as many n_particles"
                )
        return self._scheduler

    def _evaluate_batch(self) -> None:
        batch = self.run.issue()
        if not len(batch.tickets):
            self.run.accept(None, (None, None, None, {}))  # a resumed batch lacked only its closing
            return
        if self._positions is not None and self.run.searching:
            self._positions.append(self.run.setup.space.x(batch.points))
        self._opened().start(batch)
        self._await_all()
        self._opened().end_batch()

    def _lend_points(self) -> None:
        """Keep a point on every worker, until the search ends."""
        run, scheduler = self.run, self._opened()
        self._is_checking = False
        while run.searching:
            wanted = self._unguarded(scheduler.appetite)
            while scheduler.out < wanted and run.searching and not self._is_checking:
                if check := self._outage.check():
                    scheduler.start(check)
                    self._is_checking = True
                elif run.searching and (loan := run.lend()):
                    scheduler.start(loan.batch())
                    if self._positions is not None:
                        self._positions.append(run.setup.space.x(loan.x[None]))
                self._report()
            if scheduler.out:
                self._collect(scheduler)

    def _await_all(self) -> None:
        while self._scheduler and self._scheduler.out:
            self._collect(self._scheduler)

    def _collect(self, scheduler: Scheduler) -> None:
        answers = self._unguarded(scheduler.collect)
        try:
            while answers:
                self._take(answers.pop(0))
                self._report()
        finally:  # if the callback raises
            for answer in answers:
                self._take(answer)

    def _take(self, answer: Answer) -> None:
        batch, outcome, _ = answer
        if self._logbook:
            self._logbook.note(answer)
        if batch.tickets[0] == NO_TICKET:
            self.run.offer(*evaluations(batch.points, batch.slack, outcome))
            self._is_checking = False
        else:
            self.run.accept(batch.tickets, outcome)
        if self._logbook:
            self._logbook.write()

    def _report(self) -> None:
        """After any step: to the callback, the progress bar and the checkpoint."""
        run = self.run
        before, self._iteration = self._iteration, run.iteration
        if self._callback and run.iteration > before:
            try:
                stop = self._unguarded(self._callback, self._result("running"))
            except StopIteration:
                stop = True
            if stop:
                run.halt("callback")
        if self._bar is not None:
            best = f"best {run.best().value:.6g}"
            best = f"a front of {run.front_size}" if run.setup.goals else best
            self._bar.set_postfix_str(f"{best}, {run.ntried} points", refresh=False)
            self._bar.update(run.share_used - self._bar.n)
        if self._autosave:
            self._autosave.save_if_due()
