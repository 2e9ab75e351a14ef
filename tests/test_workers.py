import multiprocessing
import os
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest
from helpers import BOX, assert_same, sphere

from cyswarm import minimize
from cyswarm.benchmarks import get

run = partial(minimize, bounds=BOX, method="apso", maxiter=6, n_particles=10, rng=1)


def test_count_takes_lambdas_and_runs_constraints_there():
    here = os.getpid()

    def margin(x):
        assert os.getpid() != here
        return x[0]

    r = run(lambda x: float(x @ x), constraints=margin, workers=2)
    assert_same(r, run(lambda x: float(x @ x), constraints=lambda x: x[0]))
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("fun", [sphere, get("noisy_quartic", 3)])
def test_executors_and_maps(fun):
    with ThreadPoolExecutor(3) as threads:
        for workers in (threads, threads.map, map):
            assert_same(run(fun, workers=workers), run(fun))


def test_spawned_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(run(get("ackley", 3), workers=pool), run(get("ackley", 3)))


@pytest.mark.parametrize(("crash", "error"), [(os._exit, BrokenExecutor), (len, TypeError)])
def test_a_dead_or_failing_worker_gives_the_best_so_far(tmp_path, crash, error):
    flag = tmp_path / "crash"
    with pytest.raises(error) as caught:
        run(
            lambda x: crash(1) if flag.exists() else float(x @ x),
            workers=2,
            callback=lambda r: flag.touch() if r.nit == 2 else None,
        )
    assert caught.value.result.fun == run(lambda x: float(x @ x)).history[2]
    assert not multiprocessing.active_children()


@pytest.mark.filterwarnings("ignore")
def test_dask_with_a_worker_killed_mid_run(tmp_path):
    from distributed import Client, LocalCluster

    doom = tmp_path / "doom"

    def fun(x):
        try:
            doom.unlink()
        except FileNotFoundError:
            time.sleep(0.001)
            return float(x @ x)
        os._exit(1)

    expected = run(fun)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert_same(run(fun, workers=client), expected)
        r = run(fun, workers=client, callback=lambda r: doom.touch() if r.nit == 2 else None)
    assert not doom.exists()
    assert_same(r, expected)
