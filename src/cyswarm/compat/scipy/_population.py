"""The first population of `differential_evolution`."""

from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Floats
from .._flight import global_generator

_SAMPLERS = ("latinhypercube", "sobol", "halton", "random")


def read_generator(rng: Any, seed: Any) -> np.random.Generator:
    if rng is not None and seed is not None:
        raise TypeError("differential_evolution() got both rng and seed; give only rng")
    given = seed if rng is None else rng
    if given is None or given is np.random:
        return global_generator()
    if isinstance(given, np.random.RandomState):
        given = given.randint(2**31 - 1, size=4)
    return np.random.default_rng(given)


def first_population(
    init: Any, popsize: int, x0: Any, box: Floats, generator: np.random.Generator
) -> Floats:
    low, high = box.T
    if isinstance(init, str):
        size = max(5, checks.count("popsize", popsize) * max(1, int((low != high).sum())))
        unit = _sample(checks.choice("init", init, _SAMPLERS), size, len(box), generator)
        points: Floats = low + unit * (high - low)
    else:
        expected = f"one of {_SAMPLERS} or an array of shape (S, {len(box)}) with S > 4"
        points = checks.reals("init", init, expected)
        if points.shape[1:] != (len(box),) or len(points) < 5:
            raise ValueError(f"init must be {expected}, got shape {points.shape}")
    points = points.clip(low, high)
    if x0 is not None:
        points[0] = checks.reals("x0", x0, f"{len(box)} numbers")
    return points


def _sample(sampler: str, size: int, dim: int, generator: np.random.Generator) -> Floats:
    if sampler in ("sobol", "halton"):
        from scipy.stats import qmc  # slow to import

        if sampler == "sobol":
            return qmc.Sobol(dim, seed=generator).random_base2((size - 1).bit_length())
        return qmc.Halton(dim, seed=generator).random(size)
    unit = generator.random((size, dim))
    if sampler == "random":
        return unit
    return generator.permuted((unit + np.arange(size)[:, None]) / size, axis=0)
