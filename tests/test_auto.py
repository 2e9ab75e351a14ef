"""The default method: its searches against plain NumPy, then what it promises."""

import numpy as np
import pytest
from helpers import BOX, Recorder, assert_same, drive, sphere, state
from numpy.testing import assert_allclose
from reference_rules import Stream

from cyswarm import Swarm, minimize
from cyswarm.benchmarks import get
from cyswarm.methods import Auto

PLAIN = Auto(descent=False, model=False)


def streams(swarm, count):
    return [Stream(state(swarm)["swarm"]["streams"], i) for i in range(count)]


def turn(swarm):
    return swarm._run.trace()[-1]["kind"]


@pytest.mark.parametrize("n", [4, 101])
def test_gaussian_follows_active_cma(n):
    """Hansen's tutorial, with a Cholesky factor for the root; only variances above 100-D."""
    size, sigma = 12, 0.2
    weights = np.log((size + 1) / 2 / np.arange(1, size + 1))
    good, bad = weights[: size // 2], weights[size // 2 :]
    mass = good.sum() ** 2 / (good @ good)
    c1, cmu = 2 / ((n + 1.3) ** 2 + mass), 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass)
    if n > 100:
        c1, cmu = c1 * (n + 2) / 3, cmu * (n + 2) / 3
    cc, cs = (4 + mass / n) / (n + 4 + 2 * mass / n), (mass + 2) / (n + mass + 3)
    bad_mass = bad.sum() ** 2 / (bad @ bad)
    bad *= min(1 + c1 / cmu, 1 + 2 * bad_mass / (mass + 2), (1 - c1 - cmu) / n / cmu) / -bad.sum()
    good /= good.sum()
    damping = 1 + cs + 2 * max(0, np.sqrt((mass - 1) / (n + 1)) - 1)

    def fun(x):
        return np.cumsum(x, axis=1) ** 2 @ np.arange(1, n + 1)

    # The start region is far from the walls, so nothing is folded.
    swarm = Swarm([(-99, 99)] * n, start=[(1, 2)] * n, n_particles=size, method=PLAIN, rng=1)
    x = swarm.ask()
    swarm.tell(fun(x))
    mean, cov, path, drift = x[fun(x).argmin()], np.eye(n), np.zeros(n), np.zeros(n)
    for _ in range(12):
        z = np.array([stream.draw("normal", n) for stream in streams(swarm, size)])
        y = z @ np.linalg.cholesky(cov).T
        x = swarm.ask()
        assert_allclose(x, mean + sigma * y, atol=1e-4)
        swarm.tell(fun(x))
        z, y = z[fun(x).argsort()], y[fun(x).argsort()]
        drift = (1 - cs) * drift + np.sqrt(cs * (2 - cs) * mass) * good @ z[: size // 2]
        length = np.linalg.norm(drift) / np.sqrt(n) / (1 - 0.22 / n)
        step = good @ y[: size // 2]
        if length < 1.4 + 2 / (n + 1):
            path = (1 - cc) * path + np.sqrt(cc * (2 - cc) * mass) * step
        scaled = weights * np.where(weights < 0, n / (z**2).sum(axis=1), 1)
        cov = (1 - c1 - cmu * weights.sum()) * cov + c1 * np.outer(path, path)
        cov += cmu * (scaled * y.T) @ y
        cov = cov if n <= 100 else np.diag(np.diag(cov))
        mean = mean + sigma * step
        sigma *= np.exp(min(cs / damping * (length - 1), 1))


def run_until(wanted, problem):
    swarm = Swarm(problem, n_particles=20, maxfev=10**5, rng=1)
    while turn(swarm) != wanted:
        swarm.tell(problem(swarm.ask()))
    return swarm


def test_difference_swarm_follows_shade():
    problem = get("rastrigin", 4, shift=1)
    low, high = problem.bounds.T
    swarm = run_until("swarm", problem)
    own = swarm.ask()
    swarm.tell(values := problem(own))
    memory = np.full((5, 2), 0.5)
    for age in range(1, 12):
        expected, rates = own.copy(), np.zeros((20, 2))
        for i, stream in enumerate(streams(swarm, 20)):
            mean_length, mean_share = stream.pick(memory)
            share, length = np.clip(mean_share + 0.1 * stream.normal(), 0, 1), 0
            while length <= 0:
                length = min(mean_length + 0.1 * stream.draw("cauchy", 1)[0], 1)
            guide, first = stream.pick(values.argsort()[:2]), stream.pick(range(20))
            second, certain = (first + stream.pick(range(1, 20))) % 20, stream.pick(range(4))
            to = own[i] + length * (own[guide] - own[i] + own[first] - own[second])
            to = np.where((to < low) | (to > high), (own[i] + to.clip(low, high)) / 2, to)
            moves = (stream.draw("uniform", 4) < share) | (np.arange(4) == certain)
            expected[i, moves], rates[i] = to[moves], (length, share)
        x = swarm.ask()
        assert_allclose(x, expected, atol=1e-11)
        swarm.tell(problem(x))
        gain = np.maximum(values - problem(x), 0)
        if gain.any():
            memory[age % 5] = gain @ rates**2 / (gain @ rates)
        own[gain > 0], values = x[gain > 0], np.minimum(values, problem(x))


def test_sweep_changes_one_variable_of_the_best():
    swarm = run_until("sweep", get("rastrigin", 4, shift=1))
    assert ((swarm.ask() != swarm.result.x).sum(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("name", "rotate"),
    [("rosenbrock", 1), ("schwefel_1_2", 1), ("ackley", 1), ("rastrigin", None)],
)
def test_solves_what_a_plain_swarm_does_not(name, rotate):
    problem = get(name, 10, shift=2, rotate=rotate)
    result = minimize(problem, maxfev=50_000, rng=1)
    assert (result.nfev, result.status) == (50_000, "maxfev")
    assert result.fun - problem.optimum < 1e-8


def test_thousand_dimensions():
    assert minimize(get("sphere", 1000, shift=1), target=1e-3, rng=1).status == "target"


def test_without_a_budget():
    easy = minimize(sphere, BOX, rng=1)
    assert (easy.status, easy.success) == ("converged", True)
    assert easy.nfev < 1000
    assert easy.fun < 1e-20
    noise = np.random.default_rng(0)
    assert minimize(lambda x: noise.random(), BOX, rng=1).nfev == 30_000


def test_agreement_ends_a_run_with_a_budget():
    assert minimize(sphere, BOX, method=Auto(agreement=2), maxfev=10**6).status == "converged"


def test_units_and_origin_do_not_matter():
    """Powers of two change no rounding, so the whole run is the same."""
    problem, unit = get("rastrigin", 3, shift=1), 2.0 ** np.array([-20, 0, 20])
    options = {"maxfev": 20_000, "vectorized": True, "rng": 1}
    scaled = minimize(lambda x: problem(x / unit), problem.bounds * unit[:, None], **options)
    scaled.x = scaled.x / unit
    assert_same(scaled, minimize(problem, **options))
    assert minimize(lambda x: problem(x - 1e4), problem.bounds + 1e4, **options).fun < 1e-9


def test_minimum_on_a_wall_and_in_a_very_wide_box():
    assert_allclose(minimize(np.sum, BOX, rng=1).x, -5, atol=1e-12)
    assert_allclose(minimize(sphere, [(-1e9, 1e9)] * 3, rng=1).x, 1, atol=1e-7)


def test_a_good_x0_is_refined():
    def well(x):
        return min(sphere(x) + 1, 1e4 * np.sum((x + 3) ** 2))

    assert minimize(well, BOX, x0=[-3, -3, -2.995], maxfev=3000, rng=1).fun < 1e-12


def test_mixed_integers():
    centre = np.linspace(-7.2, 8.2, 12)
    integral = np.arange(12) % 2 == 0
    r = minimize(lambda x: np.sum((x - centre) ** 2), [(-20, 20)] * 12, integrality=integral, rng=1)
    assert_allclose(r.x, np.where(integral, centre.round(), centre), atol=1e-6)


@pytest.mark.parametrize(
    ("options", "sizes"),
    [({"n_particles": 24, "maxfev": 24_000}, {24}), ({"maxiter": 600}, {40})],
)
def test_batches_keep_a_size_that_is_asked_for(options, sizes):
    result = minimize(get("rastrigin", 3), keep_positions=True, rng=1, **options)
    assert {len(batch) for batch in result.positions} == sizes


@pytest.mark.parametrize("constraints", [(), {"type": "eq", "fun": lambda x: x[0] - x[1]}])
def test_every_turn_survives_saving(tmp_path, constraints):
    problem = get("rastrigin", 3, shift=1)
    options = {"maxfev": 15_000, "rng": 1, "constraints": constraints}
    fun = Recorder(problem)
    swarm, turns = Swarm(problem, **options), set()
    while len(turns) < 8:
        swarm.tell([fun(x) for x in swarm.ask()])
        if turn(swarm) not in turns or swarm.result.nit % 100 == 0:
            turns.add(turn(swarm))
            swarm.save(tmp_path / "run.npz")
            swarm = Swarm.load(tmp_path / "run.npz", constraints=constraints)
        if swarm.done:
            break
    assert len(turns) >= 6
    assert_same(drive(swarm, fun), minimize(problem, threads=2, **options))
    assert np.abs(fun.points).max() <= problem.bounds.max()
