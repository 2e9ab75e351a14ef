"""One script on a peer and on its layer: 30-D, 40 particles, a cheap objective, no early stop."""

from functools import partial
from importlib import import_module

import numpy as np
import pytest

DIM, PARTICLES, ITERATIONS = 30, 40, 1000
LOW, HIGH = np.full(DIM, -5.0), np.full(DIM, 5.0)
W, C = 0.729, 1.49


def sphere(points):
    return np.einsum("ij,ij->i", points, points)


def dot(x):
    return x.dot(x)


def pyswarms(optimizer, module):
    options = {"w": W, "c1": C, "c2": C, "k": 5, "p": 2}
    swarm = getattr(module.single, optimizer)(
        PARTICLES, DIM, options, (LOW, HIGH), bh_strategy="nearest"
    )
    swarm.optimize(sphere, ITERATIONS, verbose=False)
    assert len(swarm.pos_history) == ITERATIONS


def pyswarm(module):
    settings = {"swarmsize": PARTICLES, "omega": W, "phip": C, "phig": C, "maxiter": ITERATIONS}
    assert module.pso(dot, LOW, HIGH, minstep=0, minfunc=0, seed=1, **settings).nit == ITERATIONS


def scikit_opt(vectorized, module):
    fun = partial(sphere if vectorized else dot)
    fun.mode = "vectorization" if vectorized else "common"
    module.PSO(fun, DIM, PARTICLES, ITERATIONS, LOW, HIGH, W, C, C).run()


def scipy(vectorized, module):
    result = module.differential_evolution(
        (lambda x: sphere(x.T)) if vectorized else dot,
        np.column_stack([LOW, HIGH]),
        maxiter=ITERATIONS,
        init=np.random.default_rng(1).uniform(LOW, HIGH, (PARTICLES, DIM)),
        tol=0,
        atol=-1,
        polish=False,
        updating="deferred",
        vectorized=vectorized,
        rng=1,
    )
    assert result.nit == ITERATIONS


SCRIPTS = {
    "pyswarms, global best": ("pyswarms", partial(pyswarms, "GlobalBestPSO")),
    "pyswarms, local best": ("pyswarms", partial(pyswarms, "LocalBestPSO")),
    "pyswarm": ("pyswarm", pyswarm),
    "scikit-opt": ("sko.PSO", partial(scikit_opt, False)),
    "scikit-opt, vectorized": ("sko.PSO", partial(scikit_opt, True)),
    "SciPy": ("scipy.optimize", partial(scipy, False)),
    "SciPy, vectorized": ("scipy.optimize", partial(scipy, True)),
}


@pytest.mark.parametrize("case", SCRIPTS)
def test_drop_in(race, case):
    name, script = SCRIPTS[case]
    ours, theirs = (
        import_module(f"cyswarm.compat.{name.removesuffix('.optimize')}"),
        import_module(name),
    )
    race(f"drop-in {case}", partial(script, ours), {"the peer": partial(script, theirs)}, rounds=7)
