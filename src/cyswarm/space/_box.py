"""The search space: the box, the start region, integer variables and starting points."""

from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._core import core

_PAIRS = "one (low, high) pair per variable, or an object with lb and ub"


class Space(NamedTuple):
    """An integer's range is widened by a half each way, so each gets an equal share."""

    low: Floats
    high: Floats
    start_low: Floats
    start_high: Floats
    integral: Floats | None


def _read_box(argument: str, box: Any) -> tuple[Floats, Floats]:
    if hasattr(box, "lb") and hasattr(box, "ub"):
        low, high = (checks.reals(argument, side, _PAIRS) for side in (box.lb, box.ub))
        if low.shape != high.shape and low.size != 1 != high.size:
            raise ValueError(f"{argument}: lb has shape {low.shape} but ub {high.shape}")
        box = np.stack(np.broadcast_arrays(np.atleast_1d(low), high), axis=-1)
    pairs = checks.reals(argument, box, _PAIRS)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"{argument} must be {_PAIRS}, got shape {pairs.shape}")
    sides = pairs.T.copy()
    low, high = sides[0], sides[1]
    if (i := core.first_bad_pair(pairs)) >= 0:
        if not np.isfinite(pairs[i]).all():
            remedy = "both ends must be finite"
        elif low[i] > high[i]:
            remedy = "it is reversed; give (low, high)"
        else:
            remedy = "its width overflows; narrow it or rescale the variable"
        raise ValueError(f"{argument}[{i}] is ({low[i]}, {high[i]}): {remedy}")
    return low, high


def _read_mask(integrality: object, dim: int) -> Floats | None:
    expected = f"a mask of {dim} True or False, one per variable"
    mask = checks.reals("integrality", integrality, expected)
    if mask.shape not in ((), (1,), (dim,)) or not np.isin(mask, (0, 1)).all():
        raise ValueError(f"integrality must be {expected}, got {checks.brief(integrality)}")
    return np.broadcast_to(mask, dim).copy() if mask.any() else None


def _widen(argument: str, low: Floats, high: Floats, mask: Floats) -> tuple[Floats, Floats]:
    first, last = np.ceil(low), np.floor(high)
    for bad, remedy in (
        (first > last, "it holds no integer; widen it"),
        (np.maximum(-low, high) >= 2.0**52, "integers must be below 2**52 in size"),
    ):
        if (bad := bad & (mask == 1)).any():
            i = int(bad.argmax())
            raise ValueError(
                f"{argument}[{i}] is ({low[i]}, {high[i]}) and integrality[{i}] is set: {remedy}"
            )
    return np.where(mask, first - 0.5, low), np.where(mask, last + 0.5, high)


def _read_x0(x0: object, low: Floats, high: Floats) -> Floats:
    dim = len(low)
    if x0 is None:
        return np.empty((0, dim))
    expected = f"one point of shape ({dim},) or several of shape (n, {dim})"
    given = checks.reals("x0", x0, expected)
    points = np.atleast_2d(given)
    if points.ndim != 2 or points.shape[1] != dim or not len(points):
        raise ValueError(f"x0 must be {expected}, got shape {given.shape}")
    outside = ~((low <= points) & (points <= high))
    if outside.any():
        i, j = np.argwhere(outside)[0]
        raise ValueError(
            f"x0 has {points[i, j]} for variable {j}, outside its bounds "
            f"({low[j]}, {high[j]}); move the point or widen the bounds"
        )
    return points


def read_space(
    bounds: object, start: object, integrality: object, x0: object
) -> tuple[Space, Floats]:
    """The checked space, and the starting points as (n, dim)."""
    box = _read_box("bounds", bounds)
    region = box if start is None else _read_box("start", start)
    if region is not box and (
        region[0].shape != box[0].shape or ((region[0] < box[0]) | (region[1] > box[1])).any()
    ):
        raise ValueError(
            f"start must be {len(box[0])} (low, high) pairs inside bounds, "
            f"got {checks.brief(start)}"
        )
    points = _read_x0(x0, *box)
    mask = None if integrality is None else _read_mask(integrality, len(box[0]))
    if mask is not None:
        box, region = _widen("bounds", *box, mask), _widen("start", *region, mask)
    return Space(*box, *region, mask), points
