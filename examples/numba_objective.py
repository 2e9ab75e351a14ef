"""An objective and a constraint compiled by Numba. The run calls both without Python."""

import numba
import numpy as np

import cyswarm


@numba.njit
def rosenbrock(x, steepness):
    return np.sum(steepness * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


@numba.njit
def inside_ball(x):
    return 9 - np.sum(x**2)


bounds = [(-5, 5)] * 4
print(cyswarm.minimize(rosenbrock, bounds, (100,), constraints=inside_ball, maxfev=40_000, rng=1))
