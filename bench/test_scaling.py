"""cyswarm beside itself: methods, threads, workers, sizes, memory and start-up."""

import os
import subprocess
import sys
import time
import timeit
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, wait
from functools import partial
from itertools import count
from multiprocessing import get_context
from statistics import median

import numba
import numpy as np
import pytest

import cyswarm
from cyswarm import minimize
from cyswarm.benchmarks import get

BOUNDS = [(-5.12, 5.12)] * 30


@pytest.mark.parametrize("method", [m for m in cyswarm.methods.names() if m != "pso"])
def test_method_cost(race, method):
    run = partial(minimize, get("rastrigin", 30), maxfev=80_040, threads=1, rng=1)
    peers = {"pso": partial(run, method="pso")}
    race(f"{method}, 30-D Rastrigin", partial(run, method=method), peers, rounds=7, as_cost=True)


def large(particles, iterations, threads):
    options = {"n_particles": particles, "maxiter": iterations, "threads": threads}
    return partial(minimize, get("rastrigin", 100), method="sgpso", rng=1, **options)


def test_two_threads(race):
    """Two processes that each do a whole run show what the machine's two cores can give."""
    one = large(2000, 100, 1)
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:

        def two_runs():
            wait([pool.submit(one), pool.submit(one)])

        two_runs(), two_runs()
        peers = {"one thread": one, "two runs in two processes": two_runs}
        race("sgpso, 2,000 x 100-D, two threads", large(2000, 100, 2), peers, rounds=21)


@pytest.mark.parametrize("busy", [False, True])
@pytest.mark.parametrize("particles", [40, 100, 2000])
def test_default_threads(race, particles, busy):
    default, one = (large(particles, 400_000 // particles, threads) for threads in (None, 1))
    with subprocess.Popen([sys.executable, "-c", f"while {busy}: pass"]) as neighbour:
        try:
            case = f"default threads, {particles} x 100-D{', busy' if busy else ''}"
            race(case, default, {"one thread": one}, as_cost=True)
        finally:
            neighbour.kill()


def test_large_swarm(race, report):
    peers = {"10,000 particles": large(10_000, 5, 1)}
    race("sgpso, 100,000 x 100-D", large(100_000, 5, 1), peers, rounds=3, as_cost=True)
    tracemalloc.start()
    large(100_000, 2, 1)()
    report("sgpso, 100,000 x 100-D", f"{tracemalloc.get_traced_memory()[1] / 8e7:.2f} float64 each")
    tracemalloc.stop()


def test_two_workers(race):
    """The time includes starting and closing the processes."""

    def five_milliseconds(x):  # local, so that the workers need not import this file
        end = time.process_time() + 0.005
        while time.process_time() < end:
            pass
        return x @ x

    run = partial(minimize, five_milliseconds, BOUNDS, method="pso", maxiter=99, rng=1)
    race("5 ms objective, two workers", partial(run, workers=2), {"one": run}, rounds=1)


def test_numba_objective(race):
    signature = numba.double(numba.intc, numba.types.CPointer(numba.double))

    @numba.cfunc(signature)
    def rastrigin(n, x):
        total = 0.0
        for i in range(n):
            total += x[i] ** 2 - 10 * np.cos(2 * np.pi * x[i]) + 10
        return total

    @numba.cfunc(signature)
    def free(n, x):
        return x[0]

    @numba.njit
    def evaluate(fun, points):
        total = 0.0
        for point in points:
            total += fun(len(point), point.ctypes)
        return total

    run = partial(minimize, bounds=BOUNDS, method="pso", maxiter=2000, rng=1)
    visited = np.concatenate(run(rastrigin, keep_positions=True).positions)
    evaluate(rastrigin.ctypes, visited[:1])
    parts = {"its calls + the engine": lambda: (evaluate(rastrigin.ctypes, visited), run(free))}
    race("pso, Numba Rastrigin", partial(run, rastrigin), parts, rounds=7, as_cost=True)


def test_short_runs(report):
    import resource

    run = partial(minimize, get("sphere", 30), method="pso", maxiter=10, rng=1)
    timeit.timeit(run, number=500)
    with open("/proc/self/statm") as statm:
        before = int(statm.read().split()[1])
        times = timeit.repeat(run, number=100, repeat=100)
        statm.seek(0)
        grown = (int(statm.read().split()[1]) - before) * resource.getpagesize()
    report("10,000 runs of 10 iterations", f"{1e4 * median(times):.0f} us each, {grown:+} bytes")


def test_import(report):
    code = "import numpy, time; t = time.time(); import cyswarm; print(time.time() - t)"
    times = [float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7)]
    report("import cyswarm, beyond NumPy", f"{1e3 * median(times):.0f} ms")


def test_study_threads(race):
    problems = cyswarm.benchmarks.suite("zou", 30)
    run = partial(cyswarm.compare, ["sgpso", "ldiw"], problems, runs=2, maxiter=2000, rng=0)
    peers = {"one": partial(run, threads=1)}
    race("a study, two threads", partial(run, threads=2), peers, rounds=3)


@pytest.mark.skipif("FULL_API_BUILD" not in os.environ, reason="needs a second build")
@pytest.mark.parametrize("objective", ["get('rastrigin', 30)", "lambda x: x.dot(x)"])
def test_abi3_cost(report, objective):
    """FULL_API_BUILD is the `src` of a checkout built in place with CYSWARM_ABI3=0."""
    code = f"""
import cyswarm, timeit
from cyswarm.benchmarks import get
run = lambda fun={objective}: cyswarm.minimize(fun, {BOUNDS}, method="pso", maxiter=500, rng=1)
print(min(timeit.repeat(run, number=1, repeat=15)))
"""

    def seconds(**env):
        return float(subprocess.check_output([sys.executable, "-c", code], env=os.environ | env))

    ratios = [seconds() / seconds(PYTHONPATH=os.environ["FULL_API_BUILD"]) for _ in range(7)]
    report(f"abi3, {objective}", f"{median(ratios):.3f}x the time of the full API")


@pytest.mark.parametrize("feature", ["on_error", "checkpoint"])
@pytest.mark.parametrize("method", ["pso", "auto"])
def test_cost_of_safety(race, tmp_path, method, feature):
    """Each round has a new file, so its time includes the first and the last save."""
    paths = (tmp_path / f"{i}.npz" for i in count())
    plain = partial(minimize, lambda x: x.dot(x), BOUNDS, method=method, maxfev=80_040, rng=1)

    def safe():
        plain(**{feature: "skip" if feature == "on_error" else next(paths)})

    race(f"{method}, x.dot(x), {feature}", safe, {"a plain run": plain}, rounds=21, as_cost=True)
