"""`noisy=True`: an honest value, at a better point."""

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, sphere, state

from cyswarm import Swarm, maximize, minimize
from cyswarm.benchmarks import get


def noisy(deviation=1.0, seed=0, fun=sphere):
    noise = np.random.default_rng(seed)
    return lambda x: fun(x) + deviation * noise.normal()


@pytest.mark.parametrize("method", METHODS)
def test_fun_is_the_mean_of_fresh_values(method):
    fun = Recorder(noisy())
    r = minimize(fun, BOX, method=method, noisy=True, maxfev=2000, rng=1)
    assert r.nfev == len(fun.points) == 2000
    # Of the last hundred, 70 are the race's, less what its rounds leave over.
    fresh = [fun.values[-count:] for count in range(30, 35)]
    (values,) = (v for v in fresh if np.mean(v) == pytest.approx(r.fun, abs=1e-12))
    assert r.fun_error == pytest.approx(np.std(values, ddof=1) / len(values) ** 0.5)
    np.testing.assert_array_equal(fun.points[-len(values) :], [r.x] * len(values))
    assert r.history[-1] == r.fun
    assert "fun_error" in repr(r)


def test_it_is_unbiased_and_nearer_than_the_luckiest_point():
    def runs(flag):
        results = [minimize(noisy(seed=i), BOX, noisy=flag, maxfev=3000, rng=i) for i in range(12)]
        return np.mean([(r.fun - sphere(r.x), sphere(r.x)) for r in results], axis=0)

    (bias, error), (lucky_bias, lucky_error) = runs(True), runs(False)
    assert abs(bias) < 0.15 < 2 < -lucky_bias
    assert error < 0.5 * lucky_error


def test_the_race_overrules_a_lucky_record():
    calls = []

    def fun(x):
        calls.append(x)
        return -99.0 if len(calls) == 1 else sphere(x)

    r = minimize(fun, BOX, method="pso", x0=[4, 4, 4], noisy=True, maxfev=2000, rng=1)
    assert 0 <= r.fun < 10


def last_state(fun, points=6000):
    swarm = Swarm(BOX, noisy=True, maxfev=20_000, rng=1)
    while swarm.result.nfev < points:
        swarm.tell([fun(x) for x in swarm.ask()])
    return state(swarm)["rule"]["averaging.hearing"][0], swarm.ask()


def test_constant_noise_holds_the_gaussian_wide_but_shrinking_noise_does_not():
    hearing, points = last_state(noisy(0.01), 3000)
    assert hearing["held"] > 0
    assert 0.01 < np.ptp([sphere(x) for x in points]) < 1
    noise = np.random.default_rng(0)
    hearing, points = last_state(lambda x: sphere(x) * np.exp(noise.normal()), 3000)
    assert hearing["held"] == 0
    assert np.ptp([sphere(x) for x in points]) < 1e-4


def test_louder_noise_gets_more_particles():
    noise = np.random.default_rng(0)
    sizes = [
        len(last_state(lambda x, s=s: sphere(x) * np.exp(s * noise.normal()), 1500)[1])
        for s in (0.001, 1)
    ]
    assert sizes[1] > 1.5 * sizes[0]


@pytest.mark.parametrize(
    "stop", [{"maxiter": 20}, {"target": 0}, {"callback": lambda r: r.nit == 9}]
)
def test_any_ending_gets_an_estimate(stop):
    r = maximize(noisy(0.1, fun=lambda x: -sphere(x)), BOX, noisy=True, rng=1, **stop)
    assert abs(r.fun + sphere(r.x)) < 0.2
    assert 0 < r.fun_error < 0.2


@pytest.mark.parametrize("maxfev", range(1, 24))
def test_a_tiny_budget_is_kept(maxfev):
    fun = Recorder(noisy())
    assert minimize(fun, BOX, noisy=True, maxfev=maxfev).nfev == len(fun.points) == maxfev


def test_constraints_and_failures():
    def fun(x):
        assert x[0] <= 0
        return np.nan if noise.random() < 0.2 else value(x)

    noise, value = np.random.default_rng(1), noisy(0.1)
    r = minimize(fun, BOX, constraints=lambda x: -x[0], noisy=True, maxfev=4000, rng=1)
    assert r.success
    assert r.fun == pytest.approx(1, abs=0.1)


def test_the_same_bits_on_any_route():
    options = {"noisy": True, "maxfev": 3000, "rng": 1}
    problem = get("noisy_quartic", 4)
    assert_same(minimize(problem, keep_positions=True, **options), minimize(problem, **options))


def test_off_by_default_and_not_with_polish():
    assert minimize(sphere, BOX, maxiter=1).fun_error is None
    with pytest.raises(ValueError, match="polish=True needs gradients"):
        minimize(sphere, BOX, noisy=True, polish=True)
