"""From `rng` to the 128-bit key that all of a run's streams derive from."""

import os
from numbers import Integral

import numpy as np

from . import checks
from .types import Key


def key_from(rng: object) -> Key:
    if rng is None:
        return int.from_bytes(os.urandom(8)), int.from_bytes(os.urandom(8))
    if isinstance(rng, (int, Integral)) and not isinstance(rng, bool):
        if int(rng) < 0:
            raise ValueError(f"rng must not be negative, got {rng}")
        rng = np.random.SeedSequence(int(rng))
    if isinstance(rng, np.random.SeedSequence):
        a, b, c, d = rng.generate_state(4).tolist()
        first, second = b << 32 | a, d << 32 | c
    elif isinstance(rng, (np.random.Generator, np.random.BitGenerator)):
        first, second = np.random.default_rng(rng).integers(2**64, size=2, dtype=np.uint64).tolist()
    else:
        raise TypeError(
            f"rng must be an int, a SeedSequence, a Generator or None, got {checks.brief(rng)}"
        )
    return first, second
