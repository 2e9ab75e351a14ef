"""The turns of `auto`, read from its trace. Each test fails without the part that it names."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import BOX, sphere, state

from cyswarm import Swarm, minimize
from cyswarm._evaluate.objective import Objective, evaluate
from cyswarm.benchmarks import get
from cyswarm.methods import Auto

RUGGED = get("rastrigin", 6, shift=1, rotate=1)
BOWL = get("sphere", 6, shift=1)
GAUSSIANS = Auto(swarm=0, descent=False, model=False, log_axes=False)


def turns_of(fun, bounds=None, rng=1, **options):
    """The turns that had a batch, each with its batches, and the best and C that it began with."""
    swarm, turns = Swarm(bounds or fun, rng=rng, **options), []
    trace = swarm._run.trace()
    while not swarm.done:
        points = swarm.ask()
        if (number := trace[-1]["number"]) == len(turns):
            shape = state(swarm)["rule"]["gaussian.C"].copy()
            turns.append(SimpleNamespace(batches=[], best=swarm.result.fun, C=shape))
        swarm.tell([fun(x) for x in points] if bounds else fun(points))
        turns[number].batches.append(points)
        trace = swarm._run.trace()
        (entry,) = (turn for turn in trace[-2:] if turn["number"] == number)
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
    assert all(abs(turn.size - len(turn.batches[0])) <= 1 for turn in rugged[:-1])
    assert "open" not in {turn.ending for turn in rugged[:-1]}


def test_the_trace_keeps_the_latest_turns():
    swarm = Swarm(BOX, maxfev=2000, rng=1)
    while not swarm.done:
        swarm.tell(np.zeros(len(swarm.ask())))
    numbers = [turn["number"] for turn in swarm._run.trace()]
    assert numbers == list(range(numbers[0], numbers[0] + 64))
    assert numbers[0] > 0


def test_a_smooth_function_is_descended_at_once():
    _, scout, descend, hop, *_ = turns_of(get("rosenbrock", 10, rotate=1), maxfev=20_000)
    assert (scout.kind, scout.ending, len(scout.batches)) == ("scout", "paused", 1)
    assert (descend.kind, descend.ending, hop.kind) == ("descend", "settled", "hop")


def test_a_longer_run_starts_as_a_shorter_one():
    short, long = (turns_of(RUGGED, maxfev=budget) for budget in (48_000, 200_000))
    assert [(t.kind, t.points, t.best) for t in short[1:7]] == [
        (t.kind, t.points, t.best) for t in long[1:7]
    ]


def test_descents_have_a_head_start_unless_they_give_way():
    smooth = turns_of(RUGGED, maxfev=6000)
    hops = smooth[3 : kinds(smooth).index("widen")]
    assert set(kinds(hops)) == {"hop"}
    assert sum(t.points for t in hops[:-1]) < 25 * 6 <= sum(t.points for t in hops)
    assert kinds(turns_of(get("step", 6, shift=1), maxfev=6000))[2:4] == ["descend", "widen"]


def test_under_constraints_descents_come_first_for_longer():
    turns = turns_of(sphere, BOX, constraints=lambda x: -x[0], maxfev=6000)
    assert of_kind("widen", turns)[0].opened > 300 * 3


def test_a_gaussian_that_leads_hands_over_and_goes_on_if_the_descent_gives_way():
    turns = turns_of(get("schwefel_2_21", 8, shift=1), maxfev=6000, method=Auto(model=False))
    assert all(turn.ending != "settled" for turn in of_kind("descend", turns))
    turns = turns_of(lambda x: sphere(x.round(5)), BOX, maxfev=3000)
    widen, descend, refine = turns[kinds(turns).index("widen") :][:3]
    assert (widen.ending, descend.ending, refine.kind) == ("paused", "flat", "refine")
    np.testing.assert_array_equal(refine.C, descend.C)  # as the wide one left it
    assert refine.reach < 1e-3


def test_a_smooth_minimum_needs_no_refining_but_a_kink_does():
    assert "refine" not in kinds(turns_of(BOWL, maxfev=5000))
    kinked = turns_of(lambda x: np.abs(x - 1).sum(), BOX, maxfev=5000)
    assert of_kind("refine", kinked)[0].ending != "lagging"
    assert of_kind("refine", kinked)[0].reach <= 3e-3 * (1 + 1e-9)


def test_patience_does_not_end_in_the_first_valley():
    assert turns_of(RUGGED, patience=30)[1].ending != "paused"


def test_the_swarm_runs_once_late_and_shrinks(rugged):
    (swarm,) = of_kind("swarm", rugged)
    sizes = [len(batch) for batch in swarm.batches]
    assert sizes == sorted(sizes, reverse=True)
    assert swarm.opened >= 0.29 * 60_000
    assert sizes[0] == pytest.approx(0.5 * 60_000 / (11 * 26), abs=2)
    assert sizes[0] > 1.5 * sizes[-1]


def test_the_swarm_ends_with_its_share():
    noise = np.random.default_rng(0)
    turns = turns_of(lambda x: noise.random(), BOX, maxfev=6000, method=Auto(swarm=0.3))
    (swarm,) = of_kind("swarm", turns)
    assert swarm.ending == "spent"
    assert swarm.points == pytest.approx(0.3 * 6000, rel=0.05)


def test_a_long_restart_makes_way_so_that_the_swarm_gets_its_share():
    turns = turns_of(get("rastrigin", 10, shift=1, rotate=1), maxfev=9000)
    (swarm,) = of_kind("swarm", turns)
    assert turns[swarm.number - 1].ending == "spent"
    assert swarm.opened == pytest.approx(0.47 * 9000, rel=0.03)


def test_a_small_budget_has_no_swarm():
    assert "swarm" not in kinds(turns_of(RUGGED, maxfev=4700))


def test_the_swarm_meets_equalities_that_the_descent_cannot():
    stairs = {"type": "eq", "fun": lambda x: (x[0] ** 2 + x[1] ** 2).round(3) - 8}
    swarm, slacks = Swarm(BOX, constraints=stairs, maxfev=1100, rng=1), {}
    while not swarm.done:
        batch = swarm._run.issue()
        slacks.setdefault(swarm._run.trace()[-1]["kind"], batch.slack)
        swarm._run.accept(
            None, evaluate(Objective(sphere), swarm._run.constraints, *batch[2:], batch.points)
        )
    assert "sweep" not in slacks
    assert slacks["scout"] == 0 < 1 < slacks["swarm"]
    assert swarm.result.success


def test_each_new_best_is_descended_and_swept():
    problems = get("schwefel_2_26", 8), RUGGED
    runs = [turns_of(problem, maxfev=100_000) for problem in problems]
    after_gains = {(a.kind, b.kind) for turns in runs for a, b in pairwise(turns[6:]) if a.gained}
    assert {b for a, b in after_gains if a in ("swarm", "sweep", "large")} == {"descend"}
    assert {b for a, b in after_gains if a == "descend"} - {"refine"} == {"sweep"}


def test_an_x0_that_nothing_beats_is_refined_finely():
    def well(x):
        return min(sphere(x) + 1, 1e4 * np.sum((x + 3) ** 2))

    turns = turns_of(well, BOX, x0=[-3, -3, -2.995], maxfev=3000, method=Auto(descent=False))
    assert of_kind("refine", turns)[0].reach == pytest.approx(1e-5)


@pytest.fixture(scope="module")
def restarts():
    return turns_of(BOWL, maxfev=200_000, method=Auto(swarm=0))


def test_large_restarts_grow_while_the_budget_allows(restarts):
    small, large = of_kind("small", restarts), of_kind("large", restarts)
    assert {turn.size for turn in small} == {9}
    assert [turn.size for turn in large[:2]] == [12 * 9, 40 * 6]
    assert all(turn.size <= max((200_000 - turn.opened) / 180, 9) for turn in large)


def test_restarts_vary_their_width(restarts):
    for kind, widest, span in [("small", 0.2, 2), ("large", 0.11, 1)]:
        depths = np.log([widest / turn.reach for turn in of_kind(kind, restarts)])
        assert 0 <= depths.min() < span / 2 < depths.max() <= span


@pytest.mark.parametrize(("problem", "last_holder"), [(BOWL, "small"), (RUGGED, "large")])
def test_the_holder_of_the_best_has_a_tripled_share(problem, last_holder):
    spent, holder = {"small": 0, "large": 0}, "small"
    for turn in turns_of(problem, maxfev=150_000, method=GAUSSIANS):
        if turn.kind in spent:
            shares = {"small": 2, "large": 3} | {holder: {"small": 6, "large": 9}[holder]}
            assert turn.kind == min(spent, key=lambda kind: (spent[kind] + 1) / shares[kind])
        if (kind := turn.kind.replace("scout", "small")) in spent:
            spent[kind] += turn.points
            holder = kind if turn.gained else holder
    assert holder == last_holder


def share_of(kind, turns):
    return sum(turn.points for turn in turns if kind in turn.kind) / sum(t.points for t in turns)


def test_descents_that_give_way_lose_their_share():
    options = {"maxfev": 60_000, "method": Auto(swarm=0, log_axes=False)}
    stepped = turns_of(get("step", 6, shift=1), **options)
    assert share_of("hop", stepped) < 0.02 < 0.1 < share_of("hop", turns_of(BOWL, **options))


def test_log_axes_get_more_where_a_range_starts_at_0():
    boxes = [(1, 5)] * 3, [(-5, 5)] * 3, [(0, 5)] * 3
    runs = [turns_of(sphere, box, maxfev=30_000, method=Auto(swarm=0)) for box in boxes]
    none, some, many = (share_of("log", turns) for turns in runs)
    assert none == 0 < some < 0.1 < 0.15 < many
    starts = [turn.batches[0][0] for turn in of_kind("log hop", runs[2])]
    samples = np.vstack([turn.batches[0] for turn in of_kind("log small", runs[2])])
    assert np.median(starts) < 0.5
    assert np.median(samples) < 0.5


def test_a_restart_that_cannot_catch_up_ends_early():
    small = of_kind("small", turns_of(RUGGED, maxfev=60_000, method=GAUSSIANS))[:-1]
    assert {turn.ending for turn in small} == {"lagging"}
    for turn in small:  # its values differ by a tenth of its lag, not by the usual thousandth
        spread = np.ptp(RUGGED(turn.batches[-1]))
        assert 0.01 < spread / (RUGGED(np.vstack(turn.batches)).min() - turn.best) < 0.1


def test_so_does_a_descent(rugged):
    endings = [turn.ending for turn in of_kind("hop", rugged)]
    assert endings.count("lagging") > len(endings) / 2


def test_a_restart_that_finds_a_smooth_best_again_ends_in_its_valley():
    widen = of_kind("widen", turns_of(BOWL, method=Auto(model=False)))[0]
    assert widen.ending == "refound"
    assert BOWL(widen.batches[-1]).min() > 1e-4


def test_a_gaussian_that_stops_gaining_ends():
    noise = np.random.default_rng(0)
    scout = turns_of(lambda x: noise.random(), BOX, maxfev=3000, method=GAUSSIANS)[1]
    assert scout.ending == "stalled"


def test_runs_that_agree_need_only_small_restarts():
    turns = turns_of(BOWL)
    assert set(kinds(turns)) == {"scatter", "scout", "descend", "hop", "widen", "sweep", "small"}
    assert 600 <= sum(turn.points for turn in turns) < 1000


def test_runs_that_have_disagreed_need_more_points():
    assert sum(turn.points for turn in turns_of(get("goldstein_price"), rng=2)) >= 1200


def test_integers_keep_moving_while_the_reals_converge():
    options = {"integrality": [1, 0, 0], "maxfev": 3000, "method": GAUSSIANS}
    scout = turns_of(sphere, BOX, **options)[1]
    late = np.vstack(scout.batches[len(scout.batches) // 2 :])
    assert np.ptp(late[:, 1]) < 1e-2
    assert np.ptp(late[:, 0]) >= 1


def test_integers_that_keep_moving_do_not_keep_a_turn_open():
    """The better half of a batch agrees, although some others try a neighbouring integer."""
    options = {"integrality": [1, 1, 0], "n_particles": 200, "method": GAUSSIANS}
    scout = turns_of(lambda x: 1 + sphere(x), BOX, maxfev=20_000, **options)[1]
    assert scout.ending == "settled"
    assert np.ptp(scout.batches[-1][:, :2]) >= 1


def test_the_tip_of_a_cone_does_not_pass_for_a_smooth_minimum():
    for rng in range(4):
        turns = turns_of(lambda x: 1 + np.linalg.norm(x - 1), [(-5, 5)] * 2, rng, maxfev=1500)
        assert of_kind("descend", turns)[0].ending != "settled"
        assert of_kind("refine", turns)


def test_a_gaussian_is_never_wider_than_half_the_box():
    swarm, reaches = Swarm(BOX, maxfev=3000, method=GAUSSIANS, rng=1), []
    rule = state(swarm)["rule"]
    while not swarm.done:  # the farther from the mean the better, which widens it
        swarm.tell(-np.abs(swarm.ask() - rule["gaussian.m"]).sum(axis=1))
        reaches.append(rule["gaussian.sigma"][0] * rule["gaussian.C"].max() ** 0.5)
    assert max(reaches) == pytest.approx(0.5)


def test_a_sweep_that_gains_grows_more_patient():
    problem = get("rastrigin", 10, shift=1)
    sweep = of_kind("sweep", turns_of(problem, maxfev=20_000, method=GAUSSIANS))[0]
    gaining = problem(np.vstack(sweep.batches)).argmin()
    assert sweep.points - gaining == pytest.approx(min(300 + 3 * gaining, 4000), abs=50)


def test_the_model_saves_evaluations_only_where_it_ranks_well():
    def points(fun, model):
        method = Auto(descent=False, model=model)
        return minimize(fun, target=1e-8, maxfev=9000, method=method, rng=1).nfev

    ellipsoid = get("elliptic", 6, shift=1, rotate=1)
    assert points(ellipsoid, True) < 0.8 * points(ellipsoid, False)
    swarm, noise = Swarm(BOX, method=Auto(descent=False), rng=1), np.random.default_rng(0)
    trusts = []
    for _ in range(40):
        swarm.tell(noise.random(len(swarm.ask())))
        trusts.append(state(swarm)["rule"]["model.state"]["trust"].item())
    assert abs(np.mean(trusts)) < 0.15
