import json
import sys

import pytest

from cyswarm import minimize
from cyswarm.benchmarks import get
from cyswarm.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text("def f(x):\n    print('noise')\n    return x.sum()\n")

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    return run


def test_list(command):
    assert {"sgpso", "rastrigin", "lu-qiu"} <= set(command("list").split())


def test_run(command):
    printed = json.loads(command("run ackley --dim 3 --method sgpso --maxfev 5e2 --seed 1 --json"))
    assert printed["fun"] == minimize(get("ackley", 3), method="sgpso", maxfev=500, rng=1).fun
    printed = json.loads(command("run mine.py:f --bounds -2:3 -1:1 --maxiter 40 --seed 1 --json"))
    assert printed["x"] == pytest.approx([-2, -1], abs=1e-12)


def test_compare_and_reproduce(command, tmp_path):
    table = command("compare wang step --methods pso qpso --runs 2 --maxiter 3 --format csv")
    assert len(table.splitlines()) == 1 + 6 * 2
    assert "published" in command("reproduce wen --runs 2 --dims 2 --plots out")
    assert [p.name for p in (tmp_path / "out").iterdir()] == ["wen-2d-f1.png"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("run spere", "'sphere'"),
        ("run mine.py:f", "--bounds"),
        ("run mine.py:g --bounds 0:1", "function in mine.py"),
        ("run gone.py:f --bounds 0:1", "gone.py"),
        ("run sphere --bounds 1", "LOW:HIGH"),
        ("run sphere --dim 3 --bounds 0:1 0:1", "2 pairs for 3"),
        ("compare wang --methods pso --bounds 0:1 --runs 1 --maxiter 1", "leave out --bounds"),
        ("reproduce zou --dims 7", "10, 30, 50"),
        ("reproduce lu-qiu --dims 2", "each function has its own"),
        ("reproduce zou --cec2005 nowhere", "nowhere"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(command, capsys, line, words):
    with pytest.raises(SystemExit, match="2"):
        command(line)
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
