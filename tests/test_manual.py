"""The examples and the Python blocks of the docs run, and give the answers that they show."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import rows_of

import cyswarm

ROOT = Path(__file__).parents[1]
SHOWN = re.compile(r"^```python\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
MANUAL = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
PAGES = [page for page in MANUAL if SHOWN.search(page.read_text("utf8"))]
FRONT_EXAMPLE = ROOT / "examples/welded_beam.py"
AT_BEST = {
    "dask_cluster": (0, 0.05),
    "external_program": (33.67, 34.5),
    "fit_ode": (0, 0.004),
    "numba_objective": (0, 0.01),
    "pressure_vessel": (6059.71, 6060),
    "tune_model": (0.97, 1),
}


def run(script, folder):
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_example_of_a_front(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    run(FRONT_EXAMPLE, tmp_path)
    rows = rows_of(tmp_path / "beams.csv")
    assert len(rows) == 100
    assert 2.38 <= float(rows[0]["cost"]) < 3.6  # 2.38 is the least that is known
    assert float(rows[-1]["deflection"]) == pytest.approx(2.1952 / (10**3 * 5), rel=0.01)


@pytest.mark.parametrize(
    "script", sorted({*ROOT.glob("examples/*.py")} - {FRONT_EXAMPLE}), ids=lambda p: p.stem
)
def test_example(script, tmp_path):
    low, high = AT_BEST[script.stem]
    assert low <= float(re.search(r"fun: (\S+)", run(script, tmp_path))[1]) <= high


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    script = tmp_path / "page.py"
    blocks = SHOWN.findall(page.read_text("utf8"))
    script.write_text('\nprint("\\f", end="")\n'.join(code for code, _ in blocks), "utf8")
    for (_, shown), printed in zip(blocks, run(script, tmp_path).split("\f"), strict=True):
        assert printed == (shown or printed)


def test_the_reference_has_all_that_is_public():
    pages = "".join(page.read_text("utf8") for page in ROOT.glob("docs/reference/*.md"))
    listed = set(re.findall(r"\.\. auto\w+:: cyswarm\.(\S+)", pages))
    assert {*cyswarm.__all__, "papers", "plot"} <= listed
    assert {name in listed or f"study.{name}" in listed for name in cyswarm.study.__all__} == {True}
