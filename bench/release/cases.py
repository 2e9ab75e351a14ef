"""The work that each side does. It uses only public names, which every release has."""

import hashlib
import json
import os
import re
import sys
from functools import partial
from importlib import import_module
from itertools import product
from time import perf_counter

import numpy as np

import cyswarm
from cyswarm import Swarm, minimize
from cyswarm.benchmarks import get, suite

from ..test_drop_in import SCRIPTS, dot, sphere

RUGGED, BOX = get("rastrigin", 6, shift=1, rotate=1), [(-5.0, 5.0)] * 30
CONSTRAINTS = {
    "free": (),
    "inequality": lambda x: 1 - x[..., 0] - x[..., 1] ** 2,
    "equality": {"type": "eq", "fun": lambda x: x[..., 2] - np.sin(x[..., 3])},
}
INTEGERS = {"reals": None, "integers": [1, 0, 0, 0, 1, 0]}


def by_hand(**options):
    swarm = Swarm(RUGGED, **options)
    while not swarm.done:
        swarm.tell(RUGGED(swarm.ask()))
    return swarm.result


ROUTES = {
    "compiled": partial(minimize, RUGGED),
    "Python": partial(minimize, lambda x: RUGGED(x), RUGGED.bounds),
    "vectorized": partial(minimize, lambda x: RUGGED(x), RUGGED.bounds, vectorized=True),
    "ask and tell": by_hand,
}


def seeded_runs():
    for method, limits, kinds in product(cyswarm.methods.names(), CONSTRAINTS, INTEGERS):
        options = {"constraints": CONSTRAINTS[limits], "integrality": INTEGERS[kinds]}
        for seed, (route, run) in enumerate(ROUTES.items()):
            name = f"{method}, {limits}, {kinds}, {route}"
            yield name, partial(run, method=method, maxfev=3000, rng=seed, **options)
    # `auto` needs long runs to reach every turn, and has a form for over 100 variables.
    for name, dim, budget, limits, kinds in product(
        ["rastrigin", "rosenbrock", "schwefel_2_26", "step", "noisy_quartic"],
        [6, 102],
        [{}, {"maxfev": 40_000}, {"maxiter": 900}],
        CONSTRAINTS,
        INTEGERS,
    ):
        mask = INTEGERS[kinds] and np.resize(INTEGERS[kinds], dim)
        options = {"constraints": CONSTRAINTS[limits], "integrality": mask, **budget}
        if budget or dim < 100:
            run = partial(minimize, get(name, dim, shift=2), vectorized=True, rng=dim, **options)
            yield f"auto, {limits}, {kinds}, {name}, {dim}-D, {budget}", run


def digests(only):
    def digest(result):
        fields = [result[name] for name in ("x", "fun", "history", "nfev", "ntried", "maxcv")]
        return hashlib.sha256(np.hstack(fields).tobytes() + result.status.encode()).hexdigest()

    return {name: digest(run()) for name, run in seeded_runs() if re.search(only, name)}


def repeated(run, times):
    for _ in range(times):
        run()


def layer(name, script):
    script(import_module(f"cyswarm.compat.{name.removesuffix('.optimize')}"))


def native():
    import numba

    if not COMPILED:
        COMPILED.append(numba.cfunc("float64(intc, CPointer(float64))")(lambda n, x: x[0] * x[1]))
    PSO(COMPILED[0], BOX)


def rastrigin(points):
    x = points - 1
    return (x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def asked_and_told():
    swarm = Swarm(BOX, method="pso", maxiter=2000, rng=1)
    while not swarm.done:
        swarm.tell(sphere(swarm.ask()))


COMPILED = []
CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
PSO = partial(minimize, method="pso", maxiter=2000, threads=1, rng=1)
CELLS = partial(cyswarm.compare, ["sgpso", "ldiw", "bbpso", "cpso"], runs=1, threads=1, rng=0)
TINY = partial(PSO, get("rastrigin", 2))
LARGE = partial(PSO, get("rastrigin", 100), method="sgpso", n_particles=2000, maxiter=50)
TIMED = {
    **{
        f"{method}, 30-D Rastrigin": partial(PSO, get("rastrigin", 30), method=method)
        for method in cyswarm.methods.names()
    },
    "auto, vectorized NumPy Rastrigin": partial(
        minimize, rastrigin, BOX, vectorized=True, maxfev=30_000, rng=1
    ),
    **{
        f"{method}, 2-D Rastrigin{note}": partial(TINY, method=method, maxiter=moves)
        for method in ("pso", "sgpso")
        for note, moves in [(", 1,000 iterations", 1000), ("", 2000), (", 20,000", 20_000)]
    },
    "pso, 1,000-D Ackley": partial(PSO, get("ackley", 1000), maxiter=100),
    "sgpso, 2,000 x 100-D": LARGE,
    "sgpso, 2,000 x 100-D, two threads": partial(LARGE, threads=2),
    "pso, vectorized NumPy sphere": partial(PSO, sphere, BOX, vectorized=True),
    "pso, Python x.dot(x)": partial(PSO, dot, BOX),
    "pso, x.dot(x) with a constraint": partial(PSO, dot, BOX, constraints=dot, maxiter=100),
    "pso, Numba": native,
    "pso, ask and tell": asked_and_told,
    "runs of 10 iterations": partial(repeated, partial(PSO, get("sphere", 30), maxiter=10), 200),
    "a study, two threads": partial(
        cyswarm.compare, "sgpso", suite("zou", 10), runs=2, maxiter=200, threads=2, rng=0
    ),
    **{
        f"the SGPSO paper's 240 cells / {name} {dim}": partial(CELLS, problem, maxiter=moves)
        for dim, moves in {10: 1000, 30: 2000, 50: 3000}.items()
        for name, problem in suite("zou", dim).items()
    },
    **{f"drop-in {case}": partial(layer, *script) for case, script in SCRIPTS.items()},
}


def seconds(case):
    np.random.seed(0)
    if CORES:  # a virtual machine's cores differ in speed, so both sides use the same one
        os.sched_setaffinity(0, CORES if "two threads" in case else CORES[:1])
    started = perf_counter()
    TIMED[case]()
    return perf_counter() - started


if __name__ == "__main__":
    actions = {"digests": digests, "seconds": seconds, "timed": lambda: list(TIMED)}
    for action, *arguments in map(json.loads, sys.stdin):
        print(json.dumps(actions[action](*arguments)), flush=True)
