"""One run on one problem, and when it reached each target."""

from collections.abc import Callable
from typing import NamedTuple

import ioh
import numpy as np
from minionpy import CEC2017Functions
from scipy.optimize import rosen

from cyswarm import benchmarks

from .contestants import solver

TARGETS = 10 ** np.linspace(2, -8, 51)


class Task(NamedTuple):
    objective: Callable
    bounds: list
    optimum: float


def bbob(function, instance, dim):
    problem = ioh.get_problem(function, instance, dim)
    return Task(problem, [(-5.0, 5.0)] * dim, problem.optimum.y)


def restated(task, origin, unit):
    """The same problem in the variables origin + unit * x."""
    bounds = (origin + unit * np.transpose(task.bounds)).T.tolist()
    return Task(lambda points: task.objective((points - origin) / unit), bounds, task.optimum)


def zou(function, instance, dim):
    problem = benchmarks.suite("zou", dim)[f"f{function}"]
    low, high = problem.bounds.T
    shift = np.zeros(dim)
    if abs(problem.argmin).max() <= 1:  # the others are off the origin already
        shift = np.random.default_rng([function, instance]).uniform(0.8 * low, 0.8 * high)
    return Task(lambda x: problem(x - shift).tolist(), problem.bounds.tolist(), problem.optimum)


def cec2017(function, instance, dim):
    function += function > 1  # f2 was withdrawn
    return Task(CEC2017Functions(function, dim), [(-100.0, 100.0)] * dim, 100.0 * function)


ROTATED = {
    "ellipsoid": lambda z: z**2 @ np.logspace(0, 6, z.shape[1]),
    "cigar": lambda z: z[:, 0] ** 2 + 1e6 * (z[:, 1:] ** 2).sum(axis=1),
    "discus": lambda z: 1e6 * z[:, 0] ** 2 + (z[:, 1:] ** 2).sum(axis=1),
    "Rosenbrock": lambda z: rosen(z.T + 1),
    "Rastrigin": lambda z: (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1),
}


def rotated_function(function, instance, dim):
    rng = np.random.default_rng([function, instance])
    turn, shift = np.linalg.qr(rng.normal(size=(dim, dim)))[0], rng.uniform(-4, 4, dim)
    kernel = list(ROTATED.values())[function - 1]
    return lambda points: kernel((points - shift) @ turn)


def rotated(function, instance, dim):
    return Task(rotated_function(function, instance, dim), [(-5.0, 5.0)] * dim, 0.0)


SUITES = {
    "bbob": (bbob, 24),
    "separable": (bbob, 5),
    "moved": (lambda *key: restated(bbob(*key), 10_000.0, 1.0), 24),
    "units": (lambda *key: restated(bbob(*key), 0.0, np.logspace(-6, 6, key[2])), 24),
    "rotated": (rotated, len(ROTATED)),
    "zou": (zou, 20),
    "cec2017": (cec2017, 29),
}


class Finished(Exception):
    """The budget is spent or the last target is reached."""


def hitting_times(solve, task, budget, seed):
    """The evaluations used for each target reached. A solver that ends early is restarted."""
    values = []

    def objective(points):
        batch = task.objective(points)
        values.extend(batch)
        if len(values) >= budget or min(batch) - task.optimum <= TARGETS[-1]:
            raise Finished
        return batch

    try:
        while True:
            solve(objective, task.bounds, budget - len(values), seed + len(values))
    except (Finished, RuntimeError) as error:  # minionpy turns the one into the other
        if "Finished" not in repr(error):
            raise
        errors = np.fmin.accumulate(values[:budget]) - task.optimum
        times = np.searchsorted(-errors, -TARGETS) + 1
        return times[times <= len(errors)].tolist()


def hits(name, suite, function, instance, dim, budget):
    task = SUITES[suite][0](function, instance, dim)
    return hitting_times(solver(name), task, budget * dim, 1000 * function + instance)


def table(ledger, name, suite, instances, dim, budget):
    """Hitting times as [instance][function]."""
    functions = range(1, SUITES[suite][1] + 1)
    return [[ledger(hits, name, suite, f, i, dim, budget) for f in functions] for i in instances]


def scores(times, within=np.inf):
    """The share of targets reached within so many evaluations, as (instances, functions)."""
    reached = [[np.sum(np.array(run) <= within) for run in row] for row in times]
    return np.array(reached) / len(TARGETS)
