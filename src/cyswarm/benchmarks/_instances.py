"""Shifts and matrices drawn from a seed."""

import numpy as np

from .._base.types import Floats
from .._core import core

# The second half of the key, so that equal seeds give unrelated shifts and matrices.
_SHIFT, _MATRIX = 2**62, 2**63


def draw_shift(seed: int, bounds: Floats) -> Floats:
    """A point in the central 80% of the box."""
    low, high = bounds.T
    share = core.Streams((seed, _SHIFT + seed), 1).draw("uniform", len(bounds))[0]
    shift: Floats = low + (0.1 + 0.8 * share) * (high - low)
    return shift


def draw_matrix(seed: int, dim: int, condition: float) -> Floats:
    """A matrix with this condition number: orthogonal if it is 1."""
    streams = core.Streams((seed, _MATRIX + seed), dim)
    matrix = _orthogonal(streams, dim)
    if condition != 1:
        matrix = matrix * condition ** np.linspace(0, 1, dim) @ _orthogonal(streams, dim)
    return matrix


def _orthogonal(streams: core.Streams, dim: int) -> Floats:
    q, r = np.linalg.qr(streams.draw("normal", dim))
    uniform: Floats = q * np.copysign(1.0, np.diag(r))  # QR's own signs are biased
    return uniform
