"""The pyswarm and scikit-opt layers."""

import multiprocessing
import pickle

import numpy as np
import pytest
from helpers import Recorder, sphere
from numpy.testing import assert_allclose, assert_array_equal

from cyswarm.compat.pyswarm import pso
from cyswarm.compat.sko.PSO import PSO
from cyswarm.compat.sko.tools import set_run_mode

LB, UB = [-5, -5], [5, 5]


@pytest.fixture(autouse=True)
def seeded():
    np.random.seed(0)


def test_pyswarm_result_serves_both_eras(capsys):
    result = pickle.loads(pickle.dumps(pso(sphere, LB, UB)))
    x, value = result
    assert x is result.x is result["x"] is result[0]
    assert value == result.fun == sphere(x) < 1e-6
    assert (result.success, result.nfev) == (True, 100 * (result.nit + 1))
    assert set(dict(result)) == {"x", "fun", "success", "message", "nit", "nfev"}
    _, _, points, values = pso(sphere, bounds=[(-5, 5)] * 2, particle_output=True, intvar=[0])
    assert_array_equal(values, [sphere(point) for point in points])
    assert capsys.readouterr() == ("", "")


def test_pyswarm_constraints_and_extras():
    def fun(x, a, b):
        assert x[0] >= a
        return x @ x + b

    def above(x, a, b):
        return x[0] - a

    extras = {"args": (2,), "kwargs": {"b": 1}}
    assert pso(fun, LB, UB, [above], **extras).fun == pytest.approx(5, abs=1e-4)
    assert pso(fun, LB, UB, [lambda *a, b: -1], above, **extras).success
    hopeless = pso(sphere, LB, UB, [lambda x: -1], maxiter=3)
    assert (hopeless.fun, hopeless.success, hopeless.nfev) == (np.inf, False, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"minfunc": 9}, "minfunc"), ({"minstep": 9}, "minstep"), ({"maxiter": 2}, "Maximum")],
)
def test_pyswarm_stops(options, words):
    assert words in pso(sphere, LB, UB, **options).message
    assert pso(lambda x: 1, LB, UB, patience=3).nit == 3


def test_pyswarm_seeds_and_processes():
    first = pso(sphere, LB, UB, maxiter=3).fun
    np.random.seed(0)
    assert pso(sphere, LB, UB, maxiter=3, processes=2).fun == first
    assert pso(sphere, LB, UB, seed=1).fun == pso(sphere, LB, UB, seed=1).fun != first
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("error", [ValueError, AssertionError])
@pytest.mark.parametrize("box", [([0], [0]), ([0, 0], [1]), (None, None)])
def test_pyswarm_bad_box(box, error):
    with pytest.raises(error):
        pso(sphere, *box)


def test_sko_attributes_and_records():
    fun = Recorder()
    swarm = PSO(fun, 2, pop=10, max_iter=30, lb=-5, ub=UB)
    swarm.record_mode = True
    swarm.run()
    swarm.X[0] = 1, 1
    swarm.V[0] = swarm.w = swarm.cp = swarm.cg = 0
    x, y = swarm.run(1)
    assert (list(x), list(y), len(fun.points)) == ([1, 1], [0], 10 * 32)
    values = np.reshape(fun.values, (32, 10, 1))
    assert_array_equal(swarm.gbest_y_hist, np.minimum.accumulate(values.min(axis=1))[1:])
    assert_array_equal(swarm.pbest_y, values.min(axis=0))
    assert_array_equal(swarm.record_value["Y"], values[:-1])
    moved = np.add(swarm.record_value["X"], swarm.record_value["V"]).clip(-5, 5)
    assert_array_equal(moved.reshape(-1, 2), fun.points[10:])


def bowl(x):
    return np.sum(np.square(x), axis=-1)


@pytest.mark.parametrize("mode", ["vectorization", "multithreading", "multiprocessing", "cached"])
def test_sko_run_modes(mode):
    expected = PSO(lambda a, b: a * a + b * b, 2, max_iter=5).run()[1]
    np.random.seed(0)
    set_run_mode(bowl, mode)
    assert PSO(bowl, dim=2, max_iter=5).run()[1] == expected
    assert not multiprocessing.active_children()


def test_sko_constraints():
    limits = {"constraint_eq": [lambda x: x[0] + x[1] - 1], "constraint_ueq": [lambda x: x[0]]}
    x, y = PSO(sphere, 2, max_iter=400, lb=LB, ub=UB, **limits).run()
    assert abs(x.sum() - 1) <= 1e-6
    assert_allclose([*x, *y], [0, 1, 1], atol=0.02)
    x, y = PSO(sphere, 2, max_iter=3, constraint_ueq=[lambda x: 1]).run()
    assert (x.shape, y) == ((1, 2), np.inf)


def test_sko_precision():
    swarm = PSO(lambda x: 1, 2)
    swarm.run(precision=0.1, N=5)
    assert len(swarm.gbest_y_hist) == 5


def test_sko_steps_cannot_be_replaced():
    with pytest.raises(NotImplementedError, match="update_V"):
        type("Mine", (PSO,), {"update_V": None})
    with pytest.raises(NotImplementedError, match="register"):
        PSO(sphere, 2).register("update_X", print)
