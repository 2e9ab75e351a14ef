"""`pareto`, and how a run with several objectives is set up and reported."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Unpack, cast, overload

import numpy as np

from .._evaluate.objective import read_vector_objective, skips_errors
from .driver import Driver
from .front import Front
from .goals import read_goals
from .options import MINIMIZE, PARETO, FrontOptions, MinimizeOptions, ParetoOptions
from .run import Run
from .setup import read_setup

if TYPE_CHECKING:
    from collections.abc import Callable

    from .._base.protocols import Box, NamedSpace, Vectors
    from .._base.types import Array, Params
    from .stopping import Status

# Where only one of the two is given. Less patience ended ZDT1 a third above its final IGD+.
_PATIENCE, _FTOL = 50, 1e-3


@overload
def pareto(
    fun: Callable[[Array], Vectors], bounds: Box, **options: Unpack[ParetoOptions]
) -> Front: ...
@overload
def pareto(
    fun: Callable[[Params], Vectors], bounds: NamedSpace, **options: Unpack[ParetoOptions]
) -> Front: ...
@overload
def pareto(
    fun: Callable[..., Vectors],
    bounds: Box | NamedSpace,
    args: object,
    **options: Unpack[ParetoOptions],
) -> Front: ...
@PARETO.document
def pareto(fun: Any, bounds: Any, args: Any = (), **options: Unpack[ParetoOptions]) -> Front:
    """Find the best trade-offs between the values of `fun(x, *args)` inside `bounds`.

    An exception from `fun`, or Ctrl-C, propagates with the front so far as its `.result`.

    Args:
        fun: It returns 2 to 16 numbers, as many for each point. With `vectorized` that is an
            array of (n_points, n_objectives), or a tuple of one array for each objective.
        bounds: As in `minimize`.
        args: Further arguments of `fun`.
        **options

    Returns:
        A `Front`, with its points as `x` and `params`, and their values as `fun`.

    Examples:
        >>> front = pareto(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], rng=1)
        >>> front.x.shape, front.fun.shape
        ((100, 1), (100, 2))
        >>> front.compromise().x.round(1)
        array([1.])
    """
    options = PARETO.completed("pareto", options)
    skips = skips_errors(options["on_error"])
    objective = read_vector_objective(fun, args, options["vectorized"], skips)
    run = new_front_run(bounds, options, skips)
    with Driver(run, objective, _as_for_one(options), front_of) as driver:
        return driver.drive()


def _as_for_one(options: FrontOptions) -> MinimizeOptions:
    return cast("MinimizeOptions", {**MINIMIZE.defaults, **options})


def new_front_run(bounds: Any, options: FrontOptions, skips: bool = False) -> Run:
    """`options` is complete."""
    goals, given = read_goals(options["directions"], options["front_size"]), _as_for_one(options)
    setup, constraints = read_setup(bounds, given, skips=skips, goals=goals)
    if setup.stop.patience is not None or setup.stop.ftol is not None:
        ftol = _FTOL if setup.stop.ftol is None else setup.stop.ftol
        stop = setup.stop.given(patience=setup.stop.patience or _PATIENCE, ftol=ftol)
        setup = setup.given(stop=stop)
    return Run(setup, constraints)


def front_of(run: Run, status: Status | None = None) -> Front:
    """`status` is as in `Run.result`."""
    result, space, goals = run.result(status), run.setup.space, run.setup.goals
    assert goals is not None
    points, values, _ = run.front(is_final=result.status != "running")
    signs = goals.signs or (1.0,) * values.shape[1]
    order = np.unique(values * signs, axis=0, return_index=True)[1] if len(values) else slice(None)
    points, verdict = points[order], ""
    if result.status not in ("running", "interrupted") and not len(points):
        verdict = " No point had finite values."
        if not (best := run.best()).feasible and best.worst < math.inf:
            verdict = f" No feasible point was found; the least violation was {best.worst:.6g}."
    return Front(
        x=space.x(points),
        fun=values[order],
        params=[space.params(point) for point in points],
        names=goals.labels(len(signs)),
        directions=tuple("min" if sign > 0 else "max" for sign in signs),
        success=result.status not in ("running", "interrupted", "outage") and len(points) > 0,
        status=result.status,
        message=run.message(result.status, verdict),
        nit=result.nit,
        nfev=result.nfev,
        ntried=result.ntried,
        nfail=result.nfail,
    )
