"""`methods.Custom`, and subclasses of the built-in methods."""

import inspect
import pickle
import pydoc
import re
from dataclasses import field, fields
from pathlib import Path

import numpy as np
import pytest
from helpers import BOX, METHODS, Recorder, assert_same, drive, sphere
from stored_runs import SPACE, Remembering, above_plane, mixed

from cyswarm import Swarm, compare, maximize, methods, minimize
from cyswarm.benchmarks import get
from cyswarm.methods import PSO, Custom, Method

OPTIONS = {"method": Remembering(), "maxfev": 400, "n_particles": 9, "rng": 1}


def moving(move):
    return type("Mine", (Custom,), {"move": lambda self, s: move(s)})()


def test_move_sees_the_swarm_and_its_result_is_clipped_and_evaluated():
    seen, fun = [], Recorder(lambda x: -sphere(x))

    def move(s):
        seen.append({f.name: np.copy(getattr(s, f.name)) for f in fields(s)[:-2]})
        s.v += 1
        s.own_best[:], s.best[:], s.low[:] = 99, 99, 99  # they are its own
        return s.x * -1.3 + s.v

    maximize(fun, BOX, method=moving(move), n_particles=5, maxiter=4, rng=1)
    points, values = np.reshape(fun.points, (5, 5, 3)), -np.reshape(fun.values, (5, 5))
    for k, s in enumerate(seen, 1):
        own = points[values[:k].argmin(axis=0), range(5)]
        expected = {"x": points[k - 1], "v": np.full((5, 3), k - 1), "values": values[k - 1]}
        expected |= {"own_best": own, "own_values": values[:k].min(axis=0)}
        expected |= {"best": own[expected["own_values"].argmin()], "best_value": values[:k].min()}
        expected |= {"improved": values[k - 1] < values[: k - 1].min(axis=0, initial=np.inf)}
        expected |= {"progress": k / 4, "iteration": k, "low": [-5] * 3, "high": [5] * 3}
        np.testing.assert_equal(s, expected)
        np.testing.assert_array_equal(points[k], np.clip(points[k - 1] * -1.3 + k, -5, 5))
    assert len(seen) == 4


@pytest.mark.parametrize("extra", [{}, {"constraints": above_plane, "integrality": [1, 0, 0]}])
def test_every_route_gives_the_same_run(extra):
    problem, options = get("rastrigin", 3, shift=1), OPTIONS | extra
    expected = minimize(problem, **options)
    assert expected.fun < expected.history[0]
    assert_same(minimize(lambda x: problem(x), problem.bounds, workers=2, **options), expected)
    assert_same(drive(Swarm(problem, **options), problem), expected)
    assert minimize(problem, **options | {"rng": 2}).fun != expected.fun
    assert not extra or (expected.x[0].is_integer() and above_plane(expected.x) >= 0)


def test_stop_rules_polish_and_named_variables():
    assert minimize(sphere, BOX, **OPTIONS, target=0.5).status == "target"
    assert minimize(sphere, BOX, **OPTIONS, polish=True).fun < 1e-12
    r = minimize(mixed, SPACE, **OPTIONS)
    assert r.fun == mixed(r.params) < r.history[0]


def test_each_move_has_other_random_numbers():
    draws = []
    minimize(sphere, BOX, method=moving(lambda s: draws.append(s.rng.random(2)) or s.x), rng=1)
    assert abs(np.mean(draws) - 0.5) < 0.03
    assert abs(np.corrcoef(np.hstack([draws[1:], draws[:-1]]).T) - np.eye(4)).max() < 0.12


def test_a_checkpoint_keeps_the_velocities_and_the_state(path):
    expected = minimize(sphere, BOX, **OPTIONS)
    with pytest.raises(KeyError):
        minimize(Recorder(fail_at=130, error=KeyError()), BOX, checkpoint=path, **OPTIONS)
    swarm, bare = Swarm.load(path, method=Remembering()), Swarm.load(path)
    assert bare.result.nfev == 130
    with pytest.raises(ValueError, match=r"remembering.*method="):
        drive(bare)
    with pytest.raises(ValueError, match=r"'w': '0\.6'.*w=0\.5"):
        Swarm.load(path, method=Remembering(w=0.5))
    for other in Remembering(w=0.5), "pso":
        with pytest.raises(ValueError, match="differs in method"):
            minimize(sphere, BOX, checkpoint=path, **OPTIONS | {"method": other})
    assert_same(drive(pickle.loads(pickle.dumps(swarm))), expected)
    assert_same(drive(swarm), expected)
    assert_same(minimize(sphere, BOX, checkpoint=path, **OPTIONS), expected)


def test_a_stored_run_goes_on():
    file = Path(__file__).parent / "samples" / "checkpoint-v3-custom.npz"
    swarm = Swarm.load(file, method=Remembering())
    assert swarm._run.mover.state["moves"] == (3, [None, "three"])
    assert drive(swarm).nfev == 400


def test_state_that_a_checkpoint_cannot_hold_fails_at_the_first_move(path):
    method = moving(lambda s: s.state.update(memory={"model": object()}) or s.x)
    assert minimize(sphere, BOX, method=method, maxiter=3).nit == 3
    with pytest.raises(TypeError, match=r"s\.state of Mine.*\['memory'\]\['model'\]") as caught:
        minimize(sphere, BOX, method=method, checkpoint=path)
    assert caught.value.result.nit == 0
    assert Swarm.load(path).result.nfev == 40


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (lambda s: s.best, r"Mine\.move must be.*\(40, 3\).*got shape \(3,\)"),
        (lambda s: s.x.T, r"Mine\.move.*got shape \(3, 40\)"),
        (lambda s: None, r"Mine\.move.*got None"),
        (lambda s: s.x * [1, np.nan, 1], r"Mine\.move has NaN for particle 0, variable 1"),
        (lambda s: setattr(s, "v", 0.0) or s.x, r"s\.v after Mine\.move"),
    ],
)
def test_a_wrong_result_names_the_class(move, words):
    with pytest.raises((TypeError, ValueError), match=words) as caught:
        minimize(get("sphere", 3), method=moving(move))
    assert caught.value.result.nfev == 40


def test_settings_of_any_kind():
    class Flexible(Custom):
        needed: float
        weights: list = field(default_factory=lambda: [1.0])
        shape: object = np.sin

        def move(self, s):
            self.count = 1

    assert (Flexible(needed=1).weights, Flexible.name) == ([1.0], "Flexible")
    assert "Flexible" not in methods.names()
    with pytest.raises(TypeError, match="needs its setting 'needed'"):
        Flexible()
    with pytest.raises(ValueError, match="did you mean 'needed'"):
        Flexible(neded=1)
    with pytest.raises(AttributeError, match=r"keep count in s\.state"):
        minimize(sphere, BOX, method=Flexible(needed=1))
    with pytest.raises(TypeError, match="has no move"):
        minimize(sphere, BOX, method=type("Empty", (Custom,), {})())


def test_a_study_of_settings_resumes_and_refuses_other_code(path):
    options = {"runs": 2, "maxiter": 5, "rng": 1, "checkpoint": path}
    chosen, problem = [Remembering(), Remembering(w=0.3), "pso"], get("sphere", 3)
    study = compare(chosen, problem, **options)
    assert study.methods == ("remembering", "remembering(w=0.3)", "pso")
    np.testing.assert_array_equal(compare(chosen, problem, **options).values, study.values)
    other = type("Other", (Remembering,), {"name": "remembering", "move": lambda self, s: s.x})
    with pytest.raises(ValueError, match="methods"):
        compare([other(), *chosen[1:]], problem, **options)


@pytest.mark.slow
def test_the_manuals_sgpso_is_level_with_the_compiled_one():
    page = (Path(__file__).parents[1] / "docs/guides/custom.md").read_text("utf8")
    source = re.search(r"```python\n(import numpy[^`]*?class MySGPSO.*?)```", page, re.S)[1]
    exec(source, space := {})
    problems = [get(name, 10, shift=1) for name in ("sphere", "rastrigin", "ackley")]
    chosen = ["sgpso", space["MySGPSO"](), "qpso"]
    pvalue = compare(chosen, problems, runs=30, maxiter=300, rng=0).rank_sum().pvalue
    assert pvalue[1].min() > 0.01 > pvalue[2].min()


@pytest.mark.parametrize(
    ("base", "members"), [(PSO, {"move": print}), (PSO, {"update_velocity": print}), (Method, {})]
)
def test_a_subclass_that_could_not_work_is_refused_at_once(base, members):
    with pytest.raises(TypeError, match=r"Mine.*subclass cyswarm\.methods\.Custom"):
        type("Mine", (base,), members)


def test_a_subclass_with_other_defaults_works(path):
    class Calm(PSO):
        w: float = 0.4

    options = {"maxiter": 5, "rng": 1}
    for _ in range(2):
        r = minimize(sphere, BOX, method=Calm(c1=1), checkpoint=path, **options)
        assert_same(r, minimize(sphere, BOX, method=PSO(w=0.4, c1=1), **options))
    with pytest.raises(TypeError, match="w must be a number"):
        Calm(w="high")


@pytest.mark.parametrize("name", METHODS)
def test_help_has_each_setting_and_a_reference(name):
    kind = type(methods.resolve(name))
    text, names = pydoc.render_doc(kind, renderer=pydoc.plaintext), [f.name for f in fields(kind)]
    assert list(inspect.signature(kind).parameters) == names
    for setting in names:
        assert re.search(rf"\| +{setting}: \S", text), setting
    assert re.search(r"References:\n.*[A-Z]\. [A-Z].*, .{20}", text)
    assert ("Unverified" in text) != kind.is_verified
