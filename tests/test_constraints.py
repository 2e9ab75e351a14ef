"""Constraints, integers and polish, alone and with every method."""

import dataclasses
import pickle

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, drive, sphere
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import cyswarm
from cyswarm import Swarm, minimize


def total(x):
    return x.sum(axis=-1)


def at_most_zero(x):
    return -total(x)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "constraint",
    [
        at_most_zero,
        {"type": "ineq", "fun": lambda x, top: top - total(x), "args": (0,)},
        LinearConstraint([[1, 1, 1]], ub=0),
        [NonlinearConstraint(total, -9, 0), Bounds(-4, 4)],
    ],
)
def test_forms(constraint, vectorized):
    def fun(x):
        assert (total(x) <= 1e-14).all()
        return total((x - 1) ** 2)

    r = minimize(fun, BOX, constraints=constraint, vectorized=vectorized, maxfev=8000, rng=1)
    assert (r.success, r.maxcv, r.ntried) == (True, 0, 8000)
    assert r.fun == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize("method", ["auto", "pso"])
def test_curved_equality(method):
    """CEC 2006 problem g11, whose least value is 0.75."""
    parabola = NonlinearConstraint(lambda x: x[:, 1] - x[:, 0] ** 2, 0, 0)
    r = minimize(
        lambda x: x[:, 0] ** 2 + (x[:, 1] - 1) ** 2,
        [(-1, 1)] * 2,
        constraints=parabola,
        vectorized=True,
        method=method,
        maxfev=40_000,
        rng=1,
    )
    assert r.success
    assert r.maxcv == abs(r.x[1] - r.x[0] ** 2) <= 1e-6
    assert r.fun == pytest.approx(0.75, abs=5e-3)


def test_nothing_feasible():
    fun, options = Recorder(), {"constraints": lambda x: x[0] - 7, "maxfev": 2000, "rng": 1}
    r = minimize(fun, BOX, **options)
    assert (r.success, r.nfev, fun.points) == (False, 0, [])
    assert r.maxcv == 7 - r.x[0] == pytest.approx(2, abs=1e-3)
    assert_same(drive(Swarm(BOX, **options)), r)
    assert minimize(fun, BOX, ineq_tol=2.5, **options).success


def test_every_integer_is_equally_likely():
    points = Swarm([(-1.5, 2), (0, 1)], integrality=[1, 0], n_particles=20_000, rng=1).ask()
    values, counts = np.unique(points[:, 0], return_counts=True)
    assert list(values) == [-1, 0, 1, 2]
    np.testing.assert_allclose(counts, 5000, atol=4 * 62)
    assert len(np.unique(points[:, 1])) > 19_000


def test_polish_gains_inside_the_budget():
    options = {"method": "pso", "maxfev": 3000, "rng": 1}
    fun = Recorder(rosen)
    r = minimize(fun, BOX, polish=True, **options)
    assert r.fun < 1e-7 < minimize(rosen, BOX, **options).fun
    assert r.nfev == len(fun.points) <= 3000
    assert r.history[-1] == r.fun


def test_polish_with_constraints_and_integers():
    options = {"integrality": [1, 0, 0], "constraints": lambda x: 1 - x[1] - x[2], "polish": True}
    r = minimize(sphere, BOX, method="pso", maxiter=15, rng=1, **options)
    np.testing.assert_allclose(r.x, [1, 0.5, 0.5], atol=1e-5)
    assert r.maxcv == 0


def test_a_failing_constraint_can_be_skipped_while_polishing():
    def fragile(x):
        return 1.0 if x[0] < 0.9 else 1 / 0

    r = minimize(sphere, BOX, constraints=fragile, on_error="skip", polish=True, maxiter=30, rng=1)
    assert r.success
    assert r.nfail > 0
    assert r.x[0] == pytest.approx(0.85, abs=0.05)


def on_plane(x):
    return x[0] - x[-1]


@st.composite
def any_method(draw):
    method = cyswarm.methods.resolve(draw(st.sampled_from(METHODS)))
    choices = {
        "boundary": ["clip", "absorb", "reflect", "wrap", "resample"],
        "topology": ["global", "ring", "von-neumann", "random"],
        "velocity_limit": [None, 0.1, 5.0],
    }
    offered = [name for name in choices if name in dataclasses.asdict(method)]
    return type(method)(**{name: draw(st.sampled_from(choices[name])) for name in offered})


@pytest.mark.filterwarnings("ignore:sgpso cannot converge")
@settings(max_examples=120)
@given(
    method=any_method(),
    variables=st.lists(
        st.sampled_from(
            [(-3, 4, 0), (-2, 2.5, 1), (1, 1, 0), (2, 2, 1), (0, 1e-9, 0), (-1.6e308, -1e300, 0)]
        ),
        min_size=1,
        max_size=4,
    ),
    constraints=st.sampled_from([(), on_plane, {"type": "eq", "fun": on_plane}]),
    polish=st.booleans(),
    spoiled=st.sampled_from([0.0, np.nan, np.inf]),
    n_particles=st.integers(8, 19),
    maxfev=st.integers(1, 300),
    rng=st.integers(0, 99),
)
def test_methods_by_features(variables, spoiled, **options):
    low, high, integral = np.transpose(variables)
    options.update(bounds=np.transpose([low, high]), integrality=integral)

    def value(x):
        return spoiled if x[0] > 2 else np.cos(x).sum()

    fun = Recorder(value)
    r = minimize(fun, **options)
    points = np.reshape(fun.points, (-1, len(low)))
    assert ((low <= points) & (points <= high)).all()
    assert (points[:, integral == 1] % 1 == 0).all()
    assert len(points) == r.nfev <= r.ntried <= options["maxfev"]
    if r.success or not options["constraints"]:
        np.testing.assert_equal(r.fun, value(r.x))

    swarm = Swarm(**options)
    while not swarm.done:
        asked = swarm.ask()
        swarm = pickle.loads(pickle.dumps(swarm))
        swarm.tell([value(x) for x in asked])
    assert_same(swarm.result, r)


@pytest.mark.parametrize(
    ("limit", "vectorized"),
    [
        (lambda x: x[0] >= 2, False),
        (lambda x: bool(x[0] >= 2), False),
        (lambda x: x[:1] >= 2, False),
        (lambda x: [x[0] >= 2, 9.0 - x[1]], False),
        (lambda x: x[:, 0] >= 2, True),
        (lambda x: [value >= 2 for value in x[:, 0]], True),
        ({"type": "ineq", "fun": lambda x: x[0] >= 2}, False),
        ({"type": "eq", "fun": lambda x: x[0] >= 2}, False),
        (NonlinearConstraint(lambda x: x[0] >= 2, 0, np.inf), False),
        (NonlinearConstraint(lambda x: x[0] >= 2, 1, 1), False),
        (NonlinearConstraint(lambda x: x[0] < 2, -np.inf, 0), False),  # its limits say otherwise
    ],
)
def test_true_meets_a_constraint_and_false_does_not(limit, vectorized):
    def fun(x):
        return np.sum((x - 1) ** 2, axis=-1)

    r = minimize(fun, BOX, constraints=limit, vectorized=vectorized, maxfev=4000, rng=1)
    assert (r.success, r.maxcv) == (True, 0)
    assert 2 <= r.x[0] < 2.001
