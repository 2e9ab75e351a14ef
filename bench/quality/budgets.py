"""What a larger budget brings, and what a run without one costs."""

import cyswarm
from cyswarm import benchmarks

BUDGETS = [2000, 3000, 4000, 6000, 8000, 10_000, 12_000, 15_000, 20_000, 30_000, 50_000, 100_000]


def solves_within(function, budget, seed):
    problem = benchmarks.get(function, 10, shift=1)
    target = problem.optimum + 1e-8
    return cyswarm.minimize(problem, maxfev=budget, target=target, rng=seed).status == "target"


def small_functions():
    """The package's functions that have 2 to 6 variables, or can have, and no noise."""
    for name in benchmarks.names():
        if "shifted" not in name and "noisy" not in name:
            own = benchmarks.get(name).dim
            yield from ((name, dim) for dim in ([own] if own <= 6 else range(2, 7)))


def unbudgeted(function, dim, seed):
    """The evaluations, and whether the error is at most 1e-6."""
    problem = benchmarks.get(function, dim, shift=seed)
    result = cyswarm.minimize(problem, rng=seed)
    return result.nfev, result.fun - problem.optimum <= 1e-6
