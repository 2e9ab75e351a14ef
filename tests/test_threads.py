"""Runs side by side in Python's threads, which a free-threaded build lets overlap anywhere."""

import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from helpers import BOX, assert_same, sphere
from test_screen import by_point

from cyswarm import compare, minimize, pareto
from cyswarm.benchmarks import get


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs such a Python")
def test_importing_leaves_the_gil_off():
    code = "import cyswarm, sys; sys.exit(sys._is_gil_enabled())"
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)


def test_runs_in_threads_give_what_they_give_alone(tmp_path):
    options = {"maxfev": 1500, "constraints": lambda x: x[0] + 4}
    calls = [
        partial(minimize, fun, BOX, method=method, rng=seed, **options)
        for seed, fun in enumerate([sphere, get("noisy_quartic", 3), by_point(sphere)])
        for method in ("auto", "sgpso")
    ]
    saving = {"checkpoint_interval": 0.2}
    with ThreadPoolExecutor(len(calls)) as pool:
        running = [
            pool.submit(call, checkpoint=tmp_path / f"{i}.npz", **saving)
            for i, call in enumerate(calls)
        ]
        fronts = list(pool.map(lambda _: pareto(lambda x: x[:2], BOX, maxfev=500, rng=1), calls))
    for call, run in zip(calls, running, strict=True):
        assert_same(run.result(), call())
    assert len({front.fun.tobytes() for front in fronts}) == 1


def test_a_study_of_python_code_on_threads():
    study = partial(compare, ["auto", "pso"], (sphere, BOX), runs=6, maxfev=500, rng=1)
    np.testing.assert_array_equal(study(threads=4).values, study(threads=1).values)


def test_failures_on_several_threads_are_all_counted():
    def failing(x):
        return sphere(x) / int(x[0] * 1e6 % 2 < 1)

    call = partial(minimize, bounds=BOX, method="pso", maxiter=40, on_error="skip", rng=1)
    ours, expected = call(by_point(failing), threads=4), call(failing)
    assert_same(ours, expected)
    assert ours.nfail == expected.nfail > 500
