"""What a repeated call with `checkpoint=` may change, in a run and in a study."""

from functools import partial

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, sphere
from stored_runs import above_plane

from cyswarm import Swarm, compare, maximize, methods, minimize
from cyswarm.benchmarks import get

SETTING = {"centre": 1.0}


def from_file(x, file):
    return float(np.sum((x - float(file.read_text())) ** 2))


def from_global(x):
    return float(np.sum((x - SETTING["centre"]) ** 2))


def a_run(fun, path, args=(), **options):
    return minimize(fun, BOX, args, checkpoint=path, **{"maxfev": 300, "rng": 1, **options})


def a_study(fun, path, args=(), **options):
    options = {"runs": 2, "maxfev": 300, "rng": 1, **options}
    return compare("auto", {"p": (fun, BOX)}, args=args, checkpoint=path, **options)


both = pytest.mark.parametrize("call", [a_run, a_study])


@both
def test_other_data_behind_the_same_code_is_refused(call, path, tmp_path, monkeypatch):
    (data := tmp_path / "data").write_text("1")
    call(from_file, path, (data,))
    before = path.read_bytes()
    data.write_text("1.001")
    with pytest.raises(ValueError, match=r"fun, args or constraints.*where it was"):
        call(from_file, path, (data,))
    monkeypatch.setitem(SETTING, "centre", 3.0)
    with pytest.raises(ValueError, match="fun, args or constraints"):
        call(from_global, path)
    assert path.read_bytes() == before


@both
@pytest.mark.parametrize(
    "changed",
    [
        lambda x: 2 * sphere(x),  # it agrees at the best point
        lambda x: float(np.abs(x - 1).sum()),
        lambda x: sphere(x) + 1e-6,
        lambda x: np.nan,
    ],
)
def test_a_changed_objective_is_refused_in_two_calls(call, path, changed):
    call(sphere, path)
    with pytest.raises(ValueError, match="fun, args or constraints"):
        call(fun := Recorder(changed), path)
    assert len(fun.points) <= 2


@both
@pytest.mark.parametrize("rounding", [1, 1 + 4e-16])
def test_other_code_with_the_same_values_goes_on(call, path, rounding):
    call(sphere, path)
    call(fun := Recorder(lambda x: rounding * sphere(x)), path)
    assert len(fun.points) == 2


@both
@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("noise", [1e-12, 1e-3, 10])
def test_a_noisy_objective_goes_on(call, path, noisy, noise):
    rng = np.random.default_rng(1)
    fun = Recorder(lambda x: sphere(x) + noise * rng.normal())
    call(fun, path, noisy=noisy)
    for _ in range(20):
        calls = len(fun.points)
        call(fun, path, noisy=noisy)
        assert 1 <= len(fun.points) - calls <= 2


def test_a_little_noise_does_not_hide_a_change(path):
    rng = np.random.default_rng(1)
    a_run(lambda x: sphere(x) + 1e-9 * rng.normal(), path)
    with pytest.raises(ValueError, match="fun, args or constraints"):
        a_run(lambda x: sphere(x - 1) + 1e-9 * rng.normal(), path)


def test_the_check_stays_inside_a_changed_inequality(path):
    a_run(sphere, path, constraints=above_plane)
    with pytest.raises(ValueError, match="violation"):
        a_run(fun := Recorder(), path, constraints=lambda x: -1.0)
    assert not fun.points


def test_a_maximum_is_recognized(path):
    call = partial(maximize, lambda x: 5 - sphere(x), BOX, maxfev=50, rng=1, checkpoint=path)
    assert_same(call(), call())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("extra", [{}, {"polish": True}])
def test_a_run_that_its_callback_stopped_goes_on_exactly(path, method, extra):
    call = partial(a_run, sphere, method=method, maxfev=600, **extra)
    call(path, callback=lambda r: r.nit >= 3)
    assert Swarm.load(path).result.status == "callback"
    assert_same(call(path), call(None))


@pytest.mark.parametrize("again", [1e-4, 100, None])
def test_a_run_that_maxtime_stopped_goes_on(path, again):
    first = a_run(sphere, path, method="pso", maxfev=5000, maxtime=1e-4)
    assert first.status == "maxtime"
    second = a_run(sphere, path, method="pso", maxfev=5000, maxtime=again)
    assert first.nfev < second.nfev
    assert second.status == ("maxtime" if again == 1e-4 else "maxfev")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("extra", [{}, {"polish": True}, {"noisy": True}, {"asynchronous": True}])
@pytest.mark.parametrize("budget", [5, 205])
def test_a_finished_run_takes_a_larger_budget(path, method, extra, budget):
    if not methods.resolve(method).asynchronous and "asynchronous" in extra:
        extra = {"n_particles": 7}  # it needs whole batches
    problem = get("rastrigin", 3, shift=1)
    first = a_run(problem, path, method=method, maxfev=budget, **extra)
    second = a_run(fun := Recorder(problem), path, method=method, maxfev=1000, **extra)
    assert second.nfev - first.nfev in (len(fun.points) - 1, len(fun.points) - 2)
    assert second.nfev == 1000 or (extra.get("polish") and 900 <= second.nfev < 1000)
    np.testing.assert_array_equal(second.history[: first.nit], first.history[:-1])
    assert second.fun <= first.fun or extra.get("noisy")
    assert np.abs(fun.points).max() <= 5


def test_more_iterations_or_a_lower_target_continue_exactly(path):
    options = {"method": "constriction", "maxfev": None}
    a_run(sphere, path, maxiter=5, **options)
    for more in {"maxiter": 20}, {"target": 1e-6}, {"target": 1e-12}:
        assert_same(a_run(sphere, path, **options, **more), a_run(sphere, None, **options, **more))


def test_a_study_takes_more_runs(path):
    a_study(sphere, path)
    longer = a_study(fun := Recorder(), path, runs=5)
    assert len(fun.points) == 2 + 3 * 300
    np.testing.assert_array_equal(longer.traces, a_study(sphere, None, runs=5).traces)
    with pytest.raises(ValueError, match=r"runs \(5 in the file, 3 now\)"):
        a_study(sphere, path, runs=3)


@pytest.mark.parametrize("fail_at", [10, 400])
def test_a_study_takes_a_repaired_objective(path, fail_at):
    with pytest.raises(KeyError):
        a_study(Recorder(fail_at=fail_at, error=KeyError()), path)
    np.testing.assert_array_equal(a_study(sphere, path).traces, a_study(sphere, None).traces)
