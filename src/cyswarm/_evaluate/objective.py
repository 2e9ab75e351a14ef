"""The user's objective in every accepted form, and the work that is done for some points."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._core import core
from .constraints import Constraints
from .native import as_native
from .outcomes import Outcome


def check_value(value: object) -> float:
    expected = "one real number (with vectorized=True, one per point)"
    array = checks.reals("the result of fun", value, expected)
    if array.size != 1:
        raise ValueError(f"the result of fun must be {expected}, got shape {array.shape}")
    return float(array.item())


def check_values(values: object, count: int, what: str = "the result of fun") -> Floats:
    expected = f"one real number per point, of shape ({count},)"
    array = checks.reals(what, values, expected)
    if array.shape not in ((count,), (count, 1)):
        raise ValueError(f"{what} must be {expected}, got shape {array.shape}")
    return array.reshape(count)


def check_vector(value: object) -> Floats:
    expected = "a number for each objective, in a tuple, list or array"
    array = checks.reals("the result of fun", value, expected)
    if array.squeeze().ndim > 1:
        raise ValueError(f"the result of fun must be {expected}, got shape {array.shape}")
    return array.ravel()


def check_vectors(values: object, count: int, what: str = "the result of fun") -> Floats:
    expected = f"a row of values for each point, of shape ({count}, n_objectives)"
    array = checks.reals(what, values, expected)
    if array.ndim != 2 or len(array) != count or (count and not array.size):
        raise ValueError(f"{what} must be {expected}, got shape {array.shape}")
    return array


def _check_rows_or_columns(values: object, count: int) -> Floats:
    """`return cost, weight` means the same for one point and for many."""
    if isinstance(values, tuple):
        values = np.transpose([check_values(column, count, "each objective") for column in values])
    return check_vectors(values, count)


class Objective(NamedTuple):
    fun: Callable[..., object]
    args: tuple[object, ...] = ()
    vectorized: bool = False
    skips: bool = False  # an exception is a failed point
    noise: core.Noise | None = None  # of a built-in function; the engine adds it
    check_value: Callable[[object], float | Floats] = check_value
    check_values: Callable[[object, int], Floats] = check_values
    repairs: bool = False  # what it changes in a point is kept, on the fast path
    is_vector: bool = False  # it has several values


def skips_errors(on_error: object) -> bool:
    return checks.choice("on_error", on_error, ("raise", "skip")) == "skip"


def read_objective(fun: Any, args: object, vectorized: bool, skips: bool) -> Objective:
    extras = args if isinstance(args, tuple) else (args,)
    if isinstance(function := getattr(fun, "_function", None), core.Function):
        objective = Objective(function, vectorized=True, skips=skips, noise=fun._noise)  # noqa: SLF001
    elif native := as_native(fun):
        objective = Objective(native, vectorized=native.takes_batch, skips=skips)
    elif callable(fun):
        return Objective(fun, extras, vectorized, skips)
    else:
        raise TypeError(f"fun must be callable, got {checks.brief(fun)}")
    if extras:
        raise TypeError(f"a compiled fun takes no args, got {checks.brief(extras)}; use user_data")
    return objective


def read_vector_objective(fun: Any, args: object, vectorized: bool, skips: bool) -> Objective:
    objective = read_objective(fun, args, vectorized, skips)
    if objective.fun is not fun:
        raise TypeError(
            f"fun must give several values, and {checks.brief(fun)} gives one; "
            "use minimize, or call it from a function that returns all the objectives"
        )
    return objective._replace(
        check_value=check_vector, check_values=_check_rows_or_columns, is_vector=True
    )


def evaluate(
    objective: Objective | None,
    constraints: Constraints,
    slack: float,
    wants_margins: bool,
    points: Floats,
) -> Outcome:
    return core.Evaluator(objective, constraints).evaluate(points.copy(), slack, wants_margins)
