"""A box of pairs: its start region, integer variables and starting points."""

from __future__ import annotations

import math
from operator import length_hint
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._core import core

if TYPE_CHECKING:
    from ._encoding import Encoding

STAND_IN = 1e9  # a bound this many times the start, and at least this large, stands for infinity
HUGE = 1e100  # so does this one in a range that holds 0, whatever the start
_VAST = 1e15  # a width in whose rounding a number near 1 is lost

_PAIRS = "one (low, high) pair per variable, or an object with lb and ub"


class Space(NamedTuple):
    """In the engine's positions. An integer's range is widened by a half each way."""

    low: Floats
    high: Floats
    start_low: Floats
    start_high: Floats
    integral: Floats | None  # each coordinate's sort, unless all are real
    encoding: Encoding | None = None  # None if the objective gets the positions themselves

    @property
    def warps(self) -> Floats | None:
        return None if self.encoding is None else self.encoding.warps

    def x(self, points: Floats) -> Floats:
        return points if self.encoding is None else self.encoding.x(points)

    def warn_if_unresolved(self, x: Floats) -> None:
        """Searches measure in widths of the box, so they cannot place a far smaller number."""
        if core.widest(self.low, self.high) < _VAST:
            return
        width = self.high - self.low
        lost = (width >= _VAST) & (abs(x) < width / STAND_IN) & (self.low < x) & (x < self.high)
        if lost.any():
            j = int(lost.argmax())
            checks.warn(
                f"x[{j}] = {x[j]:g} is lost in its bounds ({self.low[j]:g}, {self.high[j]:g}) and "
                "may be far off; if they stand for infinity, give x0 or start as well"
            )

    def params(self, point: Floats) -> Any:
        """As the objective gets it."""
        return point.copy() if self.encoding is None else self.encoding.one(point)


def _read_pairs(argument: str, box: Any, opens: bool) -> Floats:
    """Rows of lows and highs."""
    if hasattr(box, "lb") and hasattr(box, "ub"):
        checks.variables(argument, length_hint(box.lb))
        low, high = (checks.reals(argument, side, _PAIRS) for side in (box.lb, box.ub))
        if low.shape != high.shape and low.size != 1 != high.size:
            raise ValueError(f"{argument}: lb has shape {low.shape} but ub {high.shape}")
        box = np.stack(np.broadcast_arrays(np.atleast_1d(low), high), axis=-1)
    checks.variables(argument, length_hint(box))
    pairs = checks.reals(argument, box, _PAIRS)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"{argument} must be {_PAIRS}, got shape {pairs.shape}")
    if core.first_bad_pair(pairs) >= 0:
        for i, (low, high) in enumerate(pairs.tolist()):
            if not (low <= high and low < math.inf and high > -math.inf):
                remedy = (
                    "it is reversed; give (low, high)"
                    if low > high
                    else "give two numbers, finite or not"
                )
            elif high - low == math.inf and not opens:
                remedy = "both ends, and its width, must be finite"
            else:
                continue
            raise ValueError(f"{argument}[{i}] is ({low}, {high}): {remedy}")
    return pairs.T.copy()


def _read_mask(integrality: object, dim: int) -> Floats | None:
    expected = f"a mask of {dim} True or False, one per variable"
    mask = checks.reals("integrality", integrality, expected)
    if mask.shape not in ((), (1,), (dim,)) or not np.isin(mask, (0, 1)).all():
        raise ValueError(f"integrality must be {expected}, got {checks.brief(integrality)}")
    return np.broadcast_to(mask, dim).copy() if mask.any() else None


def inner_integers(ends: Floats) -> Floats:
    """Of rows of lows and highs, the first and the last whole number."""
    return np.array([np.ceil(ends[0]), np.floor(ends[1])])


def _widen(argument: str, ends: Floats, mask: Floats) -> Floats:
    (low, high), (first, last) = ends, inner_integers(ends)
    for bad, remedy in (
        (first > last, "it holds no integer; widen it"),
        (np.maximum(-low, high) >= 2.0**52, "integers must be below 2**52 in size"),
    ):
        if (bad := bad & (mask == 1)).any():
            i = int(bad.argmax())
            raise ValueError(
                f"{argument}[{i}] is ({low[i]}, {high[i]}) and integrality[{i}] is set: {remedy}"
            )
    return np.where(mask, [first - 0.5, last + 0.5], ends)


def _read_x0(x0: object, low: Floats, high: Floats) -> Floats:
    dim = len(low)
    if x0 is None:
        return np.empty((0, dim))
    expected = f"one point of shape ({dim},) or several of shape (n, {dim})"
    given = checks.reals("x0", x0, expected)
    points = np.atleast_2d(given)
    if points.ndim != 2 or points.shape[1] != dim or not len(points):
        raise ValueError(f"x0 must be {expected}, got shape {given.shape}")
    outside = ~((low <= points) & (points <= high) & np.isfinite(points))
    if outside.any():
        i, j = np.argwhere(outside)[0]
        raise ValueError(
            f"x0 has {points[i, j]} for variable {j}, outside its bounds "
            f"({low[j]}, {high[j]}); move the point or widen the bounds"
        )
    return points


def read_box(
    bounds: object, start: object, integrality: object, x0: object, opens: bool
) -> tuple[Floats, Floats | None, Floats | None, Floats]:
    """The box, the start region, the mask of integers and the starting points."""
    box = _read_pairs("bounds", bounds, opens)
    region = None if start is None else _read_pairs("start", start, False)
    if region is not None and (
        region.shape != box.shape or ((region[0] < box[0]) | (region[1] > box[1])).any()
    ):
        raise ValueError(
            f"start must be {len(box[0])} (low, high) pairs inside bounds, "
            f"got {checks.brief(start)}"
        )
    points = _read_x0(x0, box[0], box[1])
    mask = None if integrality is None else _read_mask(integrality, len(box[0]))
    return box, region, mask, points


def plain_space(box: Floats, region: Floats | None, mask: Floats | None) -> Space:
    start = box if region is None else region
    if mask is not None:
        box, start = _widen("bounds", box, mask), _widen("start", start, mask)
    return Space(box[0], box[1], start[0], start[1], mask)
