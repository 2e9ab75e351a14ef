"""A run that the caller drives: ask for points, tell their values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _checks, methods
from ._constraints import Constraints
from ._evaluation import check_values
from ._extras import require
from ._machine import openmp_usable
from ._result import Result
from ._seeding import key_from
from ._setup import Setup, swarm_size
from ._space import read_space
from ._stopping import MESSAGES, StopRules
from ._threads import check_threads
from ._types import Floats, PathLike, Seed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._core import core
    from ._polish import Polisher


class Swarm:
    """`while not swarm.done: swarm.tell(values_of(swarm.ask()))`, then `swarm.result`.

    The arguments are those of `minimize`. `bounds` may be a benchmark problem, and
    `vectorized` says how the constraints are called.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        method: str | methods.Method = "auto",
        x0: ArrayLike | None = None,
        n_particles: int | None = None,
        maxiter: int | None = None,
        maxfev: int | None = None,
        maxtime: float | None = None,
        target: float | None = None,
        ftol: float | None = None,
        xtol: float | None = None,
        patience: int | None = None,
        rng: Seed = None,
        vectorized: bool = False,
        constraints: Any = (),
        integrality: ArrayLike | None = None,
        polish: bool | None = None,
        threads: int | None = None,
        start: Any = None,
        eq_tol: float = 1e-6,
        ineq_tol: float = 0.0,
        maximize: bool = False,
        _noise: core.Noise | None = None,
        _log_evaluations: bool = False,
    ) -> None:
        if hasattr(bounds, "bounds"):
            bounds, start = bounds.bounds, bounds.start if start is None else start
        space, points = read_space(bounds, start, integrality, x0)
        dim = len(space.low)
        stop = StopRules(maxiter, maxfev, maxtime, target, ftol, xtol, patience).checked()
        chosen, stop, size = methods.resolve(method)._completed(dim, stop, n_particles is not None)
        size = swarm_size(chosen, n_particles, points, size)
        self._threads = check_threads(threads)
        self._constraints = Constraints(
            constraints, dim, _checks.flag("vectorized", vectorized), eq_tol, ineq_tol
        )
        if polish is not None and _checks.flag("polish", polish):
            require("scipy.optimize", "scipy")
        chosen._check_space(space)
        self._begin(
            Setup(
                method=chosen,
                space=space,
                x0=points,
                n_particles=size,
                stop=stop,
                key=key_from(rng),
                seeded=rng is not None,
                maximize=_checks.flag("maximize", maximize),
                polish=bool(polish),
                n_constraints=len(self._constraints),
                eq_tol=self._constraints.eq_tol,
                ineq_tol=self._constraints.ineq_tol,
                noise=_noise,
                log_evaluations=_log_evaluations,
            )
        )

    def _begin(self, setup: Setup) -> None:
        self._setup = setup
        self._engine = setup.new_engine()
        self._polisher: Polisher | None = None
        self._asked = False
        self._problem_id: str | None = None
        self._failed, self._first_failure = 0, ""

    def _begin_polish(self, budget: int, start: Floats, values: Sequence[float] = ()) -> None:
        from ._polish import Polisher

        setup = self._setup
        self._polisher = Polisher(
            self._engine, setup.space, self._constraints, setup.sign, budget, start, values
        )

    def _stage(self) -> core.Engine | Polisher:
        """Whichever proposes points now."""
        engine, setup = self._engine, self._setup
        if engine.running or not setup.polish or engine.status in ("target", "maxtime", "callback"):
            return engine
        if self._polisher is None:
            x, _, _, _, tried, _ = engine.best()
            self._begin_polish((setup.stop.maxfev or 2**62) - tried, x)
        return self._polisher or engine

    def _thread_count(self) -> int:
        return (self._threads or 1) if openmp_usable() else 1

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return not self._stage().running

    def ask(self) -> Floats:
        """The points to evaluate, as a new (n_points, dim) array; the same until `tell`.

        Points that break a constraint are left out. If the run ends on such points alone,
        the array is empty.
        """
        if self.done:
            raise RuntimeError("the run has ended; read swarm.result, and ask only while not done")
        stage, engine = self._stage(), self._engine
        points = stage.ask(self._thread_count())
        while self._constraints and stage is engine and engine.running and not self._asked:
            engine.screen(engine.waiting(), self._constraints.violations(points))
            if engine.waiting():
                points = engine.ask(1)
                break
            engine.tell(())
            stage = self._stage()
            points = stage.ask(self._thread_count())
        self._asked = True
        return points

    def tell(self, values: ArrayLike) -> None:
        """Give the values of the asked points, in their order. NaN marks a failed one."""
        if not self._asked:
            raise RuntimeError("tell() has no points to match; call ask() first")
        stage = self._stage()
        waiting = stage.waiting()
        stage.tell(check_values(values, len(waiting), "values"), waiting)
        self._asked = False

    @property
    def result(self) -> Result:
        """The best so far, or the final result."""
        return self._report(self._engine.status if self.done else "running")

    def _report(self, status: str) -> Result:
        x, value, feasible, worst, tried, valued = self._engine.best()
        ended = status not in ("running", "interrupted")
        message = MESSAGES[status]
        if ended and not feasible:
            message += " No feasible point was found; x is the least violating."
        elif ended and not math.isfinite(value):
            message += f" The best value is {value}, not a finite number."
        if self._failed:
            message += f" {self._failed} points failed, the first with {self._first_failure}"
        log = self._engine.history
        log.flags.writeable = False  # a view, so that a callback costs no copy
        history = log[:, 0].copy() if ended else log[:, 0]
        if ended and self._polisher:
            history[-1] = value
        return Result(
            x=x,
            fun=value,
            success=ended and feasible and math.isfinite(value),
            status=status,
            message=message,
            nit=max(self._engine.iteration, 0),
            nfev=valued,
            ntried=tried,
            nfail=self._failed,
            maxcv=max(0.0, worst),
            history=history,
            evaluations=np.array(log[:, 1]) if self._setup.log_evaluations else None,
        )

    def save(self, path: PathLike) -> None:
        """Write the run to a file, atomically. It can be saved between `ask` and `tell`."""
        from . import _archive, _checkpoint

        _archive.write(path, _checkpoint.KIND, _checkpoint.VERSION, *_checkpoint.pack(self))

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        constraints: Any = (),
        vectorized: bool = False,
        threads: int | None = None,
    ) -> Swarm:
        """Go on with a saved run. A file holds no code, so give its constraints again."""
        from . import _archive, _checkpoint

        header, arrays = _archive.read(path, _checkpoint.KIND, _checkpoint.VERSION)
        settings, dim = header["settings"], arrays["bounds"].shape[1]
        given = Constraints(constraints, dim, vectorized, settings["eq_tol"], settings["ineq_tol"])
        if len(given) != settings["n_constraints"]:
            raise ValueError(
                f"{str(path)!r} is a run with {settings['n_constraints']} constraints, but "
                f"{len(given)} were given; pass the same ones as constraints="
            )
        swarm = cls.__new__(cls)
        swarm.__setstate__((header, arrays, given, check_threads(threads)))
        return swarm

    def __getstate__(self) -> tuple[Any, ...]:
        from . import _checkpoint

        return *_checkpoint.pack(self), self._constraints, self._threads

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        from . import _checkpoint

        header, arrays, self._constraints, self._threads = state
        _checkpoint.unpack(self, header, arrays)
