"""Methods from outside the five papers, beside published figures and other implementations."""

import re
from pathlib import Path

import minionpy
import numpy as np
import pygmo

from cyswarm import compare, minimize
from cyswarm.benchmarks import get

# Liang et al. (2006), table IV: 30-D, 40 particles, 200,000 evaluations, 30 runs.
FIPS = {
    "sphere": 2.69e-12,
    "rosenbrock": 24.5,
    "ackley": 4.81e-7,
    "griewank": 1.16e-6,
    "rastrigin": 73.0,
}
# Liang and Suganthan (2005), table 3: 10-D, 2,000 iterations, 20 runs, shifted and rotated.
DMS = {"rosenbrock": 1.09, "ackley": 0, "griewank": 0.0234, "rastrigin": 3.28}
SHARED, DIM, PARTICLES, ITERATIONS, RUNS = (
    ["sphere", "rosenbrock", "ackley", "rastrigin"],
    10,
    40,
    500,
    20,
)


def box_of(name, dim):
    return [(-2.048, 2.048)] * dim if name == "rosenbrock" else None


def beside_the_papers():
    for name, figure in FIPS.items():
        options = {"runs": 30, "maxfev": 200_000, "rng": 0, "bounds": box_of(name, 30)}
        mean = compare("fips", get(name, 30), **options).mean.item()
        print(f"| `fips` | {name} | {mean:.3g} | {figure:g} |")
    for name, figure in DMS.items():
        problems = [get(name, 10, shift=seed, rotate=seed) for seed in range(20)]
        runs = [
            minimize(p, method="dms-pso", maxiter=2000, rng=i).fun for i, p in enumerate(problems)
        ]
        print(f"| `dms-pso` | {name} | {np.mean(runs):.3g} | {figure:g} |", flush=True)


def pygmo_fips(fun, bounds, maxfev, rng):
    class Wrapped:
        def fitness(self, x):
            return [fun(x)]

        def get_bounds(self):
            return tuple(bounds.T)

    seed = int(rng.integers(2**31))
    rule = pygmo.pso(gen=ITERATIONS, variant=6, neighb_type=2, neighb_param=2, seed=seed)
    pygmo.algorithm(rule).evolve(pygmo.population(Wrapped(), PARTICLES, seed=seed))


def minionpy_spso2011(fun, bounds, maxfev, rng):
    options = {"population_size": PARTICLES, "x_tol": -1.0, "f_tol": -1.0}
    settings = {"algo": "SPSO2011", "maxevals": maxfev, "seed": int(rng.integers(2**31))}
    box = [tuple(pair) for pair in bounds.tolist()]
    minionpy.Minimizer(lambda x: fun(x).tolist(), box, options=options, **settings).optimize()


def beside(ours, theirs, runs=RUNS):
    problems = [get(name, DIM, shift=1) for name in SHARED]
    study = compare([ours, theirs], problems, runs=runs, maxfev=PARTICLES * (ITERATIONS + 1), rng=0)
    for p, name in enumerate(SHARED):
        figures = *study.median[:, p], study.rank_sum().pvalue[1, p]
        print(
            f"| `{ours}` | {study.methods[1]} | {name} |",
            *(f"{v:.2g} |" for v in figures),
            flush=True,
        )


def the_manuals_sgpso():
    page = (Path(__file__).parents[1] / "docs/guides/custom.md").read_text("utf8")
    exec(re.search(r"(import numpy[^`]*?class MySGPSO.*?)```", page, re.S)[1], space := {})
    return space["MySGPSO"]()


if __name__ == "__main__":
    beside_the_papers()
    beside("fips", pygmo_fips)
    beside("spso2011", minionpy_spso2011)
    beside("sgpso", the_manuals_sgpso(), runs=100)
