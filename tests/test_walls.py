"""`pso` and `constriction` absorb by default. What was stored while they clipped still clips."""

import copy
import pickle
from functools import partial

import numpy as np
import pytest
from helpers import BOX, Recorder, assert_same, sphere

from cyswarm import compare, minimize, papers
from cyswarm.benchmarks import get
from cyswarm.methods import IPSO, PSO, Constriction
from cyswarm.papers import _reproduce

CLIPPING = {"pso": PSO(boundary="clip"), "constriction": Constriction(boundary="clip")}


@pytest.mark.parametrize("name", CLIPPING)
def test_no_swarm_sticks_to_the_walls_of_a_shifted_sphere(name):
    def errors(method):
        problems = (get("sphere", 30, shift=seed) for seed in range(8))
        return [minimize(p, method=method, maxiter=2000, rng=1).fun - p.optimum for p in problems]

    assert max(errors(name)) < 1e-8
    assert max(errors(CLIPPING[name])) > 1


def test_the_default_survives_copies_and_is_not_inherited_by_ipso():
    class Mine(PSO):
        pass

    made = PSO(), Mine(), copy.copy(PSO()), pickle.loads(pickle.dumps(PSO())), PSO
    assert {method.boundary for method in made} == {"absorb"}
    assert IPSO().boundary == "clip"
    assert pickle.loads(b"\x80\x02ccyswarm.methods._velocity\nPSO\n)\x81.") == CLIPPING["pso"]


@pytest.mark.parametrize("name", CLIPPING)
def test_a_stored_run_keeps_its_rule_unless_the_call_names_another(name, path):
    call = partial(minimize, bounds=[(0.9, 9)] * 3, maxiter=30, rng=1)
    with pytest.raises(KeyError):
        call(Recorder(fail_at=100, error=KeyError()), method=CLIPPING[name], checkpoint=path)
    with pytest.raises(ValueError, match=r"differs in method settings.*clip.*absorb"):
        call(sphere, method=type(CLIPPING[name])(boundary="absorb"), checkpoint=path)
    resumed = call(sphere, method=name, checkpoint=path)
    assert_same(resumed, call(sphere, method=CLIPPING[name]))
    assert resumed.fun != call(sphere, method=name).fun


def test_a_stored_study_keeps_its_rule(path):
    study = partial(compare, problems=(sphere, [(0.9, 9)] * 3), maxiter=9, rng=1)
    study(CLIPPING["pso"], runs=2, checkpoint=path)
    for runs in 3, 4:
        resumed = study("pso", runs=runs, checkpoint=path)
    np.testing.assert_array_equal(resumed.values, study(CLIPPING["pso"], runs=4).values)


def test_labels_stay_as_they_were_and_tell_the_rules_apart():
    def labels(*methods):
        return compare(methods, (sphere, BOX), runs=1, maxiter=0).methods

    assert labels(PSO(), PSO(boundary="absorb")) == ("pso", "pso(boundary=absorb)")
    assert labels("pso", PSO(boundary="clip")) == ("pso", "pso(boundary=clip)")
    assert labels(PSO(w=0.6), Constriction()) == ("pso(w=0.6)", "constriction")


@pytest.mark.parametrize(("paper", "name"), [("wang", "constriction"), ("yu-guo", "pso")])
def test_the_papers_clip(monkeypatch, paper, name):
    def stop(methods, *_, **__):
        raise LookupError(methods[name].boundary)

    monkeypatch.setattr(_reproduce, "compare", stop)
    with pytest.raises(LookupError, match="clip"):
        papers.reproduce(paper)
