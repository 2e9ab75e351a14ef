"""Every update rule against plain NumPy, step by step on the same draws."""

from dataclasses import fields

import numpy as np
import pytest
from helpers import state
from numpy.testing import assert_allclose
from reference_newer import NEWER
from reference_rules import RULES

import cyswarm
from cyswarm import methods

NAMES = [name for name in methods.names() if name != "auto"]


def having(setting):
    return [name for name in NAMES if setting in {f.name for f in fields(methods.resolve(name))}]


def bumpy(x):
    """Positive, with its minimum off the origin and near a wall, which the swarm then hits."""
    z = x - 1.7
    return 0.01 + (z**2 + 1 - np.cos(5 * z)).sum(axis=1)


def follow(name, *, n=11, dim=3, iterations=25, fun=bumpy, **settings):
    """Run the engine and the reference side by side. Returns the number of trial points."""
    bounds = np.column_stack([-3.0 - np.arange(dim), 2 + 0.1 * np.arange(dim)])
    method = type(methods.resolve(name))(**settings)
    swarm = cyswarm.Swarm(bounds, method=method, n_particles=n, maxiter=iterations, rng=n + dim)
    reference = (RULES | NEWER)[name](**settings)

    def agree(found, expected, what):
        assert_allclose(found, expected, rtol=1e-11, atol=1e-11, err_msg=f"{what} {reference.k}")

    x = swarm.ask()
    reference.begin(bounds, x, fun(x), state(swarm)["swarm"])
    swarm.tell(fun(x))
    trials, points = 0, n
    for _ in range(iterations):
        x = swarm.ask()
        points += len(x)
        agree(x, reference.step(iterations), "positions of step")
        if reference.v is not None:
            velocities = swarm._run.particles().rows("velocity")
            agree(velocities, reference.v, "velocities of step")
        reference.absorb(x, fun(x))
        swarm.tell(fun(x))
        if (point := reference.trial()) is not None:
            x = swarm.ask()
            agree(x, [point], "trial of step")
            reference.absorb_trial(x[0], fun(x)[0])
            swarm.tell(fun(x))
            trials += 1
    assert swarm.done
    assert swarm.result.fun == reference.fg
    assert swarm.result.nfev == points + trials
    return trials


@pytest.mark.parametrize(("n", "dim"), [(3, 1), (11, 3), (16, 10)])
@pytest.mark.parametrize("name", NAMES)
def test_published_settings(name, n, dim):
    follow(name, n=n, dim=dim)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("pso", {"w": (0.8, 0.3), "c1": (1, 2), "c2": 0.7, "velocity_limit": 0.05}),
        ("constriction", {"chi": 0.6, "c1": 2.8, "c2": 1.3}),
        ("sgpso", {"w": 0.6, "w_std": 0.2, "gamma": 0.4, "disturbance": (0.2, 1e-4)}),
        ("sgpso", {"c1": 1.5, "disturbance": (0.2, 1e-4)}),
        ("gdpso", {"mean": 0.2, "std": 0.1}),
        ("migration", {"groups": 3, "period": 2, "migrants": 0.5}),
        ("migration", {"groups": 20}),
        ("clpso", {"c": 1.2, "learning": (0.3, 0.9), "gap": 2}),
        ("gaussian-jump", {"eta": 0.2, "failures": 2}),
        ("bbpso-jump", {"jump": "cauchy"}),
        ("bbpso-jump", {"eta": 0.3, "failures": 1}),
        ("bbpso-jump", {"failures": 1, "restart": "gain"}),
        ("pso", {"draws": "particle"}),
        ("apso", {"draws": "particle"}),
        ("fips", {"chi": 0.6, "phi": 3}),
        ("hpso-tvac", {"c1": 1, "c2": (2, 3), "restart": 0.9}),
        ("chaotic", {"w": (0.2, 1.2), "c1": 1}),
        ("spso2011", {"w": 0.9, "c": 2}),
        ("dms-pso", {"group_size": 2, "period": 2, "final": 0.5}),
        ("dms-pso", {"group_size": 20}),
        ("hclpso", {"explorers": 0.6, "gap": 1, "learning": (0.3, 0.9), "c": 1, "c2": 2}),
        ("cso", {"phi": 0.5}),
        ("sl-pso", {"beta": 20}),
        ("gpso", {"c1": 0.2, "c2": 0.4}),
        ("qpso", {"beta": 0.7}),
        ("ippso", {"c1": 0.6, "restart": 0.2, "eta": 0.1, "evaporation": 0.5}),
    ],
)
def test_other_settings(name, settings):
    follow(name, **settings)


@pytest.mark.parametrize("topology", ["ring", "von-neumann", "random"])
@pytest.mark.parametrize("name", having("topology"))
def test_topologies(name, topology):
    follow(name, topology=topology, iterations=12)


@pytest.mark.parametrize("n", [2, 3, 7, 16, 23])
@pytest.mark.parametrize("topology", ["ring", "von-neumann", "random"])
def test_topologies_close_at_any_size(topology, n):
    follow("pso", topology=topology, n=n, iterations=12)


@pytest.mark.parametrize("boundary", ["absorb", "reflect", "wrap", "resample"])
@pytest.mark.parametrize("name", having("boundary"))
def test_boundaries(name, boundary):
    follow(name, boundary=boundary, iterations=12)


@pytest.mark.parametrize("boundary", ["clip", "absorb", "reflect", "wrap", "resample"])
def test_boundaries_with_steps_of_several_widths(boundary):
    follow("pso", boundary=boundary, c2=9, velocity_limit=None, iterations=12)


@pytest.mark.parametrize("topology", ["global", "ring", "random"])
def test_apso_mutates_a_converged_swarm(topology):
    trials = follow(
        "apso", topology=topology, threshold=2, mutation_rate=0.7, fun=lambda x: bumpy(3 * x) / 500
    )
    assert 5 < trials < 25


@pytest.mark.parametrize("boundary", ["absorb", "reflect"])
@pytest.mark.parametrize("draws", ["coordinate", "particle"])
def test_walls_with_steps_of_a_whole_width(boundary, draws):
    follow("pso", boundary=boundary, draws=draws, c1=9, c2=9, velocity_limit=1, iterations=12)


@pytest.mark.parametrize("name", ["pso", "sgpso", "cpso"])
def test_a_swarm_of_several_groups_of_blocks(name):
    follow(name, n=150, dim=13, iterations=4)


def test_sl_pso_spares_good_particles_above_100_dimensions():
    follow("sl-pso", dim=201, alpha=0.9, iterations=4)


def test_alc_pso_challenges_its_leader_with_both_outcomes():
    assert follow("alc-pso", n=4, lifespan=2, iterations=120, fun=lambda x: bumpy(x).round(1)) > 9


def test_ipso_weighs_values_that_are_not_positive():
    follow("ipso", fun=lambda x: bumpy(x) - 10)


def told_once(method, values):
    swarm = cyswarm.Swarm([(-1, 1)] * 2, method=method, n_particles=len(values), rng=1)
    first = swarm.ask()
    swarm.tell(values)
    return first, swarm.ask(), state(swarm)["rule"]


def test_sgpso_takes_nan_for_worse_than_infinity():
    values = np.arange(16.0)
    values[[2, 13]] = np.inf, np.nan
    first, second, _ = told_once("sgpso", values)
    assert_allclose(second[13], np.delete(first, 13, axis=0).mean(axis=0))


def test_a_ring_takes_nan_for_worse_than_infinity():
    *_, rule = told_once(methods.PSO(topology="ring"), [0, np.inf, np.nan, np.nan, np.nan, 1])
    assert rule["guide"][:6].tolist() == [0, 0, 1, 3, 5, 0]
