"""Other libraries' optimizers and problems in a study, and the plots that rank them."""

from contextlib import suppress

import ioh
import numpy as np
import pytest
from helpers import BOX, Recorder, sphere
from scipy import optimize
from stored_runs import SPACE, above_plane, mixed

from cyswarm import Study, compare, plot
from cyswarm.benchmarks import get


def de(fun, bounds, maxfev, rng):
    optimize.differential_evolution(fun, bounds, rng=rng, tol=0)


def in_batches(fun, bounds, maxfev, rng):
    while True:
        assert fun(rng.uniform(*bounds.T, (7, len(bounds)))).shape == (7,)


def stubborn(fun, bounds, maxfev, rng):
    for _ in range(10 * maxfev):
        with suppress(BaseException):
            fun(rng.normal(0, 9, len(bounds)))
    return -1e9


def garbling(fun, bounds, maxfev, rng):
    try:
        de(fun, bounds, maxfev, rng)
    except BaseException as error:
        raise RuntimeError("from compiled code") from error


@pytest.mark.parametrize("optimizer", [de, in_batches, stubborn, garbling])
def test_the_study_counts_cuts_and_judges(optimizer):
    study = compare(optimizer, (fun := Recorder(), BOX), runs=1, maxfev=100, precision=20, rng=1)
    best = np.minimum.accumulate(fun.values)
    assert (study.methods, len(best)) == ((optimizer.__name__,), 100)
    assert np.abs(fun.points).max() <= 5
    assert (study.values.item(), study.evaluations.item()) == (best[-1], (best > 20).sum() + 1)
    counts, curves = study.curves()
    np.testing.assert_array_equal(curves[0, 0], best[counts.astype(int) - 1])
    assert counts[-1] == 100


@pytest.mark.parametrize("optimizer", [de, stubborn, garbling])
def test_the_objectives_error_is_never_hidden(optimizer):
    with pytest.raises(KeyError, match="rho"):
        compare(optimizer, (Recorder(fail_at=9, error=KeyError("rho")), BOX), maxfev=100)


def test_it_is_seeded_resumed_and_ranked_like_any_method(path):
    problems, options = (
        [get("sphere", 3), get("noisy_quartic", 3)],
        {"runs": 5, "maxfev": 900, "rng": 1},
    )
    study = compare(["auto", de, in_batches], problems, **options)
    for _ in range(2):
        again = compare(["auto", de, in_batches], problems, workers=2, checkpoint=path, **options)
        np.testing.assert_array_equal(again.traces, study.traces)
    assert len(set(study.values[2, 0])) == 5
    assert study.rank_sum("de").wins[[0, 2], 0].tolist() == [1, 0]
    with pytest.raises(ValueError, match="methods"):
        compare(
            {"auto": "auto", "de": garbling, "in_batches": in_batches},
            problems,
            checkpoint=path,
            **options,
        )


def test_constraints_integers_failures_and_names():
    fun = Recorder(lambda x: None if x[1] > 3 else sphere(x))
    options = {"constraints": above_plane, "integrality": [1, 0, 0], "on_error": "skip"}
    study = compare(in_batches, (fun, BOX), runs=1, maxfev=200, rng=1, **options)
    assert all(above_plane(x) >= 0 and x[0].is_integer() for x in fun.points)
    assert study.values.item() == min(filter(None, fun.values))
    assert compare(in_batches, (mixed, SPACE), runs=1, maxfev=200).values.item() < 30


def test_a_target_cuts_it():
    compare(de, (fun := Recorder(), BOX), runs=1, maxfev=5000, target=0.5, rng=1)
    assert fun.values[-1] <= 0.5 < min(fun.values[:-1])


@pytest.mark.parametrize(
    ("optimizer", "options", "words"),
    [
        (de, {}, "give maxfev"),
        (de, {"maxfev": 9, "timeout": 5}, "timeout"),
        (lambda fun, bounds: 0, {"maxfev": 9}, r"\(fun, bounds, maxfev, rng\)"),
        (lambda *given: 0, {"maxfev": 9}, "without calling fun"),
        (lambda fun, *rest: fun([1, 2]), {"maxfev": 9}, r"shape \(3,\)"),
    ],
)
def test_mistakes(optimizer, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        compare(optimizer, (sphere, BOX), **options)


@pytest.mark.parametrize("workers", [1, 2])
def test_ioh_problems_as_they_are(workers):
    problems = [ioh.get_problem(1, 2, 3), ioh.get_problem(1, 1, 12, ioh.ProblemClass.PBO)]
    study = compare(["auto", de], problems, runs=2, maxfev=600, rng=1, workers=workers)
    assert study.problems == ("Sphere i2 3-D", "OneMax i1 12-D")
    assert study.optima.tolist() == [problems[0].optimum.y, -12]
    assert (study.success_rate[0].tolist(), study.errors.min() >= 0) == ([1, 1], True)
    assert problems[0].state.evaluations == 0


def axes():
    from matplotlib.figure import Figure  # here, since each worker imports this file

    return Figure().subplots()


def test_the_targets_plot_against_a_count_by_hand():
    fun, errors = Recorder(), [10, 3, 1, 1e-9]
    study = compare(in_batches, (fun, BOX), runs=4, maxfev=300, precision=0, rng=1)
    best = np.minimum.accumulate(np.reshape(fun.values, (4, 300)), axis=1)
    counts, share = plot.targets(study, errors, axes()).lines[0].get_data()
    np.testing.assert_allclose(
        share, (best[:, counts.astype(int) - 1, None] <= errors).mean((0, 2))
    )


def test_the_critical_difference_diagram():
    """Demsar (2006) gives 2.569 for q with four methods, and so 1.25 on 14 problems."""
    values = np.tile([[[1.0]], [[2.0]], [[3.0]], [[4.0]]], (1, 14, 1))
    names = tuple("abcd"), tuple(map(str, range(14)))
    study = Study(*names, values, values, values > 0, np.zeros(14), np.zeros(14), None, (0, 0), {})
    assert study.friedman().critical_difference() == pytest.approx(1.25, abs=0.005)
    ax = plot.critical_difference(study, ax=axes())
    bars = [line.get_xdata().tolist() for line in ax.lines if line.get_linewidth() == 4]
    assert bars == [[1, 2], [2, 3], [3, 4]]
    assert [text.get_text().strip() for text in ax.texts][:2] == ["a (1.00)", "b (2.00)"]
