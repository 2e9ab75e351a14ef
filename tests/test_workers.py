import multiprocessing.pool
import os
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import count

import numpy as np
import psutil
import pytest
from helpers import BOX, assert_same, sphere
from pools import SPAWN, dask_client, two_workers, wait_for

from cyswarm import compare, minimize
from cyswarm._evaluate import scheduling
from cyswarm._evaluate.crew import call_once
from cyswarm._evaluate.machine import available_cores
from cyswarm._evaluate.pools import open_crew, worker_count
from cyswarm.benchmarks import get

run = partial(minimize, bounds=BOX, method="apso", maxiter=6, n_particles=10, rng=1)


def workers_left():
    return [p for p in psutil.Process().children() if "serve(" in " ".join(p.cmdline())]


def test_count_takes_lambdas_and_runs_constraints_there():
    here = os.getpid()

    def margin(x):
        assert os.getpid() != here
        return x[0]

    r = run(lambda x: float(x @ x), constraints=margin, workers=2)
    assert_same(r, run(lambda x: float(x @ x), constraints=lambda x: x[0]))
    assert not workers_left()


@pytest.mark.parametrize("fun", [sphere, get("noisy_quartic", 3)])
def test_executors_and_maps(fun):
    with ThreadPoolExecutor(3) as threads:
        for workers in (threads, threads.map, map):
            assert_same(run(fun, workers=workers), run(fun))


def test_spawned_processes():
    with ProcessPoolExecutor(2, SPAWN) as pool:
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
    assert not workers_left()


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
def test_dask_with_a_worker_killed_mid_run(tmp_path):
    doom = tmp_path / "doom"

    def fun(x):
        try:
            doom.unlink()
        except FileNotFoundError:
            time.sleep(0.001)
            return float(x @ x)
        os._exit(1)

    expected = run(fun)
    with dask_client() as client:
        assert_same(run(fun, workers=client), expected)
        r = run(fun, workers=client, callback=lambda r: doom.touch() if r.nit == 2 else None)
    assert not doom.exists()
    assert_same(r, expected)


class Cargo:
    """A large argument, which leaves a line in a file wherever it is unpickled."""

    def __init__(self, file, ballast=bytes(100_000)):
        self.file, self.ballast = file, ballast

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.file, "a") as file:
            print(os.getpid(), file=file)


def with_cargo(x, cargo):
    assert len(cargo.ballast) == 100_000
    return sphere(x)


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["count", "executor", "Pool", "Pool.map", "dask"])
def test_args_reach_each_worker_once(tmp_path, kind):
    with two_workers(kind) as workers:
        cargo = Cargo(tmp_path / "run")
        assert_same(run(with_cargo, args=(cargo,), workers=workers), run(sphere))
        options = {"runs": 6, "maxiter": 2, "rng": 1}
        cargo = Cargo(tmp_path / "study")
        study = compare("pso", (with_cargo, BOX), args=(cargo,), workers=workers, **options)
        np.testing.assert_array_equal(study.values, compare("pso", (sphere, BOX), **options).values)
    for file in tmp_path.iterdir():
        arrivals = file.read_text().split()
        assert len(set(arrivals)) == len(arrivals) <= 2


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("options", [{}, {"timeout": 60}])
def test_scattered_futures_are_args(options):
    def fun(x, centre, more):
        return float(np.sum((x - centre * more["factor"]) ** 2))

    with dask_client() as client:
        args = client.scatter(np.full(3, 0.5)), {"factor": client.scatter(2.0)}
        assert_same(run(fun, args=args, workers=client, **options), run(sphere))


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
def test_the_points_out_follow_a_cluster_that_grows_from_none(tmp_path):
    def fun(x):
        """It returns only once three calls have been under way together."""
        (tmp_path / f"{os.getpid()}-{threading.get_ident()}").touch()
        while len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.01)
        return float(x @ x)

    empty = dask_client(0, processes=False, protocol="tcp://")
    with empty as client, ThreadPoolExecutor(1) as caller:
        running = caller.submit(minimize, fun, BOX, maxfev=40, workers=client, asynchronous=True)
        for size in (1, 2, 3):
            client.cluster.scale(size)
            wait_for(lambda size=size: len(list(tmp_path.iterdir())) == size)
        assert running.result().nfev == 40


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
def test_quick_points_have_a_backlog_on_a_cluster(monkeypatch):
    pytest.importorskip("dask")
    now = [0.0]
    monkeypatch.setattr("cyswarm._evaluate.cluster.monotonic", lambda: now[0])
    with dask_client(1, processes=False, protocol="tcp://", threads_per_worker=8) as client:
        crew = open_crew(abs, client, None, in_threads=False)
        assert (crew.size(), crew.backlog()) == (8, 0)
        for number in range(8):
            call_once(crew, number)
        assert crew.backlog() == 2
        now[0] += 1
        call_once(crew, 0)
        assert crew.backlog() == 0
        crew.close()


@pytest.mark.parametrize("kind", ["executor.map", "Pool", "Pool.map", "Pool.imap", "other map"])
def test_a_map_or_a_pool_gives_each_worker_a_point(kind):
    everyone = threading.Barrier(16, timeout=60)

    def fun(x):
        everyone.wait()
        return sphere(x)

    with ThreadPoolExecutor(16) as executor, multiprocessing.pool.ThreadPool(16) as pool:
        forms = {"executor.map": executor.map, "Pool": pool, "Pool.map": pool.map}
        forms |= {"Pool.imap": pool.imap, "other map": lambda f, xs: list(executor.map(f, xs))}
        options = {"method": "pso", "n_particles": 16}
        assert_same(run(fun, workers=forms[kind], **options), run(sphere, **options))


def test_all_cores_ignores_the_limit_on_threads(monkeypatch):
    cores = available_cores()
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert worker_count(-1) == cores


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["count", "executor", "Pool", "dask"])
@pytest.mark.parametrize("on_error", ["raise", "skip"])
def test_what_cannot_be_pickled_gets_one_error(kind, on_error):
    with two_workers(kind) as workers, pytest.raises(TypeError, match=r"cannot be pickled.*lock"):
        run(with_cargo, args=(threading.Lock(),), workers=workers, on_error=on_error)


class Unloadable:
    def __reduce__(self):
        return open, ("no such file",)


@pytest.mark.parametrize("kind", ["count", "executor", "Pool"])
def test_what_cannot_be_unpickled_gets_one_error(kind):
    with two_workers(kind) as workers, pytest.raises(TypeError, match=r"pickled.*no such file"):
        run(with_cargo, args=(Unloadable(),), workers=workers, on_error="skip")


@pytest.mark.filterwarnings("error")
def test_idle_workers_get_one_warning(shuffler, monkeypatch):
    monkeypatch.setattr(scheduling, "perf_counter", count().__next__)  # every call takes a second
    with pytest.warns(RuntimeWarning, match="64 workers are busy only.*asynchronous=True") as seen:
        r = minimize(sphere, BOX, maxfev=300, workers=shuffler(64), rng=1)
    assert (len(seen), seen[0].filename) == (1, __file__)
    assert_same(r, minimize(sphere, BOX, maxfev=300, rng=1))
    with pytest.warns(RuntimeWarning, match="16%.*n_particles"):
        run(sphere, workers=shuffler(64))
    run(sphere, workers=shuffler(10))
    minimize(sphere, BOX, maxfev=300, workers=shuffler(64), asynchronous=True)
