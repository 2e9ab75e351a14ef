import json
import os
import re
import subprocess
import sys

import pytest
from helpers import rows_of

from cyswarm import minimize
from cyswarm.benchmarks import get
from cyswarm.cli import main
from cyswarm.cli._arguments import new_parser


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
    pytest.importorskip("matplotlib")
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
        ("run mine.py:f --bounds 0:1 --shift 1", "--shift is for"),
        ("run sphere --dim 2 --timeout 0", "timeout must"),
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


def test_shift_and_rotate(command):
    line = "run ackley --dim 3 --shift 4 --rotate 5 --maxfev 50 --seed 1 --json"
    expected = minimize(get("ackley", 3, shift=4, rotate=5), maxfev=50, rng=1)
    assert json.loads(command(line))["fun"] == expected.fun


def test_a_long_run(command, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import os, time\n"
        "def f(x):\n"
        f"    assert os.getpid() != {os.getpid()}\n"
        "    if x[0] > 0.9 and not os.path.exists('hung'):\n"
        "        open('hung', 'w').close()\n"
        "        time.sleep(1000)\n"
        "    return x[0] ** 2\n"
    )
    line = "run slow.py:f --bounds 0:1 --method pso --seed 1 --json --checkpoint run.npz"
    line += " --log run.csv --workers 2 --timeout 2 --on-error skip --maxfev "
    for budget in (40, 60):
        printed = json.loads(command(line + str(budget)))
        assert (printed["nfev"], len(rows_of("run.csv"))) == (budget, budget)
    assert printed["nfail"] >= 1


@pytest.mark.parametrize("name", ["run", "compare", "reproduce"])
def test_every_option_has_help(name):
    commands = new_parser(dict.fromkeys(["run", "compare", "reproduce"], print))._actions[-1]
    assert [a.dest for a in commands.choices[name]._actions if not a.help] == []


def test_an_abbreviation_keeps_its_meaning(command):
    assert command("run sphere --dim 2 --maxfev 9 --s 1") == command(
        "run sphere --dim 2 --maxfev 9 --seed 1"
    )


def in_a_process(folder, source, more):
    (folder / "model.py").write_text(source)
    line = f"-m cyswarm run model.py:f --bounds -5:5 --maxfev 30 --seed 1 {more}"
    return subprocess.run(
        [sys.executable, *line.split()], cwd=folder, capture_output=True, text=True
    )


@pytest.mark.parametrize("more", ["", "--workers 2"])
def test_an_error_shows_its_line_and_the_best_so_far(tmp_path, more):
    source = "calls = []\ndef f(x):\n    calls.append(x)\n    return {1: 4.25}[len(calls)]\n"
    done = in_a_process(tmp_path, source, more)
    assert done.returncode == 2
    assert re.search(r'model\.py", line 4.*KeyError.*best so far.*fun: 4\.25', done.stderr, re.S)
    assert "_evaluate" not in done.stderr


@pytest.mark.parametrize("more", ["", "--workers 2"])
def test_the_file_can_pickle_its_classes_and_print_as_it_likes(tmp_path, more):
    source = (
        "import atexit, os, pickle, subprocess, sys\n"
        "print('importing')\n"
        "atexit.register(os.write, 1, b'buffered until the end')\n"
        "class Mesh:\n"
        "    size = 7\n"
        "def f(x):\n"
        "    os.write(1, b'from C')\n"
        "    os.system('echo from a program')\n"
        "    return pickle.loads(pickle.dumps(Mesh())).size\n"
    )
    done = in_a_process(tmp_path, source, f"--json {more}")
    assert json.loads(done.stdout)["fun"] == 7
    assert all(words in done.stderr for words in ("importing", "from C", "from a program"))
