"""`log=`."""

import shutil
from unittest import mock

import numpy as np
import pytest
from helpers import BOX, Recorder, assert_same, rows_of, sphere
from hypothesis import given, settings
from hypothesis import strategies as st
from stored_runs import above_plane, on_diagonal

from cyswarm import compare, maximize, minimize
from cyswarm._store import archive
from cyswarm._store.log import Log
from cyswarm.benchmarks import get


@pytest.fixture
def log(tmp_path):
    return tmp_path / "points.csv"


def points_in(rows):
    return np.array([[float(row[f"x{j}"]) for j in range(3)] for row in rows])


def fragile(x):
    if x[1] > 3:
        raise ValueError("too far")
    return sphere(x)


def test_a_row_for_each_point(log):
    options = {"constraints": above_plane, "on_error": "skip", "polish": True, "rng": 1}
    options.update(method="pso", maxfev=300)
    r, rows = maximize(fragile, BOX, log=log, **options), rows_of(log)
    assert_same(r, maximize(fragile, BOX, **options))
    assert [int(row["evaluation"]) for row in rows] == list(range(1, r.ntried + 1))
    for row, x in zip(rows, points_in(rows), strict=True):
        feasible, fails = above_plane(x) >= 0, x[1] > 3
        assert float(row["violation"]) == -above_plane(x)
        assert float(row["inequality_violation"]) == max(-above_plane(x), 0)
        assert row["value"] == ("" if not feasible else "nan" if fails else repr(sphere(x)))
        assert row["error"] == ("ValueError: too far" if feasible and fails else "")
        assert 0 < float(row["duration"]) < 60
    assert sum(bool(row["error"]) for row in rows) == r.nfail > 0
    assert sum(bool(row["value"]) for row in rows) == r.nfev < r.ntried


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_row_is_on_disk_before_the_next_call(log, vectorized):
    counts = [0]

    def fun(x):
        assert len(rows_of(log)) == sum(counts)
        counts.append(x.size // 3)
        return x.sum(axis=-1)

    assert minimize(fun, BOX, maxfev=40, log=log, vectorized=vectorized).nfev == 40


@pytest.mark.parametrize("name", ["sphere", "noisy_quartic"])
def test_a_built_in_function_logs_what_the_run_saw(log, name):
    r = minimize(get(name, 3), method="pso", maxfev=100, rng=1, log=log)
    assert_same(r, minimize(get(name, 3), method="pso", maxfev=100, rng=1))
    assert min(float(row["value"]) for row in rows_of(log)) == r.fun


@pytest.mark.parametrize("text", ['=HYPERLINK("x")', "+1", "-1", "@a", 'a,"b"\r\n=c', "\ud800\0é"])
def test_text_stays_text_and_on_its_line(log, text):
    with Log(str(log), ["text", "number"]) as file:
        file.append([[text, -1.5]])
    (row,) = rows_of(log)
    assert log.read_bytes().count(b"\n") == 2
    assert row["text"][0] not in "=+-@"
    assert row["number"] == "-1.5"


def test_another_run_appends_and_another_file_is_left_alone(log):
    for _ in range(2):
        minimize(sphere, BOX, maxfev=10, log=log)
    assert (len(rows := rows_of(log)), len({row["run"] for row in rows})) == (20, 2)
    before = log.read_bytes()
    with pytest.raises(ValueError, match=r"points\.csv.*columns"):
        minimize(sphere, BOX[:2], maxfev=10, log=log)
    with pytest.raises(ValueError, match="its own file"):
        minimize(sphere, BOX, log=log, checkpoint=log)
    assert log.read_bytes() == before


CASES = [
    {},
    {"method": "sgpso"},
    {"method": "pso", "polish": True, "constraints": above_plane},
    {"constraints": [above_plane, {"type": "eq", "fun": on_diagonal}]},
    {"integrality": [1, 1, 1]},
    {"noisy": True},
]


def killed(folder, saved_at, killed_at, **options):
    """Run to the end, and keep the files as a kill would have left them."""
    (folder / "left").mkdir()
    files, calls = {"checkpoint": folder / "run.npz", "log": folder / "run.csv"}, []

    def fun(x):
        for name, at in ("checkpoint", saved_at), ("log", killed_at):
            if len(calls) == at:
                shutil.copy(files[name], folder / "left")
        calls.append(x)
        return fragile(x)

    def write_until_saved(*arguments, write=archive.write):
        if len(calls) == saved_at or not calls:  # the others would only take time
            write(*arguments)

    with mock.patch.object(archive, "write", write_until_saved), mock.patch("os.fsync"):
        result = minimize(fun, BOX, checkpoint_interval=0, **files, **options)
    return result, calls, {name: folder / "left" / file.name for name, file in files.items()}


@settings(max_examples=30)
@given(st.sampled_from(CASES), st.integers(0, 30), st.integers(0, 30), st.integers(0, 40))
def test_a_resume_leaves_no_gap_and_no_repeat(tmp_path_factory, case, saved_at, later, torn):
    folder = tmp_path_factory.mktemp("run")
    options = {"maxfev": 120, "n_particles": 8, "on_error": "skip", "rng": 1, **case}
    expected, calls, left = killed(folder, saved_at, saved_at + later, **options)
    with open(left["log"], "ab") as file:
        file.write((folder / "run.csv").read_bytes()[file.tell() :][:torn])
    again = []
    assert_same(minimize(lambda x: again.append(x) or fragile(x), BOX, **left, **options), expected)
    rest = calls[saved_at + later :]
    assert len(again) - len(rest) in (0, 1, 2)
    np.testing.assert_array_equal(again[-len(rest) :], rest)
    rows, unbroken = rows_of(left["log"]), rows_of(folder / "run.csv")
    assert [row | {"duration": 0} for row in rows] == [row | {"duration": 0} for row in unbroken]


@pytest.mark.parametrize("case", CASES[:3])
@pytest.mark.parametrize("workers_after", [1, 12, 30])
def test_so_does_an_asynchronous_one(tmp_path, shuffler, case, workers_after):
    options = {"maxfev": 200, "on_error": "skip", "rng": 1, "asynchronous": True, **case}
    _, calls, left = killed(tmp_path, 20, 90, workers=shuffler(12), **options)
    fun = Recorder(fragile)
    r = minimize(fun, BOX, workers=shuffler(workers_after), **left, **options)
    rows = rows_of(left["log"])
    assert [int(row["evaluation"]) for row in rows] == list(range(1, r.ntried + 1))
    assert np.nanmin([float(row["value"] or "nan") for row in rows]) == r.fun
    assert sum(bool(row["value"]) for row in rows) == r.nfev == 90 + len(fun.points) - 2
    if not case.get("polish"):  # which looks at its start again
        assert not {x.tobytes() for x in fun.points[2:]} & {x.tobytes() for x in calls[:90]}


def test_a_log_that_cannot_be_written_catches_up(log, monkeypatch):
    write, fun = Log._write, Recorder()

    def unreliable(self):
        if 10 < len(fun.points) < 20:
            raise OSError(28, "No space left on device")
        write(self)

    monkeypatch.setattr(Log, "_write", unreliable)
    with pytest.warns(RuntimeWarning, match="No space") as seen:
        minimize(fun, BOX, maxfev=30, log=log)
    assert len(seen) == 1
    np.testing.assert_array_equal(points_in(rows_of(log)), fun.points)


def test_a_study_logs_each_run_and_goes_on_inside_one(tmp_path, path):
    options = {"runs": 2, "maxfev": 100, "rng": 1}
    files = {"checkpoint": path, "log": tmp_path / "logs"}
    with pytest.raises(KeyError):
        compare("pso", {"a/b": (Recorder(fail_at=170, error=KeyError()), BOX)}, **options, **files)
    study = compare("pso", {"a/b": (fun := Recorder(), BOX)}, **options, **files)
    assert len(fun.points) == 2 + 2 + 30
    np.testing.assert_array_equal(study.values, compare("pso", (sphere, BOX), **options).values)
    for file, value in zip(sorted(files["log"].iterdir()), study.values.flat, strict=True):
        values = [float(row["value"]) for row in rows_of(file)]
        assert (len(values), min(values)) == (100, value)
