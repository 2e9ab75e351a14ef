"""The turns of `auto`, read from its trace. Each test fails without the part that it names."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import BOX, sphere, state

from cyswarm import Swarm
from cyswarm.benchmarks import get
from cyswarm.methods import Auto

RUGGED = get("rastrigin", 6, shift=1, rotate=1)
BOWL = get("sphere", 6, shift=1)


def turns_of(fun, bounds=None, rng=1, **options):
    """The turns that had a batch, each with its batches, and the best and C that it began with."""
    swarm, turns = Swarm(bounds or fun, rng=rng, **options), []
    while not swarm.done:
        points = swarm.ask()
        if (number := swarm._run.trace()[-1]["number"]) == len(turns):
            shape = state(swarm)["rule"]["gaussian.C"].copy()
            turns.append(SimpleNamespace(batches=[], best=swarm.result.fun, C=shape))
        swarm.tell([fun(x) for x in points] if bounds else fun(points))
        turns[number].batches.append(points)
        (entry,) = (turn for turn in swarm._run.trace()[-2:] if turn["number"] == number)
        vars(turns[number]).update(entry, points=swarm.result.ntried - entry["opened"])
    return turns


def of_kind(kind, turns):
    return [turn for turn in turns if turn.kind == kind]


def kinds(turns):
    return [turn.kind for turn in turns]


@pytest.fixture(scope="module")
def rugged():
    return turns_of(RUGGED, maxfev=60_000)


def test_the_trace_accounts_for_every_point(rugged):
    assert [turn.number for turn in rugged] == list(range(len(rugged)))
    assert all(turn.points == sum(map(len, turn.batches)) for turn in rugged)
    assert all(turn.size == len(turn.batches[0]) for turn in rugged[:-1])
    assert "open" not in {turn.ending for turn in rugged[:-1]}


def test_the_trace_keeps_the_latest_turns():
    swarm = Swarm(BOX, maxfev=5000, rng=1)
    while not swarm.done:
        swarm.tell(np.zeros(len(swarm.ask())))
    numbers = [turn["number"] for turn in swarm._run.trace()]
    assert numbers == list(range(numbers[0], numbers[0] + 64))
    assert numbers[0] > 0


def test_a_slow_scout_pauses_for_the_swarm_and_then_goes_on():
    _, scout, swarm, refine, *_ = turns_of(get("rosenbrock", 10, rotate=1), maxfev=20_000)
    assert (scout.kind, scout.ending, swarm.kind) == ("scout", "paused", "swarm")
    assert 0.03 < swarm.opened / 20_000 < 0.032
    assert refine.kind == "refine"
    assert refine.reach <= 3e-3 * (1 + 1e-9)
    np.testing.assert_array_equal(refine.C, swarm.C)  # as the scout left it
    assert not np.array_equal(refine.C, scout.C)


def test_a_scout_that_has_arrived_is_left_to_finish():
    scout = turns_of(BOWL, maxfev=30_000)[1]
    assert scout.ending != "paused"
    assert scout.points > 0.04 * 30_000


def test_the_swarm_runs_once_and_shrinks(rugged):
    (swarm,) = of_kind("swarm", rugged)
    sizes = [len(batch) for batch in swarm.batches]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] == int(0.5 * (60_000 - swarm.opened) / (9 * 26)) > 1.5 * sizes[-1]


def test_the_swarm_ends_with_its_share():
    noise = np.random.default_rng(0)
    turns = turns_of(lambda x: noise.random(), BOX, maxfev=6000, method=Auto(swarm=0.3))
    (swarm,) = of_kind("swarm", turns)
    assert swarm.ending == "spent"
    assert swarm.points == pytest.approx(0.3 * (6000 - swarm.opened), rel=0.02)


def test_a_small_budget_has_no_swarm():
    assert "swarm" not in kinds(turns_of(RUGGED, maxfev=4800))


def test_equalities_put_the_swarm_first():
    line = {"type": "eq", "fun": lambda x: x[0] - x[1]}
    relaxed = turns_of(sphere, BOX, constraints=line, maxfev=5000)[1]
    assert relaxed.kind == "relaxed"
    assert 0.5 < relaxed.points / 5000 <= 0.7  # the slack is gone at 80% of its share


def test_each_new_best_is_refined_and_swept():
    problems = get("schwefel_2_26", 8), RUGGED
    runs = [turns_of(problem, maxfev=100_000) for problem in problems]
    after_gains = {(a.kind, b.kind) for turns in runs for a, b in pairwise(turns) if a.gained}
    assert {b for a, b in after_gains if a in ("swarm", "sweep")} == {"refine"}
    assert {b for a, b in after_gains if a in ("small", "large", "refine")} == {"sweep"}
    assert all(turn.reach <= 3e-3 * (1 + 1e-9) for turn in of_kind("refine", runs[0]))


def test_an_x0_that_nothing_beats_is_refined_finely():
    def well(x):
        return min(sphere(x) + 1, 1e4 * np.sum((x + 3) ** 2))

    turns = turns_of(well, BOX, x0=[-3, -3, -2.995], maxfev=3000)
    assert of_kind("refine", turns)[0].reach == pytest.approx(1e-5)


def test_large_restarts_double_while_the_budget_allows():
    turns = turns_of(BOWL, maxfev=200_000, method=Auto(swarm=0))
    small, large = of_kind("small", turns), of_kind("large", turns)
    assert {turn.size for turn in small} == {9}
    assert [turn.size for turn in large[:3]] == [12 * 9, 24 * 9, 40 * 6]
    assert all(turn.size <= max((200_000 - turn.opened) / 180, 9) for turn in large)


def test_restarts_vary_their_width():
    turns = turns_of(BOWL, maxfev=200_000, method=Auto(swarm=0))
    for kind, widest, span in [("small", 0.2, 2), ("large", 0.13, 1)]:
        depths = np.log([widest / turn.reach for turn in of_kind(kind, turns)])
        assert 0 <= depths.min() < span / 2 < depths.max() <= span


@pytest.mark.parametrize(("problem", "last_holder"), [(BOWL, "small"), (RUGGED, "large")])
def test_the_holder_of_the_best_has_a_tripled_share(problem, last_holder):
    spent, holder = {"small": 0, "large": 0}, "small"
    for turn in turns_of(problem, maxfev=150_000, method=Auto(swarm=0)):
        if turn.kind in spent:
            shares = {"small": 2, "large": 3} | {holder: {"small": 6, "large": 9}[holder]}
            assert turn.kind == min(spent, key=lambda kind: (spent[kind] + 1) / shares[kind])
        if (kind := turn.kind.replace("scout", "small")) in spent:
            spent[kind] += turn.points
            holder = kind if turn.gained else holder
    assert holder == last_holder


def test_a_restart_that_cannot_catch_up_ends_early(rugged):
    small = of_kind("small", rugged)[:-1]
    assert {turn.ending for turn in small} == {"lagging"}
    for turn in small:  # its values differ by a tenth of its lag, not by the usual thousandth
        spread = np.ptp(RUGGED(turn.batches[-1]))
        assert 0.01 < spread / (RUGGED(np.vstack(turn.batches)).min() - turn.best) < 0.1


def test_a_restart_that_finds_the_best_again_ends_there():
    assert of_kind("small", turns_of(BOWL))[0].ending == "refound"


def test_a_gaussian_that_stops_gaining_ends():
    noise = np.random.default_rng(0)
    scout = turns_of(lambda x: noise.random(), BOX, maxfev=3000, method=Auto(swarm=0))[1]
    assert scout.ending == "stalled"


def test_runs_that_agree_need_only_small_restarts():
    assert kinds(turns_of(BOWL)) == ["scatter", "scout", "sweep", *["small"] * 4]


def test_constraints_bring_the_swarm_even_so():
    assert "swarm" in kinds(turns_of(sphere, BOX, constraints=lambda x: x[0]))


def test_agreement_on_a_plateau_takes_300_points_per_variable():
    assert 900 <= sum(turn.points for turn in turns_of(lambda x: 1.0, BOX)) < 1100


def test_integers_keep_moving_while_the_reals_converge():
    options = {"integrality": [1, 0, 0], "maxfev": 3000, "method": Auto(swarm=0)}
    scout = turns_of(sphere, BOX, **options)[1]
    late = np.vstack(scout.batches[len(scout.batches) // 2 :])
    assert np.ptp(late[:, 1]) < 1e-2
    assert np.ptp(late[:, 0]) >= 1


def test_integers_that_keep_moving_do_not_keep_a_turn_open():
    """The better half of a batch agrees, although some others try a neighbouring integer."""
    options = {"integrality": [1, 1, 0], "n_particles": 200, "method": Auto(swarm=0)}
    scout = turns_of(lambda x: 1 + sphere(x), BOX, maxfev=20_000, **options)[1]
    assert scout.ending == "settled"
    assert np.ptp(scout.batches[-1][:, :2]) >= 1


def test_refining_does_not_give_up_for_its_lag(rugged):
    assert {turn.ending for turn in of_kind("refine", rugged)} == {"refound"}


def test_a_gaussian_is_never_wider_than_half_the_box():
    swarm, reaches = Swarm(BOX, maxfev=3000, method=Auto(swarm=0), rng=1), []
    rule = state(swarm)["rule"]
    while not swarm.done:  # the farther from the mean the better, which widens it
        swarm.tell(-np.abs(swarm.ask() - rule["gaussian.m"]).sum(axis=1))
        reaches.append(rule["gaussian.sigma"][0] * rule["gaussian.C"].max() ** 0.5)
    assert max(reaches) == pytest.approx(0.5)


def test_a_sweep_that_gains_grows_more_patient():
    problem = get("rastrigin", 10, shift=1)
    sweep = of_kind("sweep", turns_of(problem, maxfev=20_000, method=Auto(swarm=0)))[0]
    gaining = problem(np.vstack(sweep.batches)).argmin()
    assert sweep.points - gaining == pytest.approx(min(300 + 3 * gaining, 4000), abs=50)
