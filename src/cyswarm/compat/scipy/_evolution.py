"""`differential_evolution`'s signature on the method `auto`."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ..._base import checks
from ..._base.types import Floats
from ..._evaluate.objective import Objective
from ...methods import Auto
from .._flight import Flight
from .._pools import open_map
from ._callbacks import wants_result
from ._objective import ByRows, check_scalar, read_constraints
from ._population import first_population, read_generator
from ._search import CONVERGED, Search

_STRATEGIES = [
    base + crossover
    for base in ("best1", "rand1", "randtobest1", "currenttobest1", "best2", "rand2")
    for crossover in ("bin", "exp")
]


def _warn(message: str) -> None:
    warnings.warn(f"differential_evolution: {message}", UserWarning, stacklevel=4)


def _warn_of_unused(strategy: Any, mutation: Any, recombination: float) -> None:
    if not callable(strategy):
        checks.choice("strategy", strategy, _STRATEGIES)
    scales = checks.reals("mutation", mutation, "a number or a (min, max) pair")
    if not ((scales >= 0) & (scales < 2)).all():
        raise ValueError(f"mutation must be in [0, 2), got {mutation}")
    changed = {
        "strategy": strategy != "best1bin",
        "mutation": scales.tolist() != [0.5, 1],
        "recombination": recombination != 0.7,
    }
    if unused := ", ".join(name for name in changed if changed[name]):
        _warn(f"cyswarm runs its own algorithm, so these have no effect: {unused}")


def _read_modes(updating: str, workers: Any, vectorized: bool) -> tuple[bool, bool]:
    """Whether to evaluate whole populations, and whether by one call."""
    deferred = checks.choice("updating", updating, ("immediate", "deferred")) == "deferred"
    parallel = workers != 1
    if parallel and vectorized:
        _warn("the 'workers' keyword overrides the 'vectorized' keyword")
    if (parallel or vectorized) and not deferred:
        keyword = "workers" if parallel else "vectorized"
        _warn(f"the '{keyword}' keyword has overridden updating='immediate' to updating='deferred'")
    return bool(deferred or parallel or vectorized), bool(vectorized and not parallel)


def _read_box(bounds: Any) -> Floats:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    box = np.array(bounds, float)
    if box.shape[1:] != (2,) or not np.isfinite(box).all():
        raise ValueError(f"bounds must be finite (min, max) pairs, got {checks.brief(bounds)}")
    return np.sort(box)  # SciPy takes a reversed pair


def _method(tol: float, atol: float, whole: bool, constrained: bool) -> Auto:
    """Searches that take a few points at a time would waste most of a whole population."""
    return Auto(
        agreement=0,
        rtol=max(tol, 0),
        atol=max(atol, 0),
        fixed_size=whole,
        descent=constrained or not whole,
        sweep=not whole,
        log_axes=not whole,
    )


def _iterate(
    search: Search, maxiter: int, callback: Callable[..., Any] | None, disp: bool
) -> OptimizeResult[Any]:
    by_result = callback is not None and wants_result(callback)
    has_converged = False
    while search.nit < maxiter and not has_converged:
        search.advance()
        has_converged = search.has_converged
        if callback is None and not disp:
            continue
        now = search.report("in progress", True)
        now["convergence"] = search.convergence(now["population_energies"])
        if disp:
            print(f"differential_evolution step {search.nit}: f(x)= {now['fun']}")
        try:
            if callback is not None and (
                callback(intermediate_result=now)
                if by_result
                else callback(now["x"], now["convergence"])
            ):
                raise StopIteration
        except StopIteration:
            return search.report("callback function requested stop early", False)
    if has_converged or search.patience.has_settled:
        return search.report(CONVERGED, True)
    return search.report("Maximum number of iterations has been exceeded.", False)


def differential_evolution(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    strategy: Any = "best1bin",
    maxiter: int | None = 1000,
    popsize: int = 15,
    tol: float = 0.01,
    mutation: Any = (0.5, 1),
    recombination: float = 0.7,
    rng: Any = None,
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    polish: Any = True,
    init: Any = "latinhypercube",
    atol: float = 0,
    updating: str = "immediate",
    workers: Any = 1,
    constraints: Any = (),
    x0: Any = None,
    *,
    integrality: Any = None,
    vectorized: bool = False,
    seed: Any = None,
) -> OptimizeResult[Any]:
    """SciPy's function of this name, but a different algorithm: cyswarm's `auto`.

    The budget is SciPy's, `maxiter + 1` populations, and a generation is one population's
    worth of points. The search ends at about the time that SciPy's would, once it has long
    gained no more than `atol + tol * abs(best)`. `updating="deferred"` makes every batch a whole
    population. `strategy`, `mutation` and `recombination` have no effect, and draw a warning.

    Examples:
        >>> differential_evolution(lambda x: (x[0] - 1) ** 2, [(-5, 5)], rng=1).x.round(4)
        array([1.])
    """
    _warn_of_unused(strategy, mutation, recombination)
    whole, vectorized = _read_modes(updating, workers, vectorized)
    maxiter = checks.count("maxiter", 1000 if maxiter is None else maxiter, least=0)
    tol, atol = checks.number("tol", tol), checks.number("atol", atol)
    box, generator = _read_box(bounds), read_generator(rng, seed)
    points = first_population(init, popsize, x0, box, generator)
    args = () if args is None else tuple(args)
    limits = read_constraints(constraints, vectorized)
    with open_map(workers) as mapper:
        by_rows = ByRows(func, args, vectorized, mapper)
        flight = Flight(
            Objective(func, args, check_value=check_scalar)
            if mapper is map and not vectorized
            else Objective(by_rows, vectorized=True),
            box,
            method=_method(tol, atol, whole, bool(limits)),
            x0=points,
            n_particles=len(points),
            maxfev=min((maxiter + 2) * len(points), 2**61),  # so that no batch is cut short
            rng=generator,
            constraints=limits,
            vectorized=vectorized,
            integrality=integrality,
        )
        search = Search(flight, by_rows, len(points), tol, atol, whole)
        result = _iterate(search, maxiter, callback, disp)
        held = np.broadcast_to(np.array(integrality, bool), len(box))
        if polish and not held.all():
            box = np.where(held[:, None], result["x"][:, None], box)
            search.polish(result, polish, box, constraints)
    if not search.is_feasible(result["x"]):
        message = f"The solution does not satisfy the constraints, MAXCV = {result['maxcv']}"
        result.update(success=False, message=message)
    return result
