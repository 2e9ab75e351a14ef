"""BBOB with noise, judged by the true error at the point that is returned."""

import numpy as np

import cyswarm

from .contestants import new_cma
from .scoring import TARGETS, bbob

DIM, BUDGET = 10, 20_000
# From the true error and a standard normal draw.
NOISES = {
    "+ 0.01 z": lambda error, z: error + 0.01 * z,
    "+ z": lambda error, z: error + z,
    "* exp(0.1 z)": lambda error, z: error * np.exp(0.1 * z),
    "* exp(z)": lambda error, z: error * np.exp(z),
}


def noisy_run(name, noise, function, instance):
    """The score, and by how many of the noise's deviations `fun` is below its expected value."""
    task, rng = bbob(function, instance, DIM), np.random.default_rng([function, instance])

    def errors(points):
        return np.maximum(np.array(task.objective(points)) - task.optimum, 0)

    def noisy(points):
        return NOISES[noise](errors(points), rng.normal(size=len(points)))

    if name == "pycma":
        search = new_cma(task.bounds, instance, popsize=100)
        for _ in range(BUDGET // 100):
            search.tell(points := search.ask(), noisy(points).tolist())
        x, reported = search.result.xfavorite, np.nan
    else:
        flag = {"noisy": True} if name == "auto, noisy=True" else {}
        result = cyswarm.minimize(
            noisy, task.bounds, maxfev=BUDGET, vectorized=True, rng=instance, **flag
        )
        x, reported = result.x, result.fun
    error = errors([x])[0]
    draws = NOISES[noise](error, rng.normal(size=100_000))
    return np.mean(error <= TARGETS), (draws.mean() - reported) / (draws.std() or np.inf)
