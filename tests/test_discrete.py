"""`auto` on integers, and on plateaus."""

import pickle
from itertools import product

import numpy as np
import pytest
from helpers import BOX, Recorder, assert_same, sphere
from hypothesis import given, settings
from hypothesis import strategies as st

from cyswarm import Swarm, minimize
from cyswarm.methods import Auto


@settings(max_examples=60)
@given(
    tops=st.lists(st.integers(0, 6), min_size=1, max_size=4),
    n_particles=st.sampled_from([None, 2, 13]),
    rng=st.integers(0, 99),
)
def test_a_small_space_is_tried_once_and_whole(tops, **options):
    fun, box = Recorder(lambda x: np.sin(x @ x + x[0])), [(-1, top - 1) for top in tops]
    r = minimize(fun, box, integrality=True, maxfev=10**4, **options)
    grid = sorted(product(*(range(low, high + 1) for low, high in box)))
    assert sorted(map(tuple, fun.points)) == grid
    assert (r.status, r.success, r.fun) == ("exhausted", True, min(fun.values))


def test_a_large_space_repeats_no_point_across_saves():
    box, fun = [(0, 1)] * 40 + [(-(10**9), 10**9)] * 3, Recorder()
    swarm = Swarm(box, integrality=True, maxfev=4000, rng=1)
    while not swarm.done:
        swarm.tell([fun(x) for x in swarm.ask()])
        if swarm.result.nit % 50 == 0:
            swarm = pickle.loads(pickle.dumps(swarm))
    assert len(np.unique(fun.points, axis=0)) == 4000
    assert_same(swarm.result, minimize(sphere, box, integrality=True, maxfev=4000, rng=1))


def test_a_large_space_converges_without_a_budget():
    r = minimize(sphere, [(-50, 50)] * 4, integrality=True, rng=1)
    assert (r.status, r.fun, r.nfev < 15_000) == ("converged", 0, True)


def test_noise_allows_repeats():
    assert minimize(sphere, [(0, 3)] * 2, integrality=True, noisy=True, maxfev=200).nfev == 200


def test_steps_are_flips_and_swaps():
    swarm, changes = Swarm([(0, 1)] * 60, integrality=True, rng=1), set()
    weights = np.arange(60) - 30.5
    for _ in range(60):
        points, parent = swarm.ask(), swarm.result.x
        if swarm._run.trace()[-1]["kind"] == "step":
            changes |= {(abs(x - parent).sum(), abs((x - parent).sum())) for x in points}
        swarm.tell(points @ weights)
    assert {(1, 1), (2, 0), (3, 1)} <= changes


def test_steps_pack_a_knapsack():
    worth, weight = np.random.default_rng(0).integers(1, 101, (2, 60))
    best = np.zeros(701)
    for value, size in zip(worth, weight, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + value)

    def shortfall(method, rng):
        options = {"integrality": True, "maxfev": 1200, "method": method, "rng": rng}
        cost = lambda x: 100 * max(x @ weight - 700, 0) - x @ worth  # noqa: E731
        return 1 + minimize(cost, [(0, 1)] * 60, **options).fun / best[-1]

    steps, none = (
        np.mean([shortfall(m, i) for i in range(8)]) for m in (Auto(), Auto(steps=False))
    )
    assert steps < 0.04 < none


@pytest.mark.parametrize("seed", range(8))
def test_a_flat_penalty_is_not_convergence(seed):
    r = minimize(lambda x: sphere(x - 1) if sphere(x - 1) < 2.25 else 1e10, [(-5, 5)] * 5, rng=seed)
    assert r.fun < 1e-12 or r.status == "maxfev"


def test_nor_is_a_plateau_that_every_run_descends_to():
    assert minimize(lambda x: max(sphere(x), 9), BOX, rng=1).status == "maxfev"


def test_but_a_small_flat_bottom_is():
    r = minimize(lambda x: sphere(x.round()), [(-100, 100)] * 3, rng=1)
    assert (r.status, r.fun) == ("converged", 0)


def test_the_reals_follow_a_step_of_an_integer():
    """Each whole n has its own narrow band of x, so no step of n alone is feasible."""

    def band(x):
        return 0.01 - (x[1] - x[0]) ** 2

    options = {"integrality": [True, False], "constraints": band, "maxfev": 3000}
    for rng in range(5):
        swarm = Swarm([(0, 200)] * 2, rng=rng, method=Auto(small=0, large=0, swarm=0), **options)
        while not swarm.done:
            swarm.tell([(x[0] - 70) ** 2 + 0.1 * x[1] for x in swarm.ask()])
        assert swarm.result.fun == pytest.approx(6.99)
