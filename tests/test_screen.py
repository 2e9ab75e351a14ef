"""Constraints and batches inside the loops. The route of `keep_positions` is the reference."""

import ctypes
import pickle
import sys
from functools import partial
from operator import matmul

import numpy as np
import pytest
from helpers import BOX, Recorder, assert_same, drive, sphere
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import LowLevelCallable, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import cyswarm
from cyswarm._core import core
from cyswarm.benchmarks import get

REALS = ctypes.POINTER(ctypes.c_double)
POINT = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int, REALS)
BATCH = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_int, REALS, REALS)
DATA_BATCH = ctypes.CFUNCTYPE(None, *BATCH._argtypes_, ctypes.c_void_p)
ROWS = np.array([[0.3, 0.7, 0.1], [1.0, -0.2, 0.0]])
run = partial(cyswarm.minimize, bounds=BOX, method="pso", maxfev=600, rng=1)


def by_point(fun):
    def call(dim, x):
        value = fun(np.array(x[:dim]))
        x[0] = 99.0  # the array is its own to change
        return value

    return POINT(call)


def by_batch(fun, sizes=None):
    def call(count, dim, x, values):
        if sizes is not None:
            sizes.append(count)
        for i in range(count):
            values[i] = fun(np.array(x[i * dim : (i + 1) * dim]))

    return BATCH(call)


def under_bowl(x):
    return 1 - x[0] - x[1] ** 2


LIMITS = {
    "dense": LinearConstraint(ROWS, [-np.inf, 0], [0.5, 0.4]),
    "sparse": LinearConstraint(sparse.coo_array(ROWS), ub=0.5),
    "equality": [LinearConstraint(ROWS[0], 0.2, 0.2), Bounds(-4, 0.5)],
    "native": by_point(under_bowl),
    "wrapped": LowLevelCallable(by_point(under_bowl)),
    "mixed": [NonlinearConstraint(by_batch(under_bowl), 0, 0), LinearConstraint(ROWS, ub=1)],
}
OBJECTIVES = {
    "built in": get("noisy_quartic", 3, shift=1),
    "point": by_point(sphere),
    "batch": by_batch(sphere),
    "Python": sphere,
}


@pytest.mark.parametrize("method", ["pso", "auto"])
@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("kind", OBJECTIVES)
def test_every_route_gives_the_same(kind, limits, method, path):
    call = partial(run, OBJECTIVES[kind], constraints=LIMITS[limits], method=method)
    expected = call(keep_positions=True)
    assert expected.nfev < expected.ntried
    for options in ({}, {"threads": 2}, {"checkpoint": path, "checkpoint_interval": 0.02}):
        assert_same(call(**options), expected)


@pytest.mark.parametrize("limits", ["dense", "sparse", "equality"])
def test_no_python_runs_for_a_point_under_linear_constraints(limits):
    events = []
    sys.setprofile(lambda *event: events.append(None))
    try:
        result = run(get("sphere", 3), constraints=LIMITS[limits], maxfev=40_000, threads=1)
    finally:
        sys.setprofile(None)
    assert len(events) < result.ntried / 4


@settings(max_examples=30)
@given(st.integers(1, 9), st.integers(1, 70), st.sampled_from(["C", "F", "strided"]))
def test_a_product_has_the_bits_of_numpys(rows, dim, layout):
    rng = np.random.default_rng(rows * dim)
    matrix, points = rng.normal(size=(rows, 2 * dim)), rng.normal(size=(19, dim))
    matrix = matrix[:, ::2] if layout == "strided" else matrix[:, :dim].copy(layout)
    np.testing.assert_array_equal(core.Dense(matrix)(points), [matrix @ x for x in points])


def test_a_point_on_a_limit_is_admitted_just_if_the_users_own_sum_allows_it():
    row, fun = np.random.default_rng(1).uniform(0.1, 1, (1, 20)), Recorder()
    near = np.random.default_rng(2).uniform(0, 1, (400, 20))
    near /= near @ row.T  # each is on the limit but for rounding
    limit = LinearConstraint(row, ub=1)
    run(by_point(fun), bounds=[(-5, 5)] * 20, constraints=limit, x0=near, maxfev=400)
    np.testing.assert_array_equal(fun.points, [x for x in near if row @ x <= 1])
    assert 200 < len(fun.points) < 390


def test_a_batch_comes_whole_or_in_a_share_for_each_thread():
    for threads, expected in (1, [40]), (2, [20] if core.OPENMP else [20, 40]):
        sizes = []
        assert_same(run(by_batch(sphere, sizes), threads=threads), run(sphere))
        assert set(sizes) <= set(expected)


def test_a_batch_with_data_and_a_value_that_it_leaves_out():
    def first_only(count, dim, x, values, data):
        values[0] = ctypes.c_double.from_address(data).value

    seven = ctypes.c_double(7)
    data = ctypes.cast(ctypes.pointer(seven), ctypes.c_void_p)
    assert run(LowLevelCallable(DATA_BATCH(first_only), data)).fun == 7


@pytest.mark.parametrize("wrap", [by_point, by_batch, lambda fun: fun])
@pytest.mark.parametrize("kind", ["point", "Python"])
def test_a_constraints_exception_is_raised_or_skipped(kind, wrap):
    def limit():
        return wrap(Recorder(under_bowl, 70, KeyError("no such part")))

    with pytest.raises(KeyError, match="no such part") as caught:
        run(OBJECTIVES[kind], constraints=limit())
    assert caught.value.result.ntried == 70
    skipped = run(OBJECTIVES[kind], constraints=limit(), on_error="skip")
    assert_same(skipped, run(sphere, constraints=limit(), on_error="skip", keep_positions=True))
    assert (skipped.nfail, skipped.message[-24:]) == (1, "KeyError: 'no such part'")


def test_a_compiled_constraint_is_skipped_under_a_built_in_objective():
    limit = by_point(Recorder(under_bowl, 70, KeyError("no such part")))
    r = run(OBJECTIVES["built in"], constraints=limit, on_error="skip")
    assert (r.nfail, r.ntried) == (1, 600)


def test_a_batch_that_raises_fails_all_its_points():
    fun = partial(Recorder, sphere, 50, ValueError("bad mesh"))
    assert run(by_batch(fun()), on_error="skip").nfail == 40
    with pytest.raises(ValueError, match="bad mesh"):
        run(by_batch(fun()))


@pytest.mark.parametrize(
    "result",
    [float, np.float32, lambda g: g > 0, lambda g: (g, 1.0), lambda g: [g, 1], np.atleast_2d,
     lambda g: g + np.arange(600.0)],
)  # fmt: skip
def test_any_result_of_a_python_constraint(result):
    limits = [LinearConstraint(ROWS, ub=2), lambda x: x[2] + 4, lambda x: result(under_bowl(x))]
    call = partial(run, sphere, constraints=limits, polish=True)
    assert_same(call(), call(keep_positions=True))


def test_a_python_constraint_may_keep_or_change_its_array():
    kept, fun = [], Recorder()

    def spoiling(x):
        x[:] = 99.0
        return 1.0

    run(fun, constraints=[lambda x: kept.append(x) or 1.0, spoiling])
    np.testing.assert_array_equal(kept, fun.points)


@pytest.mark.parametrize("kind", ["point", "Python"])
def test_counts_that_do_not_fit_are_refused(kind):
    with pytest.raises(ValueError, match="1 numbers per point, but it has 2 limits"):
        run(OBJECTIVES[kind], constraints=NonlinearConstraint(by_point(under_bowl), [0, 0], 1))
    with pytest.raises(ValueError, match="needs 3 columns, got 2"):
        run(OBJECTIVES[kind], constraints=partial(matmul, np.eye(2)))


def test_a_swarm_takes_them_too():
    swarm = cyswarm.Swarm(BOX, method="pso", maxfev=600, rng=1, constraints=LIMITS["dense"])
    swarm.ask()
    assert_same(drive(pickle.loads(pickle.dumps(swarm))), run(sphere, constraints=LIMITS["dense"]))
    swarm = cyswarm.Swarm(BOX, constraints=by_point(lambda x: 1 / 0))
    with pytest.raises(ZeroDivisionError):
        swarm.ask()
