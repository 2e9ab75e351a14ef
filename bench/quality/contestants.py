"""Each optimizer as `solve(objective, bounds, budget, seed)`. `objective` takes rows of points."""

from contextlib import chdir, suppress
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


def slsqp(objective, bounds, budget, seed):
    from scipy.optimize import minimize

    start = np.random.default_rng(seed).uniform(*np.transpose(bounds))
    options = {"ftol": 1e-11, "maxiter": budget}
    minimize(lambda x: objective([x])[0], start, method="SLSQP", bounds=bounds, options=options)


def bobyqa(objective, bounds, budget, seed):
    import nlopt

    low, high = np.transpose(bounds)
    search = nlopt.opt(nlopt.LN_BOBYQA, len(bounds))
    raised = []

    def fun(x, gradient):  # NLopt garbles an exception, so it is carried around it
        try:
            return float(objective([x.copy()])[0])
        except Exception as error:
            raised.append(error)
            search.force_stop()
            return np.inf

    search.set_min_objective(fun)
    search.set_lower_bounds(low)
    search.set_upper_bounds(high)
    search.set_xtol_abs(1e-12 * (high - low))
    with suppress(nlopt.RoundoffLimited, nlopt.ForcedStop):
        search.optimize(np.random.default_rng(seed).uniform(low, high))
    if raised:
        raise raised[0]


def new_cma(bounds, seed, **options):
    import cma

    low, high = np.transpose(bounds)
    start = low + (high - low) * np.random.default_rng(seed).uniform(0.1, 0.9, len(low))
    options.update(bounds=[low, high], CMA_stds=high - low, seed=seed, verbose=-9)
    return cma.CMAEvolutionStrategy(start, 0.2, options)


def pycma(objective, bounds, budget, seed):
    search = new_cma(bounds, seed)
    while not search.stop():
        search.tell(points := search.ask(), list(objective(np.array(points))))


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
LOCAL = ["SLSQP", "BOBYQA", "pycma"]
SWARMS = ["PSO", "SPSO2011", "DMSPSO", "pyswarms", "pyswarm", "scikit-opt", "pygmo"]
PEERS = {
    **{name: partial(minion, name) for name in [*LEADERS, "PSO", "SPSO2011", "DMSPSO"]},
    "pyswarms": pyswarms,
    "pyswarm": pyswarm,
    "scikit-opt": scikit_opt,
    "pygmo": pygmo,
    "SciPy": scipy,
    "SLSQP": slsqp,
    "BOBYQA": bobyqa,
    "pycma": pycma,
}
ABLATIONS = {
    "no small restarts": Auto(small=0),
    "no large restarts": Auto(large=0),
    "no difference swarm": Auto(swarm=0),
    "no sweep": Auto(sweep=False),
    "no descent": Auto(descent=False),
    "no model": Auto(model=False),
    "no log axes": Auto(log_axes=False),
    "no steps": Auto(steps=False),
}


def method_of(name):
    return ABLATIONS.get(name, name)


def solver(name):
    return PEERS.get(name) or partial(ours, method_of(name))
