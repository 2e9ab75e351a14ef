"""An objective compiled by Numba, called without the GIL on two threads."""

import numba

import cyswarm


@numba.cfunc("float64(intc, CPointer(float64))")
def rosenbrock(dim, x):
    total = 0.0
    for i in range(dim - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
    return total


result = cyswarm.minimize(rosenbrock, [(-5, 5)] * 4, maxfev=40_000, threads=2, rng=1)
print(result)
