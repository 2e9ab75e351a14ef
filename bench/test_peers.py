"""Equal work beside each peer: 40 particles, one thread, no early stop."""

from functools import partial
from math import hypot

import minionpy
import numpy as np
import pygmo
import pyswarm
import pytest
import turboswarm
from scipy.optimize import differential_evolution

import cyswarm

DIM, PARTICLES, ITERATIONS = 30, 40, 2000
POINTS = PARTICLES * (ITERATIONS + 1)
BOUNDS = [(-5.0, 5.0)] * DIM

ours = partial(
    cyswarm.minimize, method="pso", n_particles=PARTICLES, maxiter=ITERATIONS, threads=1, rng=1
)


def pygmo_runs(problem, iterations=ITERATIONS):
    def run(algorithm):
        population = pygmo.population(problem, PARTICLES, seed=1)
        pygmo.algorithm(algorithm(gen=iterations, neighb_type=1, seed=1)).evolve(population)

    return {f"pygmo {a.__name__}": partial(run, a) for a in (pygmo.pso, pygmo.pso_gen)}


def turboswarm_run(objective, box, iterations=ITERATIONS, **options):
    size = {"n_particles": PARTICLES, "max_iter": iterations}
    result = turboswarm.minimize(objective, box, record_history=False, seed=1, **size, **options)
    assert result.evaluations == PARTICLES * (iterations + 1)


def evosax_run(fun, reach):
    """The whole run as one compiled scan, in its default float32. Compiling is not timed.

    Its PSO has no walls, and draws one pair of numbers for a whole particle, so it does less.
    """
    import jax
    from evosax.algorithms import PSO

    swarm = PSO(population_size=PARTICLES, solution=jax.numpy.zeros(DIM))
    pulls = {"inertia_coeff": 0.729, "cognitive_coeff": 1.49, "social_coeff": 1.49}
    params = swarm.default_params.replace(**pulls)

    def step(state, key):
        points, state = swarm.ask(key, state, params)
        return swarm.tell(key, points, fun(points, jax.numpy), state, params)[0], None

    @jax.jit
    def run(key):
        points = jax.random.uniform(key, (PARTICLES, DIM), minval=-reach, maxval=reach)
        state = swarm.init(key, points, fun(points, jax.numpy), params)
        return jax.lax.scan(step, state, jax.random.split(key, ITERATIONS))[0].best_fitness

    run(key := jax.random.key(1))
    return lambda: run(key).block_until_ready()


def rastrigin(x, xp):
    return (x * x - 10 * xp.cos(2 * np.pi * x) + 10).sum(axis=1)


def scipy_run(fun, **options):
    start = np.random.default_rng(1).uniform(-5, 5, (PARTICLES, DIM))
    result = differential_evolution(
        fun, BOUNDS, maxiter=ITERATIONS, init=start, tol=0, atol=-1, polish=False, rng=1, **options
    )
    assert result.nit == ITERATIONS


@pytest.mark.parametrize("method", ["pso", "sgpso"])
def test_compiled_rastrigin(race, method):
    problem = cyswarm.benchmarks.get("rastrigin", DIM)
    box = [(-5.12, 5.12)] * DIM  # pygmo's
    run = partial(ours, problem, box, method=method)
    peers = pygmo_runs(pygmo.rastrigin(DIM)) | {
        "turboswarm": partial(turboswarm_run, "rastrigin", box),
        "evosax": evosax_run(rastrigin, 5.12),
    }
    race(f"{method}, compiled Rastrigin", run, peers, rounds=11)


@pytest.mark.parametrize("dim", [2, 10, 100, 1000])
@pytest.mark.parametrize("name", ["ackley", "griewank", "rastrigin", "rosenbrock", "schwefel_2_26"])
def test_every_shared_function(race, name, dim):
    theirs = pygmo.problem(getattr(pygmo, name.partition("_")[0])(dim))
    iterations = min(ITERATIONS, 100_000 // dim)
    box = np.transpose(theirs.get_bounds())
    run = partial(ours, cyswarm.benchmarks.get(name, dim), box, maxiter=iterations)
    pairs = [tuple(pair) for pair in box.tolist()]
    rust = {"turboswarm": partial(turboswarm_run, name.partition("_")[0], pairs, iterations)}
    race(f"pso, {name}, {dim}-D", run, pygmo_runs(theirs, iterations) | rust)


def sphere(points):
    points = np.asarray(points)
    return np.einsum("ij,ij->i", points, points)


def pyswarms_run():
    import pyswarms  # here, because importing it writes a file

    options = {"w": 0.729, "c1": 1.49, "c2": 1.49}
    box = tuple(np.transpose(BOUNDS))
    swarm = pyswarms.single.GlobalBestPSO(PARTICLES, DIM, options, box, bh_strategy="nearest")
    swarm.optimize(sphere, ITERATIONS + 1, verbose=False)


def test_vectorized_sphere(race):
    def minionpy_run():
        options = {"population_size": PARTICLES, "x_tol": -1.0, "f_tol": -1.0}
        result = minionpy.Minimizer(
            sphere, BOUNDS, algo="PSO", maxevals=POINTS, seed=1, options=options
        ).optimize()
        assert abs(result.nfev - POINTS) <= PARTICLES

    peers = {
        "pyswarms": pyswarms_run,
        "minionpy": minionpy_run,
        "turboswarm": partial(turboswarm_run, sphere, BOUNDS, vectorized=True),
        "SciPy DE": lambda: scipy_run(lambda x: sphere(x.T), vectorized=True, updating="deferred"),
    }
    race("pso, vectorized NumPy sphere", partial(ours, sphere, BOUNDS, vectorized=True), peers)


class PlainPSO(cyswarm.methods.Custom):
    def move(self, s):
        r1, r2 = s.rng.random((2, *s.x.shape))
        s.v[:] = 0.729 * s.v + 1.49 * (r1 * (s.own_best - s.x) + r2 * (s.best - s.x))
        return s.x + s.v


def test_custom_method(race):
    run = partial(ours, sphere, BOUNDS, vectorized=True, method=PlainPSO())
    race("Custom PSO, vectorized NumPy sphere", run, {"pyswarms": pyswarms_run}, rounds=11)


def dot(x):
    return x.dot(x)


def test_python_objective(race):
    def pyswarm_run():
        result = pyswarm.pso(
            dot, bounds=BOUNDS, swarmsize=PARTICLES, maxiter=ITERATIONS, minstep=0, minfunc=0,
            omega=0.729, phip=1.49, phig=1.49, seed=1,
        )  # fmt: skip
        assert result.nit == ITERATIONS

    peers = {"pyswarm": pyswarm_run, "SciPy DE": lambda: scipy_run(dot, updating="deferred")}
    # It passes a list, for which this is the quickest form.
    peers["turboswarm"] = partial(turboswarm_run, lambda x: hypot(*x) ** 2, BOUNDS)
    race("pso, Python x.dot(x)", partial(ours, dot, BOUNDS), peers, rounds=3)


def test_overhead_per_call(race):
    def bare_loop(x=np.ones(DIM), fun=dot):  # noqa: B008
        for _ in range(POINTS):
            fun(x)

    run = partial(ours, dot, BOUNDS)
    race("pso, Python x.dot(x)", run, {"a bare loop": bare_loop}, rounds=11, as_cost=True)
