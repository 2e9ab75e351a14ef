"""cyswarm as a custom method of `scipy.optimize.minimize`."""

import warnings
from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ..._run.minimize import minimize
from ..._run.result import Result
from .._flight import global_generator
from .._steering import per_variable
from ._callbacks import wants_result

_ALIASES = {"tol": "ftol", "seed": "rng", "disp": "progress"}
_DERIVATIVES = ("jac", "hess", "hessp")


def _translate(result: Result) -> OptimizeResult[Any]:
    fields = {name: result[name] for name in ("x", "fun", "message", "nit", "nfev", "maxcv")}
    stopped = result.status == "callback"
    status = 99 if stopped else int(not result.success)
    translated: OptimizeResult[Any] = OptimizeResult()
    translated.update(fields, success=not status, status=status)
    return translated


def method(
    fun: Any,
    x0: Any,
    args: Any = (),
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> OptimizeResult[Any]:
    """For `scipy.optimize.minimize(fun, x0, method=method, bounds=..., options={...})`.

    The bounds must be finite. The options are the keywords of `cyswarm.minimize`; `tol` is its
    `ftol`, `seed` its `rng` and `disp` its `progress`. Derivatives are not used.

    Examples:
        >>> from scipy.optimize import minimize
        >>> minimize(lambda x: (x[0] - 1) ** 2, [0], method=method, bounds=[(-5, 5)]).x.round(4)
        array([1.])
    """
    if hasattr(bounds, "lb"):
        bounds = zip(
            *(per_variable("bounds", b, len(x0)) for b in (bounds.lb, bounds.ub)), strict=True
        )
    box = np.array([] if bounds is None else list(bounds), float)  # None becomes NaN
    if box.shape != (len(x0), 2) or not np.isfinite(box).all():
        raise ValueError(
            f"bounds must be {len(x0)} finite (low, high) pairs, because a swarm searches a box; "
            f"got {box.tolist() or None}"
        )
    given = {
        _ALIASES.get(name, name): value
        for name, value in options.items()
        if value is not None and name not in _DERIVATIVES
    }
    if unknown := given.keys() - signature(minimize).parameters.keys():
        message = f"Unknown solver options: {', '.join(sorted(unknown))}"
        warnings.warn(message, OptimizeWarning, stacklevel=3)
    known = {name: value for name, value in given.items() if name not in unknown}
    known["progress"] = bool(known.get("progress"))
    if "rng" not in known:
        known["rng"] = global_generator()
    if callback is not None:
        by_result = wants_result(callback)

        def relay(result: Result) -> None:
            if result.nit and by_result:
                callback(intermediate_result=_translate(result))
            elif result.nit:
                callback(result.x)

        known["callback"] = relay
    x0 = np.clip(x0, *box.T)
    return _translate(minimize(fun, box, args, x0=x0, constraints=constraints, **known))
