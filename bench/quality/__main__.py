"""Prints the tables of docs/auto.md. All sections together take about two hours."""

import argparse
from statistics import median
from time import perf_counter

import numpy as np

import cyswarm

from .contestants import ABLATIONS, LEADERS, SWARMS, solver
from .designs import DESIGNS, solves
from .scoring import TARGETS, Ledger, scores

REPORTED = range(6, 16)  # 1 to 5 were used for tuning
# (suite, dimension, evaluations per dimension, instances)
BBOB = "bbob", 10, 5000, REPORTED
ZOU = "zou", 30, 5000, REPORTED[:3]
CEC = "cec2017", 10, 5000, REPORTED[:5]


def print_scores(ledger, names, cases):
    """A row per case: the score, and its standard error over the instances."""
    print("| Suite | D | Budget / D |", *(f"{name} |" for name in names))
    print("|---|" + "--:|" * (2 + len(names)))
    for suite, dim, budget, instances in cases:
        cells = []
        for name in names:
            means = scores(ledger.table(name, suite, instances, dim, budget)).mean(axis=1)
            cells.append(f"{means.mean():.3f} ± {means.std(ddof=1) / len(means) ** 0.5:.3f} |")
        print(f"| {suite} | {dim} | {budget} |", *cells, flush=True)


def bbob(ledger):
    cases = [("bbob", dim, 5000, REPORTED) for dim in (10, 2, 5, 20, 40)]
    print_scores(ledger, ["auto", *LEADERS], cases)


def costly(ledger):
    print_scores(ledger, ["auto", *LEADERS, "SciPy", *SWARMS], [("bbob", 10, 200, REPORTED)])


def suites(ledger):
    print_scores(ledger, ["auto", *LEADERS], [("zou", 10, 5000, REPORTED[:5]), ZOU, CEC])


def invariance(ledger):
    print_scores(ledger, ["auto"], [(s, 10, 5000, REPORTED) for s in ("bbob", "moved", "units")])


def ablation(ledger):
    separable = [("separable", 40, 5000, REPORTED[:3]), ("separable", 10, 700, REPORTED)]
    print_scores(ledger, ["auto", *ABLATIONS], [BBOB, ZOU, CEC, *separable])


def designs(ledger):
    for row in DESIGNS:
        print(row[0].__name__, sum(solves(*row, seed) for seed in range(10)), "of 10", flush=True)


def cost(ledger):
    """Microseconds per evaluation, in interleaved rounds. Nothing else should be running."""

    def per_point(name, dim):
        counts = []

        def rastrigin(points):
            x = np.asarray(points) - 1
            counts.append(len(x))
            return (x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

        started = perf_counter()
        solver(name)(rastrigin, [(-5.0, 5.0)] * dim, 30_000, 1)
        return 1e6 * (perf_counter() - started) / sum(counts)

    cases = [(name, 30) for name in ["auto", *LEADERS]] + [("auto", d) for d in (250, 500, 1000)]
    rounds = [[per_point(*case) for case in cases] for _ in range(5)]
    for (name, dim), times in zip(cases, zip(*rounds, strict=True), strict=True):
        print(f"{name}, {dim}-D: {median(times):.1f} us")


def plot(ledger):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    budgets = np.geomspace(10, 5000, 200)
    for name in ["auto", *LEADERS, "sgpso", "pyswarms"]:
        runs = [times for row in ledger.table(name, "bbob", REPORTED, 10, 5000) for times in row]
        hits = np.searchsorted(np.sort(np.concatenate(runs)), 10 * budgets, side="right")
        share = hits / (len(runs) * len(TARGETS))
        label = f"cyswarm {name}" if name in cyswarm.methods.names() else name
        axes.semilogx(budgets, share, label=f"{label} ({share[-1]:.2f})", lw=1.4 + (name == "auto"))
    axes.set(xlabel="evaluations / dimension", ylabel="share of targets reached", ylim=(0, 0.9))
    axes.set(title="24 BBOB functions, 10-D, budget 5,000 · D", xlim=(10, 5000))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig("docs/img/quality.png", dpi=110)


SECTIONS = {
    f.__name__: f for f in (bbob, costly, suites, invariance, ablation, designs, cost, plot)
}

parser = argparse.ArgumentParser("python -m bench.quality", description=__doc__)
parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
parser.add_argument("--ledger", help="a file that keeps finished runs, to go on after a break")
options = parser.parse_args()
finished = Ledger(options.ledger)
for section in options.only:
    print(f"\n{section}\n")
    SECTIONS[section](finished)
