"""`minimize` and `maximize`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack, overload

from .._core import core
from .._evaluate.objective import read_objective, skips_errors
from .._evaluate.threads import check_threads
from .driver import Driver
from .options import MINIMIZE, MinimizeOptions
from .result import Result
from .run import Run
from .setup import read_setup

if TYPE_CHECKING:
    from threading import Event

    from .._base.protocols import (
        AnyFunction,
        ArrayFunction,
        Benchmark,
        Box,
        NamedFunction,
        NamedSpace,
    )


@overload
def minimize(fun: ArrayFunction, bounds: Box, **options: Unpack[MinimizeOptions]) -> Result: ...
@overload
def minimize(
    fun: NamedFunction, bounds: NamedSpace, **options: Unpack[MinimizeOptions]
) -> Result: ...
@overload
def minimize(
    fun: AnyFunction, bounds: Box | NamedSpace, args: object, **options: Unpack[MinimizeOptions]
) -> Result: ...
@overload
def minimize(fun: Benchmark, bounds: None = None, **options: Unpack[MinimizeOptions]) -> Result: ...
@MINIMIZE.document
def minimize(
    fun: Any, bounds: Any = None, args: Any = (), **options: Unpack[MinimizeOptions]
) -> Result:
    """Find the least value of `fun(x, *args)` inside `bounds`.

    An exception from `fun`, or Ctrl-C, propagates with the best so far as its `.result`.

    Args:
        fun: A Python function, a compiled one, or a problem from `cyswarm.benchmarks`.
        bounds: A (low, high) pair, `Real`, `Integer`, `Choice` or `Permutation` per variable, or
            an object with `lb` and `ub`. In a dict they have names, and `fun` gets a dict.
            Equal ends fix a variable. A benchmark problem brings its own.
        args: Further arguments of `fun`.
        **options

    Returns:
        A `Result`, with the best point as `x` and `params`, and its value as `fun`.

    Examples:
        >>> result = minimize(lambda x: (x[0] - 1) ** 2 + abs(x[1] + 2), [(-5, 5)] * 2, rng=1)
        >>> result.x.round(4)
        array([ 1., -2.])
    """
    with new_driver(fun, bounds, args, MINIMIZE.completed("minimize", options)) as driver:
        return driver.drive()


@overload
def maximize(fun: ArrayFunction, bounds: Box, **options: Unpack[MinimizeOptions]) -> Result: ...
@overload
def maximize(
    fun: NamedFunction, bounds: NamedSpace, **options: Unpack[MinimizeOptions]
) -> Result: ...
@overload
def maximize(
    fun: AnyFunction, bounds: Box | NamedSpace, args: object, **options: Unpack[MinimizeOptions]
) -> Result: ...
@overload
def maximize(fun: Benchmark, bounds: None = None, **options: Unpack[MinimizeOptions]) -> Result: ...
@MINIMIZE.document
def maximize(
    fun: Any, bounds: Any = None, args: Any = (), **options: Unpack[MinimizeOptions]
) -> Result:
    """`minimize` for the greatest value, with the same arguments.

    Returns:
        A `Result`. Its `fun` and `history`, like `target`, keep the sign that `fun` gives.

    Examples:
        >>> round(maximize(lambda x: 3 - (x[0] - 1) ** 2, [(-5, 5)], rng=1).fun, 6)
        3.0
    """
    options = MINIMIZE.completed("maximize", options)
    with new_driver(fun, bounds, args, options, maximize=True) as driver:
        return driver.drive()


def new_driver(
    fun: Any,
    bounds: Any,
    args: Any,
    options: MinimizeOptions,
    *,
    maximize: bool = False,
    log_evaluations: bool = False,
    abandon: Event | None = None,
) -> Driver[Result]:
    """`options` is complete. `abandon` lets another thread end the run, which Ctrl-C cannot."""
    skips = skips_errors(options["on_error"])
    objective = read_objective(fun, args, options["vectorized"], skips)
    built_in = isinstance(objective.fun, core.Function)
    if bounds is None and not built_in:
        raise TypeError("bounds is missing; give one (low, high) pair per variable")
    setup, constraints = read_setup(
        fun if bounds is None else bounds,
        options,
        maximize=maximize,
        skips=skips,
        noise=objective.noise,
        log_evaluations=log_evaluations,
    )
    is_compiled = isinstance(objective.fun, (core.Function, core.Native))
    if is_compiled and (encoding := setup.space.encoding) and not encoding.gives_floats:
        raise TypeError("a compiled fun takes an array of floats; give bounds as a list of numbers")
    if built_in and len(setup.space.low) != fun.dim:
        raise ValueError(f"bounds has {len(setup.space.low)} pairs; fun needs {fun.dim}")
    if setup.polish and setup.noise:
        raise ValueError(f"polish=True needs gradients, and {fun.name} is noisy; leave it out")
    run = Run(setup, constraints, check_threads(options["threads"]))
    return Driver(run, objective, options, Run.result, abandon)
