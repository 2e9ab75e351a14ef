"""The compiled test functions against NumPy, their optima, and the CEC 2005 check values."""

import os
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same
from numpy.testing import assert_allclose, assert_array_equal
from reference_functions import FUNCTIONS
from scipy import optimize, stats

from cyswarm import benchmarks, minimize
from cyswarm._core import SIMD, core
from cyswarm.benchmarks._instances import draw_matrix

# name: (function, bias, seed of the matrix, its condition number)
SHIFTED = {
    "shifted_sphere": ("sphere", -450, None, 1),
    "shifted_schwefel_1_2": ("schwefel_1_2", -450, None, 1),
    "shifted_rotated_elliptic": ("elliptic", -450, 3, 1),
    "shifted_noisy_schwefel_1_2": ("schwefel_1_2", -450, None, 1),
    "shifted_rosenbrock": ("rosenbrock", 390, None, 1),
    "shifted_rotated_griewank": ("griewank", -180, 7, 3),
    "shifted_rotated_ackley": ("ackley", -140, 8, 100),
    "shifted_rotated_rastrigin": ("rastrigin", -330, 10, 2),
}
MINIMA = {
    "branin": 5 / (4 * np.pi),
    "goldstein_price": 3,
    "hartmann_3": -3.862782,
    "hartmann_6": -3.322368,
    "rastrigin_18": -2,
    "schwefel_2_26": 30 * 1.27276e-5,
    "shubert": -186.730909,
} | {name: bias for name, (_, bias, _, _) in SHIFTED.items()}


def sample(problem, count=37):
    return np.random.default_rng(0).uniform(*problem.bounds.T, (count, problem.dim))


def sizes(name):
    """The function at several dimensions, if it has more than one."""
    default = benchmarks.get(name)
    dims = [2 if name == "rosenbrock" else 1, 5] if default.dim == 30 else []
    return [default, *(benchmarks.get(name, dim) for dim in dims)]


def assert_matches(problem, points, reference):
    expected = np.array([reference(x) for x in points])
    assert_allclose(problem._function(points), expected, rtol=0, atol=1e-12 * abs(expected).max())


def test_every_name_has_a_reference():
    assert benchmarks.names() == sorted([*FUNCTIONS, *SHIFTED])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_matches_numpy(name):
    for problem in sizes(name):
        points = sample(problem)
        assert_matches(problem, points, FUNCTIONS[name])
        assert_matches(problem, problem.argmin + points / 30, FUNCTIONS[name])
        assert_matches(problem, np.round(4 * points) / 4, FUNCTIONS[name])  # ties of rounding


@pytest.mark.parametrize("size", [1e3, 1e5, 1e9, 1e15, 1e17, 1e30])
@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"hartmann_3", "hartmann_6"}))
def test_matches_numpy_far_outside_the_box(name, size):
    problem = sizes(name)[-1]
    points = np.random.default_rng(1).uniform(-size, size, (16, problem.dim))
    assert_matches(problem, points, FUNCTIONS[name])


@pytest.mark.parametrize("name", ["hartmann_3", "hartmann_6"])
def test_hartmann_vanishes_far_outside_the_box(name):
    problem = benchmarks.get(name)
    assert_allclose(problem(np.outer([1e3, -1e30, 1e200], np.ones(problem.dim))), 0, atol=1e-300)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_nan_stays_in_its_own_point(name):
    problem = sizes(name)[-1]
    points = sample(problem, problem.dim + 1)
    points[range(problem.dim), range(problem.dim)] = np.nan
    assert np.isnan(problem(points)).tolist() == [True] * problem.dim + [False]


@pytest.mark.parametrize("seeds", [{}, {"shift": 1}, {"rotate": 2}, {"shift": 3, "rotate": 4}])
@pytest.mark.parametrize("name", benchmarks.names())
def test_optimum_is_the_least_value(name, seeds):
    problem = benchmarks.get(name, **seeds)
    low, high = problem.bounds.T
    assert ((low <= problem.argmin) & (problem.argmin <= high)).all()
    assert problem.optimum == pytest.approx(MINIMA.get(name, 0), abs=5e-7)
    points = sample(problem, 500)
    near = [problem.argmin + (points - points.mean(axis=0)) * 10.0**-k for k in range(1, 10)]
    assert problem._function(np.vstack([points, *near])).min() >= problem.optimum - 1e-11


@pytest.mark.parametrize("name", ["branin", "hartmann_3", "hartmann_6", "shubert", "schwefel_2_26"])
def test_optimum_has_full_precision(name):
    problem = sizes(name)[-1]
    options = {"xatol": 1e-11, "fatol": 1e-15}
    best = optimize.minimize(FUNCTIONS[name], problem.argmin, method="Nelder-Mead", options=options)
    # Schwefel's optimum is the difference of sums near 2,000, which round at 2e-13.
    assert problem.optimum == pytest.approx(best.fun, abs=5e-12 if "schwefel" in name else 1e-12)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_shift_and_rotation(name):
    for plain in sizes(name):
        moved = benchmarks.get(name, plain.dim, shift=5, rotate=6)
        points = sample(moved)
        z = (points - moved.argmin) @ draw_matrix(6, plain.dim, 1) + plain.argmin
        inside = np.clip(z, -500, 500) if name == "schwefel_2_26" else z
        expected = [FUNCTIONS[name](x) for x in inside] + ((z - inside) ** 2).sum(axis=1)
        assert_allclose(moved._function(points), expected, atol=1e-12 * abs(expected).max(), rtol=0)


@pytest.mark.parametrize("name", SHIFTED)
def test_seeded_cec_instances(name):
    base, bias, seed, condition = SHIFTED[name]
    problem = benchmarks.get(name, 7)
    matrix = np.eye(7) if seed is None else draw_matrix(seed, 7, condition)
    assert np.linalg.cond(matrix) == pytest.approx(condition)
    assert np.linalg.norm(matrix, -2) == pytest.approx(1)
    assert (problem.argmin[::2] == -32).all() == (base == "ackley")
    centre = base == "rosenbrock"
    assert_matches(
        problem,
        sample(problem),
        lambda x: FUNCTIONS[base]((x - problem.argmin) @ matrix + centre) + bias,
    )


def test_shifts_follow_their_seed_and_fill_the_central_80_percent():
    first, again, other = (benchmarks.get("sphere", 2000, shift=s).argmin for s in (0, 0, 1))
    assert_array_equal(first, again)
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.1
    assert 79 < abs(first).max() <= 80


@pytest.fixture
def cec2005():
    folder = os.environ.get("CYSWARM_CEC2005", "")
    if not os.path.isdir(folder):
        pytest.skip("set CYSWARM_CEC2005 to the folder of the CEC 2005 data")
    return Path(folder)


@pytest.mark.parametrize(
    ("label", "number"), [(9, 1), (10, 2), (11, 3), (12, 4), (13, 6), (14, 7), (15, 8), (18, 10)]
)
def test_official_check_values(cec2005, label, number):
    numbers = np.array((cec2005 / f"test_data_func{number}.txt").read_text().split(), float)
    problem = benchmarks.suite("zou", 50, cec2005)[f"f{label}"]
    assert_allclose(problem._function(numbers[:500].reshape(10, 50)), numbers[500:], rtol=1e-12)
    assert problem.optimum == SHIFTED[problem.name][1]


def test_noise():
    quartic = benchmarks.get("noisy_quartic", 2)
    assert stats.kstest(quartic(np.ones((5000, 2))) - 3, "uniform").pvalue > 1e-3
    schwefel = benchmarks.get("shifted_noisy_schwefel_1_2", 2)
    factor = (schwefel(np.tile(schwefel.argmin + 1, (5000, 1))) + 450) / 5
    assert stats.kstest((factor - 1) / 0.4, "halfnorm").pvalue > 1e-3


def test_one_point_and_many_agree():
    problem = benchmarks.get("rastrigin", 4, shift=1, rotate=1)
    points = sample(problem)
    assert type(problem([1, 2, 3, 4])) is float
    assert_array_equal([problem(x) for x in points], problem(np.asfortranarray(points)))
    assert problem(np.empty((0, 4))).shape == (0,)


def test_a_pickled_problem_goes_on_with_the_same_noise():
    problem = benchmarks.get("noisy_quartic", 3, shift=1, rotate=1)
    points = sample(problem)
    before = problem(points)
    copy = pickle.loads(pickle.dumps(problem))
    after = problem(points)
    assert_array_equal(copy(points), after)
    assert (before != after).all()


@pytest.mark.parametrize(
    ("name", "highs"),
    [
        ("zou", [100, 100, 10, 600, 32, 100, 500, *[100] * 6, 600, 32, 1.28, 50, 5, 100, 100]),
        ("wang", [100, 100, 100, 600, 32.8]),
        ("yu-guo", [100, 100, 5, 600, 5, 5, 32, 50]),
        ("lu-qiu", [2, 10, 1, 10, 1, 1, 100, 100, 50, 600, 5.12, 100]),
        ("wen", [600]),
    ],
)
def test_suites_have_the_papers_boxes(name, highs):
    found = {label: problem.bounds[0, 1] for label, problem in benchmarks.suite(name).items()}
    assert found == {f"f{i}": high for i, high in enumerate(highs, 1)}


def test_suites_have_the_papers_start_regions_and_dimensions():
    problems = benchmarks.suite("yu-guo", 10).values()
    assert [p.start[9, 1] for p in problems] == [50, 50, 2, 200, 2, 2, 16, 20]
    assert all((p.start[:, 0] == p.bounds[:, 0]).all() for p in problems)
    for dim, scalable in [(None, [30, 30, 10, 30, 30]), (4, [4] * 5)]:
        dims = [p.dim for p in benchmarks.suite("lu-qiu", dim).values()]
        assert dims == [2, 2, 2, 2, 3, 6, *scalable, 2]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: benchmarks.get("rastrigrin"), ValueError, "did you mean 'rastrigin'"),
        (lambda: benchmarks.suite("zuo"), ValueError, "did you mean 'zou'"),
        (lambda: benchmarks.get("sphere", 0), ValueError, "dim of sphere must be at least 1"),
        (lambda: benchmarks.get("rosenbrock", 1), ValueError, "at least 2, got 1"),
        (lambda: benchmarks.get("branin", 3), ValueError, "must be 2 or left out, got 3"),
        (lambda: benchmarks.get("sphere", shift=True), TypeError, "shift must be a whole number"),
        (lambda: benchmarks.get("sphere", rotate=-1), ValueError, "rotate must be at least 0"),
        (lambda: benchmarks.suite("zou", 0), ValueError, "dim must be at least 1"),
        (lambda: benchmarks.suite("zou", cec2005=True), TypeError, "cec2005 must be the path"),
        (lambda: benchmarks.get("sphere", 2)([1, 2, 3]), ValueError, r"\(n, 2\), got shape \(3,\)"),
        (lambda: benchmarks.get("sphere", 2)(["a", "b"]), TypeError, "x must be an array"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_missing_cec_data(tmp_path):
    with pytest.raises(FileNotFoundError, match="has no sphere_func_data"):
        benchmarks.suite("zou", 3, tmp_path)


@pytest.mark.parametrize("text", ["", "1 2", "1 2 x", "1 2 nan"])
def test_damaged_cec_data(tmp_path, text):
    (tmp_path / "sphere_func_data.txt").write_text(text)
    with pytest.raises(ValueError, match="does not hold 1 x 3 finite numbers"):
        benchmarks.suite("zou", 3, tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_data_file_may_begin_with_a_byte_order_mark(tmp_path, encoding):
    from cyswarm.benchmarks._cec2005 import read

    (tmp_path / "sphere_func_data.txt").write_text("\ufeff 1.5 -2 3\r\n", encoding=encoding)
    assert read(tmp_path, "shifted_sphere", 2)[0].tolist() == [1.5, -2]


def test_every_route_agrees_where_values_underflow():
    """The AVX2 build rounds those to 0, in a run and in a call alike."""
    problem = benchmarks.get("sphere", 2)
    run = partial(minimize, bounds=[(-1e-150, 1e-150)] * 2, method="bbpso", maxiter=60, rng=1)
    assert_same(run(problem), run(lambda x: problem(x)))
    assert problem([1e-160, 0.0]) == (0.0 if SIMD == "avx2" else 1e-320)
    assert np.float64(1e-160) ** 2 == 1e-320


@pytest.mark.parametrize("dim", [1, 5, 6, 19, 20, 21, 25, 26, 45])
def test_every_column_of_a_rotation_is_summed_alike(dim):
    """Some columns take AVX-512, where there is that, and the last few do not."""
    rng = np.random.default_rng(dim)
    points, column, zeros = rng.normal(size=(11, dim)), rng.normal(size=dim), np.zeros(dim)
    largest = [
        core.Function("schwefel_2_21", dim, [], zeros, np.outer(column, unit), zeros, 0, np.inf)
        for unit in np.eye(dim)
    ]
    found = np.array([function(points) for function in largest])
    assert (found == found[0]).all()
    np.testing.assert_allclose(found[0], abs(points @ column), atol=1e-13)
