"""A test function together with its box and its known optimum."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base import checks
from .._base.types import Array, Floats
from .._core import core

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Problem:
    """A compiled test function, from `get` or `suite`.

    Attributes:
        name: Its name, with the seeds that moved it.
        dim: The number of variables.
        bounds: The box, as (dim, 2).
        start: Where a swarm starts, as (dim, 2), or None for the whole box.
        argmin: A point with the least value.
        optimum: The least value, without noise.

    Examples:
        >>> from cyswarm.benchmarks import get
        >>> sphere = get("sphere", 2)
        >>> sphere([3, 4]), sphere([[1, 0], [0, 2]])
        (25.0, array([1., 4.]))
    """

    def __init__(
        self,
        name: str,
        function: core.Function,
        noise: core.Noise | None,
        bounds: Floats,
        start: Floats | None,
        argmin: Floats,
    ) -> None:
        self.name = name
        self.dim = function.dim
        self.bounds = bounds
        self.start = start
        self.argmin = argmin
        self.optimum = float(function(argmin[None])[0])
        self._function = function
        self._noise = noise
        self._streams = core.Streams((0, 1), 1)

    def __call__(self, x: ArrayLike) -> Any:
        """A float for one point, an array for (n, dim) points."""
        expected = f"an array of numbers with shape ({self.dim},) or (n, {self.dim})"
        points = checks.reals("x", x, expected)
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise ValueError(f"x must be {expected}, got shape {points.shape}")
        values = self._function(points.reshape(-1, self.dim))
        if self._noise is not None:
            self._noise.add(values, self._streams)
        return float(values[0]) if points.ndim == 1 else values

    def __reduce__(self) -> tuple[object, ...]:
        parts = self.name, self._function, self._noise, self.bounds, self.start, self.argmin
        return Problem, parts, self._words().flatten()

    def __setstate__(self, state: Any) -> None:
        self._words().flat[:] = state

    def _words(self) -> Array:
        """The noise's stream, in the order that pickles have it."""
        return self._streams.state.transpose(0, 2, 1)

    def __repr__(self) -> str:
        return f"<Problem {self.name}, dim={self.dim}>"
