import os

import numpy as np
import pytest

from cyswarm import papers
from cyswarm.papers._agreement import judge_mean, judge_rate


@pytest.mark.skipif("CYSWARM_CEC2005" not in os.environ, reason="needs the official CEC 2005 data")
@pytest.mark.parametrize("dim", [10, pytest.param(30, marks=pytest.mark.slow)])
def test_sgpso_agrees_with_its_paper(dim):
    folder = os.environ["CYSWARM_CEC2005"]
    cells = papers.reproduce("zou", methods=["sgpso"], dims=[dim], cec2005=folder).cells
    assert len(cells) == 20
    assert sum(cell.verdict != "disagrees" for cell in cells) >= 19
    assert sum(cell.agrees for cell in cells) >= 15


@pytest.mark.parametrize(
    ("ours", "printed", "optimum", "agrees"),
    [
        (1e-9, "1e-50 0", 0, True),
        (1e-7, "1e-50 0", 0, False),
        (19.9, "10.00 0", 0, True),
        (20.1, "10.00 0", 0, False),
        (-440, "-449.00 0", -450, False),
        (-449.996, "-4.5000e2 0", -450, True),
        (-449.994, "-4.5000e2 0", -450, False),
        (0.4, "0", 0, False),
    ],
)
def test_agreement_rule(ours, printed, optimum, agrees):
    verdict = judge_mean(np.full(50, ours), printed.split(), optimum, 50)
    assert verdict == ("agrees" if agrees else "disagrees")


def test_a_large_standard_error_is_no_agreement():
    one_stuck_run = np.r_[0.15, np.zeros(49)]
    assert judge_mean(one_stuck_run, ["5e-6"], 0, 50) == "inconclusive"
    assert judge_mean(np.full(50, 20.1), ["10.00", "21"], 0, 50) == "inconclusive"


def test_apso_reaches_its_rastrigin_zeros():
    outcome = papers.reproduce("yu-guo", methods=["apso"])
    differing = [cell for cell in outcome.cells if cell.verdict == "disagrees"]
    # On f6 the paper has a run that stuck, and about two seeds in three give us one too.
    assert {(cell.dim, cell.function) for cell in differing} <= {(20, "f6"), (20, "f8")}
    assert [cell.function for cell in differing if cell.ours > cell.published] == ["f8"]
    assert all(cell.verdict != "disagrees" for cell in outcome.cells if cell.function == "f5")
    doubtful = [cell for cell in outcome.cells if cell.verdict == "inconclusive"]
    assert not any(cell.agrees for cell in doubtful)
    assert f"of 16 agree, {len(doubtful)} inconclusive" in str(outcome)


def test_agreement_of_rates():
    verdicts = [judge_rate(rate, 1.0, 50, 50) for rate in (0.9, 0.84, 0.7)]
    assert verdicts == ["agrees", "inconclusive", "disagrees"]


@pytest.mark.parametrize(
    ("paper", "figures"), [("zou", 240), ("wang", 15), ("yu-guo", 63), ("lu-qiu", 180), ("wen", 0)]
)
def test_every_published_figure_gets_a_verdict(paper, figures):
    cells = papers.reproduce(paper, runs=1).cells
    assert sum(cell.agrees is not None for cell in cells) == figures
