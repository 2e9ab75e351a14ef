"""What is too large is refused before memory is taken, and what is not takes little."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
from helpers import BOX, sphere
from scipy.optimize import Bounds, LinearConstraint

from cyswarm import Permutation, Real, compare, minimize, pareto
from cyswarm.benchmarks import get, suite


@contextmanager
def within(size):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("call", "pattern"),
    [
        (lambda: get("rastrigin", 20_000, rotate=1), "at most 10000, got 20000, since it is rotat"),
        (lambda: get("sphere", 10**10), "dim of sphere must be at most 10000000"),
        (lambda: minimize(sum, np.broadcast_to([0.0, 1], (10**9, 2))), "has 1000000000 variables"),
        (lambda: minimize(sum, Bounds(np.broadcast_to(0.0, 10**9), 1)), "has 1000000000 variables"),
        (lambda: minimize(sum, [Real(0, 1, size=10**9)]), "bounds has 1000000000 variables"),
        (lambda: minimize(sum, {"a": Permutation(10**9)}), "give at most 10000000"),
        (lambda: minimize(sum, BOX, n_particles=10**11), "use fewer particles"),
        (lambda: pareto(sum, BOX, n_particles=10**11), "use fewer particles"),
        (lambda: compare("pso", get("sphere"), runs=10**10), "runs=10000000000.*use fewer runs"),
    ],
)
def test_too_large(call, pattern):
    with within(2e7), pytest.raises((ValueError, MemoryError), match=pattern):
        call()


def test_a_suite_with_rotated_functions_is_refused():
    with within(1e8), pytest.raises(ValueError, match="since it is rotated"):
        suite("zou", 20_000)


def test_bounds_as_a_constraint_need_no_matrix():
    limits = Bounds(np.append(0.5, np.full(19_999, -9)), np.append(0.5, np.full(19_999, 9)))
    with within(1e8):
        r = minimize(sphere, [(-1, 1)] * 20_000, constraints=limits, method="pso", maxiter=1, rng=1)
    assert (r.success, r.x[0]) == (True, pytest.approx(0.5))


def test_a_wide_constraint_does_not_widen_the_others():
    limits = [Bounds(np.full(20_000, -9), 9), *[lambda x: 1.0] * 200]
    with within(5e7):
        r = minimize(sphere, [(-1, 1)] * 20_000, constraints=limits, method="pso", maxfev=4,
                     n_particles=2, rng=1)
    assert r.nfev == 4


@pytest.mark.parametrize("box", [BOX, [Real(0.1, 5, log=True), *BOX[1:]]])
@pytest.mark.parametrize("ends", [(2, 2), (2, 3), ([2, -5, 0], [2, 0, 0])])
def test_bounds_as_a_constraint_are_the_identity(box, ends):
    a, b = (
        minimize(sphere, box, constraints=c, maxfev=300, rng=1)
        for c in (Bounds(*ends), LinearConstraint(np.eye(3), *ends))
    )
    np.testing.assert_array_equal(a.x, b.x)
