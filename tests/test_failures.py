"""Points that raise, hang, crash or give None, and outages."""

import ctypes
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import pytest
from culprits import BAD, HoldsALock, TwoParts, faulty, raiser
from helpers import BOX, Recorder, assert_same, sphere
from pools import has_ended, two_workers, wait_for

from cyswarm import Swarm, compare, maximize, minimize

NAMED = r"x = \[4\.75, 1\.5, -2\.25\]"
OPTIONS = {"x0": [[0, 0, 0], BAD], "n_particles": 8, "maxiter": 3, "rng": 1}
TIMEOUT = 2  # the other points take microseconds
run = partial(minimize, bounds=BOX, method="pso", **OPTIONS)


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("kind", "fault", "timeout", "error"),
    [
        ("serial", "none", None, TypeError),
        ("serial", "spin", TIMEOUT, TimeoutError),
        ("count", "none", None, TypeError),
        ("count", "hang", TIMEOUT, TimeoutError),
        ("count", "exit", None, BrokenExecutor),
        ("count", "kill", None, BrokenExecutor),
        ("executor", "hang", TIMEOUT, TimeoutError),
        ("Pool", "exit", 60, BrokenExecutor),
        ("dask", "spin", TIMEOUT, TimeoutError),
        ("dask", "exit", None, BrokenExecutor),
    ],
)
def test_a_lost_point_fails_alone_or_is_named(kind, fault, timeout, error):
    expected = run(faulty, args="raise", on_error="skip")
    with two_workers(kind) as workers:
        call = partial(run, faulty, args=fault, workers=workers, timeout=timeout)
        r = call(on_error="skip")
        with pytest.raises(error, match=f"{NAMED}.*skip") as caught:
            call()
    assert_same(r, expected)
    assert r.nfail == 1
    assert caught.value.result.status == "interrupted"


@pytest.mark.parametrize("kind", ["executor", "Pool"])
def test_a_crash_in_the_users_pool_is_an_error_with_the_remedy(kind):
    with two_workers(kind) as workers, pytest.raises(BrokenExecutor, match="timeout="):
        run(faulty, args="exit", workers=workers, on_error="skip")


def test_a_hung_thread_is_left_behind():
    release = threading.Event()

    def fun(x):
        return release.wait() if x.tolist() == BAD else sphere(x)

    with ThreadPoolExecutor(1) as pool:
        r = run(fun, workers=pool, timeout=TIMEOUT, on_error="skip")
    release.set()
    assert (r.nfail, r.nfev) == (1, 32)
    assert "TimeoutError" in r.message


def test_a_timeout_ends_the_programs_that_the_objective_started(tmp_path):
    def fun(x):
        if x.tolist() == BAD:
            solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1000)"])
            (tmp_path / "pid").write_text(str(solver.pid))
            solver.wait()
        return 1.0

    assert run(fun, timeout=TIMEOUT, on_error="skip").nfail == 1
    wait_for(partial(has_ended, int((tmp_path / "pid").read_text())))


@pytest.mark.processes
@pytest.mark.parametrize("fault", ["hang", "exit", "none"])
def test_a_study_skips_or_names_a_lost_point(fault):
    options = {"runs": 2, "timeout": TIMEOUT if fault == "hang" else None, **OPTIONS}
    call = partial(compare, "pso", (faulty, BOX), workers=2, **options)
    expected = call(args="raise", on_error="skip")
    np.testing.assert_array_equal(call(args=fault, on_error="skip").values, expected.values)
    with pytest.raises((TimeoutError, BrokenExecutor, TypeError), match=NAMED):
        call(args=fault)


def test_none_for_a_whole_batch_or_in_one():
    r = run(lambda points: None, vectorized=True, on_error="skip")
    assert (r.nfail, r.success) == (32, False)
    with pytest.raises(TypeError, match="None"):
        run(lambda points: None, vectorized=True)


@pytest.mark.parametrize("timeout", [0, -1, np.nan, "1"])
def test_a_bad_timeout_is_refused(timeout):
    with pytest.raises((TypeError, ValueError), match="timeout must"):
        run(sphere, timeout=timeout)


@pytest.mark.processes
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["count", "executor", "Pool", "dask"])
def test_any_exception_crosses_with_its_message(kind):
    cases = [
        ((TwoParts, 7, 3), "code 7 at step 3"),
        ((HoldsALock,), "the mesh is inverted"),
        ((subprocess.CalledProcessError, 2, "solver"), "'solver' returned non-zero exit status 2"),
        ((StopIteration, "no more"), "no more"),
        ((SystemExit, "the solver quit"), "the solver quit"),
    ]
    with two_workers(kind) as workers:
        for args, message in cases:
            with pytest.raises(args[0], match=message) as caught:
                run(raiser, args=args, workers=workers)
            assert "in raiser" in str(caught.value.__cause__)
        with pytest.raises(TwoParts, match="code 7 at step 3"):
            compare("pso", (raiser, BOX), args=cases[0][0], workers=workers)


def cliff(n, x):
    if x[0] > 3:
        raise ValueError("over the cliff")
    return 1 + (x[0] - 1) ** 2


@pytest.mark.parametrize(
    "extra", [{}, {"threads": 2}, {"workers": 2}, {"constraints": lambda x: x[1] + 4}]
)
@pytest.mark.parametrize("compiler", ["numba", "ctypes"])
def test_a_compiled_objective_that_raises_never_wins(compiler, extra):
    double = ctypes.c_double
    compiled = {
        "numba": numba.cfunc("float64(intc, CPointer(float64))"),
        "ctypes": ctypes.CFUNCTYPE(double, ctypes.c_int, ctypes.POINTER(double)),
    }[compiler](cliff)
    hook = sys.unraisablehook
    r = run(compiled, on_error="skip", **extra)
    expected = run(partial(cliff, 3), on_error="skip", **{**extra, "workers": 1, "threads": 1})
    assert_same(r, expected)
    assert r.nfail == expected.nfail > 0
    with pytest.raises(ValueError, match="over the cliff") as caught:
        run(compiled, **extra)
    assert not caught.value.result.fun < 1
    assert sys.unraisablehook is hook


class Licensed(Recorder):
    """It fails after `limit` calls."""

    def __init__(self, limit):
        super().__init__()
        self.limit, self.refusals = limit, 0

    def __call__(self, x):
        if len(self.points) >= self.limit:
            self.refusals += 1
            raise OSError("the licence server is down")
        return super().__call__(x)


@pytest.mark.parametrize("method", ["auto", "pso"])
@pytest.mark.parametrize("limit", [0, 30, 300])
@pytest.mark.parametrize("route", ["serial", "batches", "asynchronous"])
def test_an_outage_stops_the_run_and_the_same_call_goes_on(path, shuffler, method, limit, route):
    fun = Licensed(limit)
    options = {"method": method, "maxfev": 5000, "on_error": "skip", "rng": 1, "checkpoint": path}
    if route != "serial":
        options.update(workers=shuffler(8), asynchronous=route == "asynchronous")
    r = minimize(fun, BOX, **options)
    assert (r.status, r.success, r.nfail) == ("outage", False, fun.refusals)
    assert "licence server" in r.message
    assert fun.refusals <= (100 if limit else 550)
    np.testing.assert_equal(Swarm.load(path).result.fun, min(fun.values, default=np.nan))
    if limit:
        with pytest.raises(RuntimeError, match=r"now fails.*licence server"):
            minimize(fun, BOX, **options)
    fun.limit = np.inf
    r = minimize(fun, BOX, **options)
    assert (r.status, r.ntried, r.fun < 1e-6) == ("maxfev", 5000, True)


@pytest.mark.parametrize("method", ["auto", "pso", "sgpso"])
@pytest.mark.parametrize("seed", range(5))
def test_bad_luck_or_a_bad_region_is_no_outage(method, seed):
    rng = np.random.default_rng(seed)

    def unlucky(x):
        return None if rng.random() < 0.7 else sphere(x)

    def mostly_undefined(x):
        return -sphere(x) if (x > 0).all() else None

    options = {"method": method, "maxfev": 5000, "on_error": "skip", "rng": seed}
    assert minimize(unlucky, BOX, **options).status == "maxfev"
    assert maximize(mostly_undefined, BOX, **options).status == "maxfev"


def test_an_outage_in_a_study_is_not_a_finished_run(path):
    fun = Licensed(1500)
    options = {"runs": 3, "maxfev": 1000, "on_error": "skip", "rng": 1}
    with pytest.raises(RuntimeError, match=r"run 2 of pso.*licence server") as caught:
        compare("pso", (fun, BOX), checkpoint=path, **options)
    assert caught.value.study.finished.sum() == 1
    fun.limit = np.inf
    resumed = compare("pso", (fun, BOX), checkpoint=path, **options)
    np.testing.assert_array_equal(resumed.values, compare("pso", (sphere, BOX), **options).values)


@pytest.mark.parametrize(
    ("count", "told"), [(1, "1 point failed"), (2, "2 points failed, the first")]
)
def test_the_message_counts_the_failures(count, told):
    divisors = iter([0] * count + [1] * 50)
    r = minimize(lambda x: 1 / next(divisors), BOX, maxfev=50, on_error="skip", rng=1)
    assert r.message.endswith(f". {told} with ZeroDivisionError: division by zero")
