"""CEC 2006 and a portfolio. A point counts whether the objective or only a constraint saw it."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
import pygmo
from scipy import optimize

import cyswarm

from .contestants import method_of
from .scoring import Finished

CEC_2006 = [number for number in range(1, 25) if number != 20]  # g20 has no known feasible point
POINTS, TOLERANCE = 20_000, 1e-4


def cec2006(name, number, seed):
    """The points tried up to the first that is feasible and within 1e-4 of the best known."""
    given = pygmo.cec2006(number)
    problem = pygmo.problem(given)
    goal, split = problem.fitness(given.best_known())[0] + TOLERANCE, 1 + problem.get_nec()
    tried, solved = [], []

    @lru_cache(maxsize=1 if name != "SLSQP" else 4 * problem.get_nx())
    def parts(point):
        found = problem.fitness(point)
        value, equal, below = found[0], found[1:split], found[split:]
        tried.append(None)
        if value <= goal and (abs(equal) <= TOLERANCE).all() and (below <= 0).all():
            solved.append(len(tried))
        if solved or len(tried) >= POINTS:
            raise Finished
        return value, equal, -below

    fun, equal, above = (lambda x, i=i: parts(tuple(x))[i] for i in range(3))
    bounds, rng = np.transpose(problem.get_bounds()), np.random.default_rng(seed)

    def inside(x):
        """SLSQP ends a hair outside its limits, and needs the equalities' band for the goal."""
        return np.r_[above(x) - 1e-9, 0.99 * TOLERANCE - equal(x), 0.99 * TOLERANCE + equal(x)]

    with suppress(Finished), np.errstate(all="ignore"):
        while name == "SLSQP":
            options = {"constraints": {"type": "ineq", "fun": inside}, "options": {"ftol": 1e-12}}
            optimize.minimize(fun, rng.uniform(*bounds.T), method=name, bounds=bounds, **options)
        limits = [{"type": "ineq", "fun": above}] if problem.get_nic() else []
        limits += [{"type": "eq", "fun": equal}] if problem.get_nec() else []
        options = {"constraints": limits, "eq_tol": TOLERANCE, "maxfev": POINTS, "rng": rng}
        cyswarm.minimize(fun, bounds, method=method_of(name), **options)
    return solved[0] if solved else None


def portfolio(name, seed, size=50):
    """The relative excess over the least variance of weights from 0 to 1 that sum to 1."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0.5, 0.6, (size, 5))
    covariance = 0.01 * loadings @ loadings.T + np.diag(rng.uniform(0.01, 0.09, size))
    # With y = w / variance, the problem is one of non-negative least squares.
    factor = np.linalg.cholesky(covariance)
    least = 1 / optimize.nnls(factor.T, np.linalg.solve(factor, np.ones(size)))[0].sum()
    result = cyswarm.minimize(
        lambda w: w @ covariance @ w,
        [(0, 1)] * size,
        constraints=optimize.LinearConstraint(np.ones(size), 1, 1),
        method=method_of(name),
        maxfev=POINTS,
        rng=seed,
    )
    return result.fun / least - 1 if result.success else np.inf
