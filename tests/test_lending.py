"""`Swarm.suggest`, `Swarm.report` and `asynchronous=True`."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, drive, sphere
from hypothesis import given, settings
from hypothesis import strategies as st
from stored_runs import above_plane, on_diagonal

from cyswarm import Swarm, compare, maximize, methods, minimize
from cyswarm.benchmarks import get

LENDERS = [name for name in METHODS if methods.resolve(name).asynchronous]
FEATURES = [
    {},
    {"constraints": above_plane, "polish": True},
    {"constraints": {"type": "eq", "fun": on_diagonal}},
    {"integrality": [1, 0, 0]},
    {"integrality": [1, 1, 1]},
    {"noisy": True},
]


def work(swarm, workers, fun=sphere, seed=0, reports=np.inf, lost=0.0):
    """Keep so many trials out, and report them in a random order. A share is never reported."""
    rng, out = np.random.default_rng(seed), swarm.pending
    while reports and (out or not swarm.done):
        while len(out) < workers and not swarm.done:
            out.append(swarm.suggest())
        trial = out.pop(rng.integers(len(out)))
        if rng.random() >= lost:
            swarm.report(trial, fun(trial.x))
        reports -= 1
    return swarm.result


@pytest.mark.parametrize("method", LENDERS)
@pytest.mark.parametrize("features", FEATURES)
def test_one_out_at_a_time_is_the_serial_run(method, features):
    options = {"method": method, "maxfev": 300, "n_particles": 10, "rng": 1, **features}
    expected = minimize(sphere, BOX, **options)
    assert_same(work(Swarm(BOX, **options), 1), expected)
    assert_same(minimize(sphere, BOX, asynchronous=True, **options), expected)


@settings(max_examples=80)
@given(
    st.just("auto") | st.sampled_from(LENDERS),
    st.sampled_from(FEATURES),
    st.integers(2, 70),
    st.integers(1, 900),
    st.sampled_from([0, 0.2]),
    st.integers(0, 99),
)
def test_any_order_keeps_the_promises(method, features, workers, maxfev, lost, seed):
    swarm, fun = Swarm(BOX, method=method, maxfev=maxfev, rng=seed, **features), Recorder()
    r = work(swarm, workers, fun, seed, lost=lost)
    points = np.reshape(fun.points, (-1, 3))
    assert r.nfev == len(points)
    assert r.ntried + len(swarm.pending) <= maxfev
    assert len(r.history) == r.nit + 1
    assert (abs(points) <= 5).all()
    whole = points[:, np.array(features.get("integrality", [0] * 3), bool)]
    assert (whole == whole.round()).all()
    if whole.shape[1] == 3 and method == "auto":
        assert len(np.unique(points, axis=0)) == len(points)
    if features.get("constraints") is above_plane:
        assert all(above_plane(x) >= 0 for x in points)
    if fun.values and not (features.get("noisy") or features == FEATURES[2]):
        assert r.fun == sphere(r.x) == min(fun.values) == r.history[-1]


@pytest.mark.parametrize("method", ["auto", "pso", "sgpso", "bbpso", "qpso", "tvac"])
@pytest.mark.parametrize("lost", [0, 0.1])
def test_it_converges_with_more_workers_than_particles(method, lost):
    swarm = Swarm(BOX, method=method, maxfev=6000, rng=1)
    assert work(swarm, 64, lost=lost).fun < 1e-4


def test_auto_learns_a_shape_from_a_crowd():
    problem = get("elliptic", 10, shift=1, rotate=1)
    r = work(Swarm(problem, maxfev=8000, rng=1), 48, problem)
    assert r.fun - problem.optimum < 1e-6


def test_points_keep_coming_when_none_is_reported():
    swarm = Swarm(BOX, maxfev=1000, rng=1)
    trials = [swarm.suggest() for _ in range(1000)]
    assert [t.id for t in trials] == [t.id for t in swarm.pending] == list(range(1000))
    assert len({t.x.tobytes() for t in trials}) == 1000
    assert swarm.done
    with pytest.raises(RuntimeError, match="has ended"):
        swarm.suggest()
    swarm.report(trials[7].id, 3.0)
    assert (swarm.result.fun, swarm.result.nfev) == (3, 1)
    np.testing.assert_array_equal(swarm.result.x, trials[7].x)


@pytest.mark.parametrize("method", ["auto", "pso", "sgpso", "clpso"])
@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("reports", [3, 150])
def test_trials_that_are_out_are_saved(path, method, features, reports):
    swarm = Swarm(BOX, method=method, maxfev=500, rng=1, **features)
    work(swarm, 50, reports=reports)
    swarm.save(path)
    loaded = Swarm.load(path, constraints=features.get("constraints", ()))
    unpickled, expected = pickle.loads(pickle.dumps(swarm)), work(swarm, 50)
    assert_same(work(loaded, 50), expected)
    assert_same(work(unpickled, 50), expected)


def test_mistakes_are_named():
    swarm = Swarm(BOX, rng=1)
    first, second = swarm.suggest(), swarm.suggest()
    swarm.report(first, np.nan)
    for trial in (first, 99):
        with pytest.raises(ValueError, match=r"trial \d+ is not out"):
            swarm.report(trial, 1.0)
    with pytest.raises((TypeError, ValueError), match="value must be"):
        swarm.report(second, "1")
    with pytest.raises(RuntimeError, match=r"swarm\.pending"):
        swarm.ask()
    swarm.report(second, 1.0)
    points = swarm.ask()
    with pytest.raises(RuntimeError, match="tell"):
        swarm.suggest()
    swarm.tell([sphere(x) for x in points])
    assert drive(swarm).fun < 1e-12


def test_a_trial_of_another_swarm_is_refused():
    mine, other = Swarm(BOX, rng=1), Swarm(BOX, rng=2)
    mine.suggest()
    with pytest.raises(ValueError, match="another swarm"):
        mine.report(other.suggest(), 1.0)


def test_what_cannot_do_it_refuses():
    with pytest.raises(ValueError, match=r"suggest\(\).*'apso'.*'auto'"):
        Swarm(BOX, method="apso").suggest()
    with pytest.raises(ValueError, match=r"asynchronous=True.*'apso'"):
        minimize(sphere, BOX, method="apso", asynchronous=True)
    with pytest.raises(TypeError, match=r"asynchronous=True.*map"):
        minimize(sphere, BOX, workers=lambda f, items: map(f, items), asynchronous=True)
    with pytest.raises(TypeError, match="whole runs"):
        compare("pso", (sphere, BOX), asynchronous=True)


@pytest.mark.parametrize("method", ["auto", "pso", "sgpso"])
@pytest.mark.parametrize("features", FEATURES)
def test_every_worker_has_a_point(shuffler, method, features):
    pool, out = shuffler(50), []

    def fun(x):
        out.append(len(pool.waiting) + 1)
        return -sphere(x)

    options = {"method": method, "maxfev": 600, "rng": 1, **features}
    r = maximize(fun, BOX, workers=pool, asynchronous=True, **options)
    assert (r.nfev, pool.most_out, pool.waiting) == (len(out), 50, [])
    assert r.ntried == 600 or features.get("polish")
    assert set(out[: len(out) // 2]) == {50}


def test_a_slow_point_holds_no_one_up():
    others, calls = threading.Event(), []

    def fun(x):
        calls.append(x)
        if x is calls[0]:
            assert others.wait(60)
        if len(calls) >= 200:
            others.set()
        return sphere(x)

    with ThreadPoolExecutor(2) as pool:
        assert minimize(fun, BOX, maxfev=200, workers=pool, asynchronous=True).nfev == 200


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"target": 1e-3}, "target"),
        ({"maxiter": 5}, "maxiter"),
        ({"maxtime": 0.05}, "maxtime"),
        ({"patience": 3, "maxfev": 10**5}, "patience"),
        ({"callback": lambda r: r.nit >= 3}, "callback"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "pso"])
def test_a_stop_keeps_the_points_that_were_out(shuffler, method, options, status):
    fun, pool = Recorder(), shuffler(20)
    r = minimize(fun, BOX, method=method, workers=pool, asynchronous=True, rng=1, **options)
    assert (r.status, r.nfev, r.fun, pool.waiting) == (status, len(fun.values), min(fun.values), [])


def test_auto_ends_by_itself(shuffler):
    r = minimize(sphere, BOX, workers=shuffler(16), asynchronous=True, rng=1)
    assert (r.status, r.fun < 1e-12) == ("converged", True)
