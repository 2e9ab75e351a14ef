"""`minimize` and `maximize`."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _checks
from ._core import core
from ._driver import Driver
from ._evaluation import Evaluator, Forgiving
from ._native import as_native
from ._result import Result
from ._swarm import Swarm
from ._types import PathLike, Seed
from .methods import Method

if TYPE_CHECKING:
    from threading import Event

    from numpy.typing import ArrayLike


def minimize(
    fun: Any,
    bounds: Any = None,
    args: Any = (),
    *,
    method: str | Method = "auto",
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
    workers: Any = 1,
    threads: int | None = None,
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float = 60.0,
    start: Any = None,
    eq_tol: float = 1e-6,
    ineq_tol: float = 0.0,
    on_error: str = "raise",
    keep_positions: bool = False,
    _maximize: bool = False,
    _log_evaluations: bool = False,
    _abandon: Event | None = None,
) -> Result:
    """Find the least value of `fun(x, *args)` inside `bounds`.

    An exception from `fun`, or Ctrl-C, propagates with the best so far as its `.result`.

    Args:
        fun: A Python function, a compiled one, or a problem from `cyswarm.benchmarks`.
        bounds: One (low, high) pair per variable, or an object with `lb` and `ub`.
            Equal ends fix a variable. A benchmark problem brings its own.
        args: Further arguments of `fun`.
        method: A name from `cyswarm.methods.names()`, or an object of that module.
        x0: One point, several, or a whole swarm to start from.
        n_particles: The swarm's size.
        maxiter: Stop after this many iterations, not counting the first swarm.
        maxfev: Stop after this many points. It is never exceeded.
        maxtime: Stop with the iteration that passes this many seconds.
        target: Stop when a feasible value is at least this good.
        ftol: Stop when half the particles' best values are within this of the best.
        xtol: Stop when half their best points are within this of it in each variable.
        patience: Stop after this many iterations without a better point.
        rng: A seed, a SeedSequence or a Generator.
        vectorized: `fun` and the constraints take (n_points, dim) and answer for each point.
        constraints: Callables (feasible when >= 0), or SciPy's constraint objects or dicts.
        integrality: A mask of the variables that take whole numbers.
        polish: End with a SciPy local search.
        workers: Who evaluates: a count (-1 for all cores), an executor, a map or a Dask Client.
        threads: Threads of the compiled loops and of a compiled `fun` (-1 for all cores).
        callback: Gets a `Result` after the first swarm and each iteration. True stops the run.
        progress: Show a progress bar.
        checkpoint: A file to save the run to, and to resume from if it exists.
        checkpoint_interval: Seconds between saves.
        start: The region of the first swarm, in the form of `bounds`.
        eq_tol: How far an equality may be off.
        ineq_tol: How far an inequality may be broken.
        on_error: "skip" counts an exception of `fun` or a constraint as a failed point.
        keep_positions: Keep every batch of points in `Result.positions`.
    """
    args = args if isinstance(args, tuple) else (args,)
    built_in = isinstance(getattr(fun, "_function", None), core.Function)
    objective: Any = fun._function if built_in else as_native(fun) or fun
    compiled = isinstance(objective, (core.Function, core.Native))
    if not callable(objective):
        raise TypeError(f"fun must be callable, got {_checks.brief(fun)}")
    if compiled and args:
        raise TypeError(f"a compiled fun takes no args, got {_checks.brief(args)}; use user_data")
    if bounds is None and not built_in:
        raise TypeError("bounds is missing; give one (low, high) pair per variable")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, got {_checks.brief(callback)}")
    interval = _checks.number("checkpoint_interval", checkpoint_interval, low=0)

    swarm = Swarm(
        fun if bounds is None else bounds,
        method=method,
        x0=x0,
        n_particles=n_particles,
        maxiter=maxiter,
        maxfev=maxfev,
        maxtime=maxtime,
        target=target,
        ftol=ftol,
        xtol=xtol,
        patience=patience,
        rng=rng,
        vectorized=vectorized,
        constraints=constraints,
        integrality=integrality,
        polish=polish,
        threads=threads,
        start=start,
        eq_tol=eq_tol,
        ineq_tol=ineq_tol,
        maximize=_maximize,
        _noise=fun._noise if built_in else None,
        _log_evaluations=_log_evaluations,
    )
    if built_in and len(swarm._setup.space.low) != fun.dim:
        raise ValueError(f"bounds has {len(swarm._setup.space.low)} pairs; fun needs {fun.dim}")
    if built_in and polish and fun._noise:
        raise ValueError(f"polish=True needs gradients, and {fun.name} is noisy; leave it out")

    limits = swarm._constraints
    if _checks.choice("on_error", on_error, ("raise", "skip")) == "skip":
        objective = objective if compiled else Forgiving(objective)
        limits.items = [item._replace(fun=Forgiving(item.fun)) for item in limits.items]
    evaluator = Evaluator(objective, args, built_in if compiled else vectorized, limits)
    progress = _checks.flag("progress", progress)
    keep_positions = _checks.flag("keep_positions", keep_positions)
    autosave = None
    if checkpoint is not None:
        from ._autosave import Autosave

        # A function pointer has nothing to hash, so it is checked by its value each time.
        problem = os.urandom(16) if isinstance(objective, core.Native) else objective
        autosave = Autosave(swarm, evaluator, problem, checkpoint, interval)
    driver = Driver(swarm, evaluator, workers, callback, progress, keep_positions, autosave)
    return driver.run(_abandon)


def maximize(fun: Any, bounds: Any = None, args: Any = (), **options: Any) -> Result:
    """`minimize` for the greatest value. `fun`, `history` and `target` keep their own sign."""
    return minimize(fun, bounds, args, _maximize=True, **options)
