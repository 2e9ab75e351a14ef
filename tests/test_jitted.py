"""Numba `njit` functions in the loop that holds no GIL. Calls from Python are the reference."""

import sys
from functools import partial

import numba
import numpy as np
import pytest
from helpers import BOX, assert_same

import cyswarm
from cyswarm._evaluate.jitted import jitted
from cyswarm.study import _compare

run = partial(cyswarm.minimize, bounds=BOX, method="pso", maxiter=20, rng=1)
TABLE = np.arange(12.0).reshape(3, 4) / 7


def through_python(fun):
    return lambda *arguments: fun(*arguments)


def python_calls(fun, work):
    """How often Python code or Numba's dispatcher was entered for `fun`."""
    calls = []
    sys.setprofile(lambda frame, event, _: calls.append(frame.f_code is fun.py_func.__code__))
    try:
        work()
    finally:
        sys.setprofile(None)
    return sum(calls)


@numba.njit
def weighted(x, centre, power=2):
    return np.sum(np.abs(x - centre) ** power)


@numba.njit
def tabled(x, table, more):
    (scale, row), flag, nothing = more
    return np.sum((x - table[:, row]) ** 2) * scale.real + flag + (nothing is None)


@numba.njit
def counting(x, calls):
    calls[0] += 1
    if calls[0] == calls[1]:
        raise ArithmeticError("too far", x[0])
    return int(100 * abs(x[0]))


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("fun", "args"),
    [
        (weighted, (TABLE[:, 1],)),
        (weighted, (read_only(TABLE[0, :3]), np.float32(1.5))),
        (tabled, (np.asfortranarray(TABLE), ((2j + 3, np.int8(2)), True, None))),
    ],
)
def test_it_runs_without_python_and_gives_the_same(fun, args):
    expected = run(through_python(fun), args=args)
    assert python_calls(fun, lambda: assert_same(run(fun, args=args), expected)) == 0
    assert python_calls(fun, lambda: assert_same(run(fun, args=args, threads=2), expected)) == 0
    assert python_calls(fun, lambda: run(fun, args=args, keep_positions=True)) > 800


def test_other_values_and_sizes_need_no_new_wrapper():
    wrapper = jitted(weighted, (TABLE[:, 1],))._wrapper
    column = np.linspace(1, -1, 10)[::-2]
    assert jitted(weighted, (column,))._wrapper is wrapper
    found = run(weighted, bounds=[(-5, 5)] * 5, args=(column,), maxiter=300)
    np.testing.assert_allclose(found.x, column, atol=1e-6)


def test_it_writes_to_its_own_args_and_then_gets_one_thread():
    calls = np.array([0, -1])
    assert run(counting, args=(calls,), threads=2, maxiter=2000).nfev == calls[0] == 80_040
    assert not jitted(counting, (calls,)).is_reentrant
    assert jitted(weighted, (TABLE[:, 1],)).is_reentrant


def test_random_numbers_keep_it_on_the_thread_that_was_seeded():
    assert not jitted(numba.njit(lambda x: x[0] + np.random.rand()), ()).is_reentrant


def test_its_exception_reaches_the_caller_or_is_skipped():
    with pytest.raises(ArithmeticError, match="too far") as caught:
        run(counting, args=(np.array([0, 100]),))
    assert caught.value.result.nfev == 99
    results = (
        run(fun, args=(np.array([0, 100]),), on_error="skip")
        for fun in (counting, through_python(counting))
    )
    ours, expected = results
    assert_same(ours, expected)
    assert (ours.nfail, ours.message) == (1, expected.message)


def test_what_the_loop_cannot_call_goes_through_python():
    named = numba.njit(lambda x, name: x[0] ** 2 + len(name))
    assert run(named, args=("four",)).fun == pytest.approx(4, abs=1e-3)
    with pytest.raises(TypeError, match="real number"):
        run(numba.njit(lambda x: x[0] * 1j))
    with pytest.raises(numba.TypingError):
        run(numba.njit(lambda x: x.no_such_thing))


def test_a_recompiled_function_is_not_stale():
    names = {"shift": 1.0}
    fun = numba.njit(eval("lambda x: (x[0] - shift) ** 2", names))
    assert run(fun, maxiter=200).x[0] == pytest.approx(1)
    names["shift"] = 2.0
    fun.recompile()
    assert run(fun, maxiter=200).x[0] == pytest.approx(2)


@numba.njit
def fences(x, count):
    return 1 + np.arange(count) * 1e-3 - x[0] - x[1] ** 2


@pytest.mark.parametrize("method", ["pso", "auto"])
@pytest.mark.parametrize("count", [2, 700])  # the second outgrows the room for its values
def test_constraints_with_args_and_several_values(method, count):
    call = partial(run, weighted, args=(TABLE[:, 1] + 0,), method=method, polish=True)
    limit = {"type": "ineq", "fun": fences, "args": (count,)}
    expected = call(constraints=limit, keep_positions=True)
    assert python_calls(fences, lambda: assert_same(call(constraints=limit), expected)) == 0
    assert_same(call(constraints=limit, threads=2), expected)
    assert_same(call(constraints=limit | {"fun": through_python(fences)}), expected)
    assert expected.nfev < expected.ntried


def test_a_study_takes_all_cores_only_for_code_that_can_share_them(monkeypatch):
    sizes, open_crew = [], _compare.open_crew
    monkeypatch.setattr(_compare, "available_threads", lambda: 3)
    monkeypatch.setattr(
        _compare,
        "open_crew",
        lambda job, size, *rest, **more: sizes.append(size) or open_crew(job, size, *rest, **more),
    )
    study = partial(cyswarm.compare, "pso", runs=4, maxiter=20, rng=1)
    compiled = numba.cfunc("float64(intc, CPointer(float64))")(lambda n, x: x[0])
    ours = study({"f": (weighted, BOX)}, args=(TABLE[:, 1],))
    expected = study({"f": (through_python(weighted), BOX)}, args=(TABLE[:, 1],))
    study((counting, BOX), args=(np.array([0, -1]),))
    study((compiled, BOX))
    study((compiled, BOX), constraints=lambda x: x[1])
    assert sizes == [3, 1, 1, 3, 1]
    np.testing.assert_array_equal(ours.values, expected.values)
