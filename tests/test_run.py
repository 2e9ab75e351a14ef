"""The ticket protocol, the options, and the invariants of the checked build."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest
from helpers import BOX, METHODS, assert_same, sphere
from hypothesis import given, settings
from hypothesis import strategies as st

from cyswarm import Swarm, compare, maximize, minimize
from cyswarm._core import core
from cyswarm._evaluate.objective import Objective, evaluate
from cyswarm._evaluate.outcomes import as_outcome
from cyswarm._run.driver import Driver
from cyswarm.benchmarks import get


def fragile(x):
    return sphere(x) if x[0] < 3 else 1 / 0


def margin(x):
    return x[1] + 2


@settings(max_examples=30)
@given(
    method=st.sampled_from(METHODS),
    constraints=st.sampled_from([(), margin]),
    finish=st.sampled_from([{}, {"polish": True}, {"noisy": True}]),
    random=st.randoms(use_true_random=True),
)
def test_order_grouping_repeats_and_saves_do_not_matter(random, finish, **options):
    options.update(finish, maxfev=150, n_particles=11, integrality=[0, 0, 1], rng=1)
    swarm, answered, objective = Swarm(BOX, **options), [], Objective(fragile, skips=True)
    while not swarm.done:
        tickets, points, *screening = swarm._run.issue()
        rows = random.sample(range(len(tickets)), random.randint(1, len(tickets)))
        outcome = evaluate(objective, swarm._run.constraints, *screening, points[rows])
        swarm = pickle.loads(pickle.dumps(swarm))
        swarm._run.accept(tickets[rows], outcome)
        answered += tickets[rows].tolist()
        swarm._run.accept(
            np.array([random.choice(answered)]), (np.array([-9.0]), None, None, {0: "late"})
        )
    expected = minimize(fragile, BOX, on_error="skip", **options)
    assert_same(swarm.result, expected)
    assert swarm.result.nfail == expected.nfail
    assert sorted(answered) == list(range(expected.ntried))


@pytest.mark.parametrize("ticket", [-1, 40, 10**12])
def test_a_ticket_that_was_not_issued_is_refused(ticket):
    run = Swarm(BOX, method="pso")._run
    with pytest.raises(ValueError, match=f"ticket {ticket} has not been issued"):
        run.accept(np.array([ticket]), as_outcome(np.zeros(1)))
    assert run.best().tried == 0


@pytest.mark.parametrize("vectorized", [False, True])
def test_skipping_and_saving_stay_on_the_fast_path(tmp_path, monkeypatch, vectorized):
    def fun(x):
        return ((x - 1) ** 2).sum(axis=-1) if x.sum() < 5 else 1 / 0

    def limit(x):
        return x[..., 1] + 2 if x.sum() > -9 else 1 / 0

    options = {"on_error": "skip", "maxfev": 900, "vectorized": vectorized, "rng": 1}
    by_tickets = [
        minimize(fun, BOX, constraints=c, keep_positions=True, **options) for c in ((), limit)
    ]
    monkeypatch.delattr(Driver, "_evaluate_batch")
    for i, constraints in enumerate([(), limit]):
        r = minimize(fun, BOX, constraints=constraints, checkpoint=tmp_path / f"{i}", **options)
        assert_same(r, by_tickets[i])
        assert (r.message, r.nfail > 0) == (by_tickets[i].message, True)


@pytest.mark.parametrize("options", [{}, {"keep_positions": True}])
def test_a_point_is_screened_just_before_it_is_valued(options):
    """So that a constraint and the objective can share one simulation."""
    screened = []

    def fun(x):
        np.testing.assert_array_equal(x, screened[-1])
        return 0.0

    limit = lambda x: screened.append(x) or x[0]  # noqa: E731
    assert 0 < minimize(fun, BOX, constraints=limit, maxiter=1, **options).nfev < len(screened)


CALLS = {
    minimize: (sphere, BOX),
    maximize: (sphere, BOX),
    Swarm: (BOX,),
    compare: ("pso", (sphere, BOX)),
}


@pytest.mark.parametrize("call", CALLS)
def test_options_are_spelled_out(call):
    parameters = inspect.signature(call).parameters
    assert (parameters["eq_tol"].default, parameters["maxfev"].default) == (1e-6, None)
    assert not [name for name in parameters if name.startswith("_") or name == "options"]
    if call is not maximize:
        text = (call.__init__ if call is Swarm else call).__doc__
        assert all(f"    {name}: " in text for name in parameters)
    with pytest.raises(
        TypeError, match=rf"{call.__name__}\(\).*'max_iter'; did you mean 'maxiter'"
    ):
        call(*CALLS[call], max_iter=3)


@pytest.mark.parametrize(("call", "option"), [(Swarm, "workers"), (compare, "method")])
def test_another_call_s_option_is_refused(call, option):
    with pytest.raises(TypeError, match=option):
        call(*CALLS[call], **{option: 1})


def test_a_study_passes_on_args_and_bounds():
    options = {"runs": 1, "maxiter": 30, "rng": 1}
    assert compare("pso", (lambda x, a: a, BOX), args=(7,), **options).values == 7
    assert compare("pso", get("sphere", 2), bounds=[(1, 2)] * 2, **options).values == 2
    with pytest.raises(TypeError, match="sphere has its own"):
        compare("pso", (sphere, BOX), bounds=BOX, **options)


@pytest.mark.parametrize("start", [Swarm, lambda *a, **k: minimize(sphere, *a, maxiter=0, **k)])
def test_a_warning_points_at_the_caller(start):
    with pytest.warns(RuntimeWarning) as caught:
        start([(-1e4, 1e4)], method="sgpso")
    assert caught[0].filename == __file__


@pytest.mark.skipif(not core.CHECKED, reason="needs the checked build")
@pytest.mark.parametrize(
    ("damage", "claim"),
    [
        ("state['position'][0, 0] = 9", "points are in the box"),
        ("state['score']['inequality'][0] = 1", "a point with a value meets the inequalities"),
        ("state['counters']['valued'] = 999", "the counts are within the budget"),
    ],
)
def test_a_broken_invariant_ends_the_process(tmp_path, damage, claim):
    code = f"""
import cyswarm
swarm = cyswarm.Swarm([(0, 1)])
state, points = swarm._run.particles().state, swarm.ask()
{damage}
swarm.tell(points[:, 0])
"""
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode
    assert f"broken invariant: {claim}" in done.stderr
