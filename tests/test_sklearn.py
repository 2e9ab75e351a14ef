import warnings

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, clone
from sklearn.datasets import load_iris
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GroupKFold, KFold, RandomizedSearchCV, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from cyswarm import Choice, Integer, Real
from cyswarm.integrations.sklearn import SwarmSearchCV

X, Y = load_iris(return_X_y=True)


class Bowl(BaseEstimator):
    """Its score is known, and it fails where `a` is above `limit`."""

    def __init__(self, a=0.0, b=0.0, kind="good", limit=np.inf):
        self.a, self.b, self.kind, self.limit = a, b, kind, limit

    def fit(self, x, y=None):
        if self.a > self.limit:
            raise ArithmeticError("too large")
        self.fitted_ = True
        return self

    def score(self, x, y=None):
        return -((self.a - 1) ** 2) - (self.b + 2) ** 2 - (self.kind != "good")


def search(space, estimator=None, **options):
    options = {"cv": 2, "random_state": 0, **options}
    return SwarmSearchCV(estimator or Bowl(), space, **options).fit(X, Y)


def test_it_learns_where_random_search_does_not():
    space = {"a": stats.uniform(-5, 10), "b": stats.uniform(-5, 10), "kind": ["bad", "good", "odd"]}
    ours = search(space, n_iter=70)
    theirs = RandomizedSearchCV(Bowl(), space, n_iter=70, cv=2, random_state=0).fit(X, Y)
    assert ours.best_score_ > -0.01 > theirs.best_score_
    assert ours.best_estimator_.score(X) == ours.best_score_
    assert set(ours.cv_results_) == {*theirs.cv_results_, "iter"}
    assert {len(column) for column in ours.cv_results_.values()} == {70}


def test_a_pipeline_with_steps_to_choose_and_two_jobs():
    model = Pipeline([("scale", "passthrough"), ("svc", SVC())])
    space = {"scale": Choice([StandardScaler(), MinMaxScaler(), "passthrough"])}
    space |= {"svc__C": Real(1e-3, 1e3, log=True), "svc__degree": Integer(1, 3)}
    one, two = (search(space, model, n_iter=24, n_jobs=n, cv=3) for n in (1, 2))
    np.testing.assert_array_equal(*(s.cv_results_["mean_test_score"] for s in (one, two)))
    best = clone(model).set_params(**one.best_params_)
    assert one.best_score_ == pytest.approx(cross_val_score(best, X, Y, cv=3).mean())
    assert (one.predict(X) == Y).mean() > 0.95


@pytest.mark.parametrize("cv", [KFold(3, shuffle=True), GroupKFold(3, shuffle=True)])
@pytest.mark.filterwarnings("ignore:The groups parameter")
def test_every_candidate_has_the_same_folds(cv):
    found = SwarmSearchCV(Bowl(), {"a": (0, 1)}, n_iter=9, cv=cv, scoring=lambda e, x, y: x.sum())
    results = found.fit(X, Y, groups=np.arange(150) % 30).cv_results_
    assert (len(set(results["iter"])), len(set(results["split0_test_score"]))) == (9, 1)


def test_lists_and_distributions():
    space = {"a": stats.loguniform(1e-4, 1e2), "b": stats.randint(-4, 3), "limit": stats.norm(1e4)}
    tried = search(space | {"kind": ("x", "good")}, n_iter=60, batch_size=60).cv_results_["params"]
    a, b, limit, kind = ([p[name] for p in tried] for name in ("a", "b", "limit", "kind"))
    assert 1e-4 <= min(a) < 1e-2 < 1 < max(a) <= 1e2
    assert (set(b), {type(n) for n in b}, set(kind)) == (set(range(-4, 3)), {int}, {"x", "good"})
    assert np.abs(np.array(limit) - 1e4).max() < 4


def test_a_small_grid_is_tried_once():
    grids = [{"a": [0, 1, 2], "b": np.array([-2.0, 3])}, {"kind": ["x", "y", "x"]}, {}]
    found = search(grids, n_iter=50)
    assert (len(found.cv_results_["params"]), found.best_params_) == (9, {"a": 1, "b": -2})


def two_metrics(estimator, x, y):
    return {"near": estimator.score(x), "large": estimator.a}


@pytest.mark.parametrize("as_dict", [False, True])
@pytest.mark.parametrize(("refit", "best"), [("large", 5), ("near", 1), (False, 1)])
def test_it_follows_the_metric_of_refit(as_dict, refit, best):
    each = {name: lambda *given, name=name: two_metrics(*given)[name] for name in ("near", "large")}
    results = search(
        {"a": (-5, 5)}, scoring=each if as_dict else two_metrics, refit=refit, n_iter=30
    )
    assert np.median(results.cv_results_["mean_test_large"][15:]) == pytest.approx(best, abs=0.7)


@pytest.mark.parametrize("scoring", [None, two_metrics])
def test_a_batch_that_fails_does_not_end_the_search(scoring):
    options = {"n_iter": 23, "scoring": scoring, "refit": "near", "return_train_score": True}
    with pytest.warns((FitFailedWarning, UserWarning)) as seen:
        results = search({"a": (-5, 20)}, Bowl(limit=2), **options).cv_results_
    assert any("too large" in str(warning.message) for warning in seen)
    scores, a = results["mean_test_near" if scoring else "mean_test_score"], results["param_a"]
    np.testing.assert_array_equal(np.isnan(scores), a > 2)
    assert (len(scores), np.isnan(scores).any(), np.nanmax(scores) > -4.5) == (23, True, True)


def test_errors_are_not_swallowed():
    with pytest.raises(ValueError, match=r"(?s)fits failed.*too large"):
        search({"a": (3, 5)}, Bowl(limit=2), n_iter=5)
    with pytest.raises(ArithmeticError):
        search({"a": (3, 5)}, Bowl(limit=2), error_score="raise")
    with pytest.raises(ValueError, match="Invalid parameter 'c'"):
        search({"c": (3, 5)})
    for entry in Real(0, 1, log=True), [], 5:
        with pytest.raises((TypeError, ValueError), match="'a'"):
            search({"a": entry})


def test_a_named_method():
    assert search({"a": (-5, 5)}, method="pso", n_iter=120).best_score_ > -4.05


@pytest.mark.processes
@pytest.mark.parametrize(
    ("model", "name"), [(Ridge(), "alpha"), (LogisticRegression(max_iter=3), "C")]
)
def test_scikit_learns_checks_as_far_as_its_own_search_passes(model, name):
    def passed(kind):
        estimator = kind(model, {name: stats.uniform(0.1, 1)}, n_iter=2, cv=2, random_state=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            checks = check_estimator(estimator, on_fail=None)
        return sorted(check["check_name"] for check in checks if check["status"] == "passed")

    theirs = passed(RandomizedSearchCV)
    assert len(theirs) > 40
    assert passed(SwarmSearchCV) == theirs
