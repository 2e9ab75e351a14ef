"""A knapsack, stated as a user would: by a penalty."""

import numpy as np

import cyswarm

from .contestants import method_of

ITEMS = 100


def knapsack(name, budget, seed):
    """The share by which the packed value falls short of the optimum."""
    worth, weight = np.random.default_rng(seed).integers(1, 101, (2, ITEMS))
    room = weight.sum() // 4
    best = np.zeros(room + 1)  # by weight allowed
    for value, size in zip(worth, weight, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + value)
    result = cyswarm.minimize(
        lambda x: 100 * np.maximum(x @ weight - room, 0) - x @ worth,
        [(0, 1)] * ITEMS,
        integrality=True,
        method=method_of(name),
        maxfev=budget,
        vectorized=True,
        rng=seed,
    )
    return 1 + result.fun / best[-1]
