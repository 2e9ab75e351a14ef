"""The descent, in `auto` and as polish, against SciPy, algebra and known optima."""

import sys
import time

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, drive, sphere, state
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen, rosen_der

from cyswarm import Swarm, maximize, minimize
from cyswarm.benchmarks import get


def polished(fun, bounds, x0, **options):
    """The descent alone, from x0."""
    return minimize(
        fun, bounds, x0=[x0] * 8, method="pso", n_particles=8, maxiter=0, polish=True, **options
    )


def first_descent(fun, bounds=BOX, **options):
    """Its trace entry, and its points."""
    swarm = Swarm(bounds, rng=1, **options)
    while len(swarm._run.trace()) < 4:
        swarm.tell([fun(x) for x in swarm.ask()])
    _, _, turn, after = swarm._run.trace()
    assert turn["kind"] == "descend"
    return turn["ending"], after["opened"] - turn["opened"]


def test_gradients_and_directions_follow_bfgs():
    """The inverse update of Nocedal and Wright, on a multiple of the identity."""
    swarm = Swarm([(-2, 2)] * 4, rng=1)
    rule, pairs, last = state(swarm)["rule"], [], None
    while len(pairs) < 12:
        swarm.tell([rosen(x) for x in swarm.ask()])
        walk = rule["descent.walk"][0]
        if walk["phase"] != 2 or rule["descent.line"]["trials"]:
            continue
        x, g = rule["descent.x"] / 4, rule["descent.g"].copy()
        assert_allclose(g, 4 * rosen_der(4 * x), rtol=1e-4, atol=1e-4)
        if last:
            pairs.append((x - last[0], g - last[1]))
            inverse = max(s @ s / (s @ y) for s, y in pairs if s @ y > 0) * np.eye(4)
            for s, y in (pair for pair in pairs if pair[0] @ pair[1] > 0):
                left = np.eye(4) - np.outer(s, y) / (s @ y)
                inverse = left @ inverse @ left.T + np.outer(s, s) / (s @ y)
            assert_allclose(rule["descent.d"], -inverse @ g, rtol=1e-6, atol=1e-10)
        last = x, g


@settings(max_examples=40)
@given(
    dim=st.integers(1, 8), rows=st.integers(0, 6), equal=st.integers(0, 2), seed=st.integers(0, 99)
)
def test_convex_programs_agree_with_slsqp(dim, rows, equal, seed):
    rng = np.random.default_rng(seed)
    root, centre, inside = (
        rng.normal(size=(dim, dim)),
        rng.normal(0, 3, dim),
        rng.uniform(-1, 1, dim),
    )
    normals, planes = rng.normal(size=(rows, dim)), rng.normal(size=(min(equal, dim - 1), dim))

    def margins(x):
        return np.r_[normals @ (x - inside) + 0.3, 4 - np.sum((x - inside) ** 2)]

    def fun(x):
        return np.sum((root @ (x - centre)) ** 2) + 0.1 * x @ x

    def guarded(x):
        assert (margins(x) >= 0).all()
        return fun(x)

    limits = [{"type": "ineq", "fun": margins}]
    limits += [{"type": "eq", "fun": lambda x: planes @ (x - inside)}] * bool(len(planes))
    box, options = [(-2, 2)] * dim, {"ftol": 1e-13}
    theirs = optimize.minimize(fun, inside, bounds=box, constraints=limits, options=options)
    ours = minimize(guarded, box, constraints=limits, maxfev=150 * (dim + 1), rng=seed)
    assert ours.success
    assert ours.fun == pytest.approx(theirs.fun, rel=1e-5, abs=1e-4)


def test_hock_schittkowski_71_from_an_infeasible_start():
    limits = [lambda x: x.prod() - 25, NonlinearConstraint(lambda x: x @ x, 40, 40)]
    fun = Recorder(lambda x: x[0] * x[3] * x[:3].sum() + x[2])
    r = polished(fun, [(1, 5)] * 4, [1.5, 2, 2, 1.5], constraints=limits)
    assert (r.success, r.ntried < 200) == (True, True)
    assert r.fun == pytest.approx(17.0140173, abs=1e-6)
    assert np.prod(fun.points, axis=1).min() >= 25


def test_the_last_step_closes_in_on_the_constraints():
    r = polished(np.sum, BOX, [0, 0, 0], constraints=lambda x: 3 - x @ x)
    assert 0 <= r.fun + 3 < 5e-9  # the usual clearance costs 2.5e-7


def test_the_last_step_reaches_the_tip_of_a_crescent():
    """Problem g06 of CEC 2006, with its published minimum. Tiny steps must not shrink H."""

    def crescent(x):
        return [np.sum((x - 5) ** 2) - 100, 82.81 - np.sum((x - [6, 5]) ** 2)]

    def cubes(x):
        return np.sum((x - [10, 20]) ** 3)

    for rng in range(40):
        r = minimize(cubes, [(13, 100), (0, 100)], constraints=crescent, maxfev=600, rng=rng)
        assert r.fun == pytest.approx(-6961.813876, abs=1e-4)


def test_an_ill_conditioned_function_in_many_variables():
    problem = get("elliptic", 120, shift=1, rotate=1)
    assert minimize(problem, target=1e-8, maxfev=120_000, rng=1).status == "target"


@pytest.mark.parametrize(
    ("fun", "ending", "most"),
    [
        (lambda x: sphere(x.round()), "flat", 4),
        (lambda x, noise=np.random.default_rng(0): sphere(x) + noise.random(), "noisy", 4),  # noqa: B008
        (lambda x: np.nan, "rough", 4),
        (lambda x: 1 + np.abs(x - 1).sum(), "rough stalled", 900),
        (lambda x: 1 + sphere(x), "settled", 40),
    ],
)
def test_it_tells_what_kind_of_function_it_is_on(fun, ending, most):
    found, points = first_descent(fun)
    assert found in ending
    assert points <= most


def test_a_minimum_at_a_cliff():
    def tariff(x):
        return np.sum((x - 1) ** 2) + 0.9 * (x[0] - 1) * (x[1] - 1) + 5 * (x[0] > 0)

    r = polished(tariff, BOX, [-4, 3, -2])
    assert r.fun == pytest.approx(1 - 0.45**2, abs=1e-6)


def test_a_minimum_on_the_walls():
    expected = optimize.minimize(rosen, [0] * 5, jac=rosen_der, bounds=[(-1, 0.5)] * 5, tol=1e-14)
    assert polished(rosen, [(-1, 0.5)] * 5, [0] * 5).fun == pytest.approx(expected.fun, abs=1e-10)


def test_parameters_over_many_decades():
    t = np.linspace(0, 500, 30)

    def misfit(b):
        return np.sum((b[0] / (1 + np.exp(np.minimum(b[1] - b[2] * t, 700))) - y) ** 2)

    y = 70 / (1 + np.exp(3 - 0.02 * t))
    runs = [minimize(misfit, [(0, 1e5), (0, 1e4), (0, 1e2)], maxfev=6000, rng=i) for i in range(6)]
    assert sum(r.fun < 1e-8 for r in runs) >= 5


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_polished_without_scipy(method, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    options = {"method": method, "maxiter": 3, "polish": True, "rng": 1}
    r = maximize(lambda x: -rosen(x), BOX, **options)
    assert (r.fun > -1e-12, r.nit, r.status) == (True, 3, "maxiter")
    assert_same(drive(Swarm(BOX, maximize=True, **options), lambda x: -rosen(x)), r)


def test_polish_in_2000_variables():
    r = minimize(
        get("weighted_sphere", 2000, shift=1), method="sgpso", maxiter=2, polish=True, rng=1
    )
    assert r.fun < 1e-6 * r.history[0]
    assert r.nfev <= 120 + 100 * (2 * 2000 + 12)


def test_polish_ends_when_the_time_is_up():
    def slow_from_polish_on(x):
        calls.append(x)
        if len(calls) == 10:
            time.sleep(2.1)
        return rosen(x)

    calls = []
    assert polished(slow_from_polish_on, BOX, [0, 0, 0], maxtime=2).nfev == 8 + 4


def test_polish_keeps_feasible():
    fun, disc = Recorder(), NonlinearConstraint(lambda x: x @ x, 0, 1, keep_feasible=True)
    assert polished(fun, BOX, [0, 0, 0], constraints=disc).fun == pytest.approx((3**0.5 - 1) ** 2)
    assert max(x @ x for x in fun.points) <= 1


@pytest.mark.parametrize("count", [lambda x: 1 + (x[0] > 0), lambda x: 0])
def test_a_constraint_may_change_its_length(count):
    r = minimize(sphere, BOX, constraints=lambda x: [9.0] * count(x) or 9.0, maxfev=2000, rng=1)
    assert r.fun < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_linear_equalities_hold_at_every_point(method):
    """The third row repeats the first two, and the last variable is an integer."""
    rows, sides = np.array([[1, 1, 1, 1, 1], [2, -1, 0, 3, 0], [3, 0, 1, 4, 1]]), [3, 1, 4]
    fun, limit = Recorder(), LinearConstraint(sparse.csr_array(rows), sides, sides)
    options = {"constraints": limit, "integrality": [0, 0, 0, 0, 1], "method": method}
    r = minimize(fun, [(-2, 2)] * 5, maxfev=600, polish=True, rng=1, **options)
    assert r.nfev == r.ntried
    assert_allclose(np.array(fun.points) @ rows.T, np.tile(sides, (r.nfev, 1)), atol=1e-12)
    assert np.abs(fun.points).max() <= 2


def test_weights_that_sum_to_one():
    variances = np.linspace(1, 9, 30)
    limit = LinearConstraint(np.ones(30), 1, 1)
    r = minimize(lambda w: w**2 @ variances, [(0, 1)] * 30, constraints=limit, maxfev=2000, rng=1)
    assert r.fun == pytest.approx(1 / np.sum(1 / variances), rel=1e-10)


def test_too_large_a_sum_is_rescaled():
    limit = LinearConstraint(np.ones(3), 1, 1)
    first = Swarm([(0, 1)] * 3, constraints=limit, x0=[0.9, 0.8, 0.3]).ask()[0]
    assert_allclose(first, [0.45, 0.4, 0.15], atol=1e-6)


def test_a_plane_that_misses_the_box():
    r = minimize(sphere, BOX, constraints=LinearConstraint(np.ones(3), 20, 20), maxfev=300, rng=1)
    assert (r.success, r.maxcv) == (False, 5)
