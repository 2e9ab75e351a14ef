import os

import numpy as np
import pytest

from cyswarm import papers
from cyswarm.papers._agreement import mean_agrees, rate_agrees


@pytest.mark.skipif("CYSWARM_CEC2005" not in os.environ, reason="needs the official CEC 2005 data")
@pytest.mark.parametrize("dim", [10, 30])
def test_sgpso_agrees_with_its_paper(dim):
    folder = os.environ["CYSWARM_CEC2005"]
    cells = papers.reproduce("zou", methods=["sgpso"], dims=[dim], cec2005=folder).cells
    assert len(cells) == 20
    assert sum(cell.agrees for cell in cells) >= 19


@pytest.mark.parametrize(
    ("ours", "printed", "optimum", "agrees"),
    [
        (1e-9, "1e-50 0", 0, True),
        (1e-7, "1e-50 0", 0, False),
        (19.9, "10.00 0", 0, True),
        (20.1, "10.00 0", 0, False),
        (20.1, "10.00 21", 0, True),
        (-440, "-449.00 0", -450, False),
        (-449.996, "-4.5000e2 0", -450, True),
        (-449.994, "-4.5000e2 0", -450, False),
        (0.4, "0", 0, False),
    ],
)
def test_agreement_rule(ours, printed, optimum, agrees):
    assert mean_agrees(np.full(50, ours), printed.split(), optimum, 50) == agrees


def test_agreement_of_rates():
    assert rate_agrees(0.9, 1.0, 50, 50)
    assert not rate_agrees(0.7, 1.0, 50, 50)


@pytest.mark.parametrize(
    ("paper", "figures"), [("zou", 240), ("wang", 15), ("yu-guo", 63), ("lu-qiu", 180), ("wen", 0)]
)
def test_every_published_figure_gets_a_verdict(paper, figures):
    cells = papers.reproduce(paper, runs=1).cells
    assert sum(cell.agrees is not None for cell in cells) == figures
