"""Each layer beside the library that it replaces, run in a process of its own.

The peers configure logging and multiprocessing when they are imported.
"""

import json
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from cyswarm.benchmarks import get

W, C, PARTICLES, ITERATIONS, DIM = 0.7, 1.4, 20, 60, 5
FUNCTIONS = ["sphere", "rosenbrock", "rastrigin"]


def with_pyswarms(optimizer):
    def solve(prefix, problem):
        ps = import_module(f"{prefix}pyswarms")
        options = {"w": W, "c1": C, "c2": C, "k": 4, "p": 2}
        low, high = problem.bounds.T
        if optimizer == "BinaryPSO":  # four bits to a variable
            swarm = ps.discrete.BinaryPSO(PARTICLES, 4 * DIM, options)
            share = lambda bits: bits.reshape(-1, DIM, 4) @ [8, 4, 2, 1] / 15  # noqa: E731
            fun = lambda bits: problem(low + (high - low) * share(bits))  # noqa: E731
        else:
            swarm, fun = (
                getattr(ps.single, optimizer)(PARTICLES, DIM, options, (low, high)),
                problem,
            )
        return swarm.optimize(fun, ITERATIONS, verbose=False)[0]

    return solve


def with_pyswarm(prefix, problem):
    settings = {"swarmsize": PARTICLES, "omega": W, "phip": C, "phig": C, "maxiter": ITERATIONS}
    pso = import_module(f"{prefix}pyswarm").pso
    return pso(problem, *problem.bounds.T, seed=np.random.randint(10**9), **settings).fun


def with_sko(prefix, problem):
    pso = import_module(f"{prefix}sko.PSO").PSO
    return pso(lambda x: problem(x), DIM, PARTICLES, ITERATIONS, *problem.bounds.T, W, C, C).run()[
        1
    ]


def with_sko_tours(prefix, problem):
    """The problem gives only the cities."""
    cities = problem(np.random.default_rng(0).uniform(*problem.bounds.T, (24, DIM))).view(complex)
    length = lambda order: abs(np.diff(cities[order])).sum()  # noqa: E731
    return import_module(f"{prefix}sko.PSO").PSO_TSP(length, 12, 8, 6).run()[1]


SOLVERS = {
    **{f"pyswarms {n}": with_pyswarms(n) for n in ("GlobalBestPSO", "LocalBestPSO", "BinaryPSO")},
    "pyswarm": with_pyswarm,
    "sko": with_sko,
    "sko tours": with_sko_tours,
}


def final_values(layer, prefix):
    np.random.seed(0)
    problems = [get(name, DIM, shift=1) for name in FUNCTIONS]
    return [[np.sum(SOLVERS[layer](prefix, p)) for _ in range(50)] for p in problems]


def function_values(layer, prefix):
    module = import_module(f"{prefix}pyswarms.utils.functions.single_obj")
    points = np.random.default_rng(0).uniform(-2, 2, (9, 2))
    names = [n for n, f in vars(module).items() if getattr(f, "__module__", 0) == module.__name__]
    return {
        name: list(getattr(module, name)(points - [9 * (name == "bukin6"), 0]))
        for name in names
        if not name.startswith("_")
    }


def own_loops(layer, prefix):
    """Where a loop over the backend's steps ends, for each topology and strategy."""
    backend = import_module(f"{prefix}pyswarms.backend")
    kinds = import_module(f"{prefix}pyswarms.backend.topology")
    box, start, ends = (np.full(3, -2.0), np.full(3, 3.0)), {"w": 0.9, "c1": 2.0, "c2": 2.0}, []
    for top, at_walls, speed, course in zip(
        [kinds.Star(), kinds.Ring(), kinds.Ring(True), kinds.VonNeumann(), kinds.Star()],
        ["nearest", "periodic", "reflective", "shrink", "intermediate"],
        ["unmodified", "invert", "zero", "unmodified", "adjust"],
        ["exp_decay", "lin_variation", "nonlin_mod", "random", "lin_variation"],
        strict=True,
    ):
        np.random.seed(0)
        swarm = backend.create_swarm(9, 3, options=start, bounds=box, clamp=(-4, 4))
        bh, vh = backend.BoundaryHandler(at_walls), backend.VelocityHandler(speed)
        oh = backend.OptionsHandler({"w": course})
        swarm.pbest_cost, bh.memory = np.full(9, np.inf), swarm.position
        for i in range(12):
            swarm.current_cost = backend.compute_objective_function(swarm, get("rosenbrock", 3))
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
            swarm.best_pos, swarm.best_cost = top.compute_gbest(swarm, k=3, p=2, r=1)
            swarm.options = oh(start, iternow=i, itermax=12, end_opts={"w": 0.3})
            clamp = None if speed == "zero" else (-4, 4)  # pyswarms' forgets it
            swarm.velocity = top.compute_velocity(swarm, clamp, vh, box)
            swarm.position = top.compute_position(swarm, box, bh)
        ends.append(swarm.position.tolist())
    return ends


def from_peer(task, layer, folder):
    if not find_spec(layer.split()[0]):
        pytest.skip("the peer is not installed")
    command = [sys.executable, __file__, task.__name__, layer]
    return json.loads(subprocess.check_output(command, cwd=folder))


@pytest.mark.slow
@pytest.mark.parametrize("layer", SOLVERS)
def test_no_worse_by_a_rank_test(layer, tmp_path):
    ours, theirs = final_values(layer, "cyswarm.compat."), from_peer(final_values, layer, tmp_path)
    chances = mannwhitneyu(ours, theirs, alternative="greater", axis=1).pvalue
    assert chances.min() > 0.05 / (len(SOLVERS) * len(FUNCTIONS))  # Bonferroni


def test_the_seventeen_functions(tmp_path):
    theirs = from_peer(function_values, "pyswarms", tmp_path)
    ours = function_values("pyswarms", "cyswarm.compat.")
    assert len(ours) == len(theirs) == 17
    for name in theirs:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-12, err_msg=name)


def test_a_loop_of_ones_own_ends_where_it_does_in_pyswarms(tmp_path):
    theirs = from_peer(own_loops, "pyswarms", tmp_path)
    np.testing.assert_allclose(own_loops("pyswarms", "cyswarm.compat."), theirs, atol=1e-9)


def test_no_layer_imports_its_peer():
    layers = ", ".join(f"cyswarm.compat.{name}" for name in ("pyswarms", "pyswarm", "sko"))
    loaded = "{'pyswarms', 'pyswarm', 'sko', 'scipy'} & set(sys.modules)"
    subprocess.check_call([sys.executable, "-c", f"import sys, {layers}; assert not {loaded}"])


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2], "")))
