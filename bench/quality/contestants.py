"""Each optimizer as `solve(objective, bounds, budget, seed)`. `objective` takes rows of points."""

from contextlib import chdir
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import cyswarm
from cyswarm.methods import Auto

PARTICLES, W, C = 40, 0.7298, 1.496  # for the PSO peers that have no defaults worth using


def ours(method, objective, bounds, budget, seed):
    cyswarm.minimize(objective, bounds, method=method, maxfev=budget, vectorized=True, rng=seed)


def minion(algorithm, objective, bounds, budget, seed):
    from minionpy import Minimizer

    bounds = [tuple(pair) for pair in bounds]
    Minimizer(objective, bounds, algo=algorithm, maxevals=budget, seed=seed).optimize()


def scipy(objective, bounds, budget, seed):
    from scipy.optimize import differential_evolution

    differential_evolution(lambda x: objective([x])[0], bounds, rng=seed)


def pyswarms(objective, bounds, budget, seed):
    with TemporaryDirectory() as folder, chdir(folder):  # it writes a log file
        from pyswarms.single import GlobalBestPSO

        np.random.seed(seed)
        options = {"w": W, "c1": C, "c2": C}
        swarm = GlobalBestPSO(PARTICLES, len(bounds), options, tuple(np.transpose(bounds)))
    swarm.optimize(lambda x: np.array(objective(x)), budget // PARTICLES + 1, verbose=False)


def pyswarm(objective, bounds, budget, seed):
    from pyswarm import pso

    settings = {"swarmsize": PARTICLES, "omega": W, "phip": C, "phig": C, "maxiter": budget}
    pso(lambda x: objective([x])[0], bounds=bounds, seed=seed, **settings)


def scikit_opt(objective, bounds, budget, seed):
    from sko.PSO import PSO

    np.random.seed(seed)
    low, high = np.transpose(bounds)
    PSO(lambda x: objective([x])[0], len(bounds), PARTICLES, budget, low, high, W, C, C).run()


def pygmo(objective, bounds, budget, seed):
    import pygmo

    class Problem:
        def fitness(self, x):
            return objective([x])

        def get_bounds(self):
            return np.transpose(bounds)

    swarm = pygmo.population(Problem(), PARTICLES, seed=seed)
    pygmo.algorithm(pygmo.pso(budget // PARTICLES + 1, seed=seed)).evolve(swarm)


LEADERS = ["LSHADE", "RCMAES", "BIPOP_aCMAES"]
SWARMS = ["PSO", "SPSO2011", "DMSPSO", "pyswarms", "pyswarm", "scikit-opt", "pygmo"]
PEERS = {
    **{name: partial(minion, name) for name in [*LEADERS, "PSO", "SPSO2011", "DMSPSO"]},
    "pyswarms": pyswarms,
    "pyswarm": pyswarm,
    "scikit-opt": scikit_opt,
    "pygmo": pygmo,
    "SciPy": scipy,
}
ABLATIONS = {
    "no small restarts": Auto(small=0),
    "no large restarts": Auto(large=0),
    "no difference swarm": Auto(swarm=0),
    "no sweep": Auto(sweep=False),
}


def solver(name):
    return PEERS.get(name) or partial(ours, ABLATIONS.get(name, name))
