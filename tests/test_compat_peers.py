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


SOLVERS = {
    **{f"pyswarms {n}": with_pyswarms(n) for n in ("GlobalBestPSO", "LocalBestPSO", "BinaryPSO")},
    "pyswarm": with_pyswarm,
    "sko": with_sko,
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


def from_peer(task, layer, folder):
    if not find_spec(layer.split()[0]):
        pytest.skip("the peer is not installed")
    command = [sys.executable, __file__, task.__name__, layer]
    return json.loads(subprocess.check_output(command, cwd=folder))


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


def test_no_layer_imports_its_peer():
    layers = ", ".join(f"cyswarm.compat.{name}" for name in ("pyswarms", "pyswarm", "sko"))
    loaded = "{'pyswarms', 'pyswarm', 'sko', 'scipy'} & set(sys.modules)"
    subprocess.check_call([sys.executable, "-c", f"import sys, {layers}; assert not {loaded}"])


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2], "")))
