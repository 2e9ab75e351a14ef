"""Prints the tables of docs/figures/quality.md. All sections together take about four hours."""

import argparse
from functools import partial
from itertools import product
from statistics import median
from time import perf_counter

import numpy as np

import cyswarm

from . import budgets, constrained, crowds, discrete, fits, mixed, noise, tuning
from .contestants import ABLATIONS, LEADERS, LOCAL, SWARMS, solver
from .designs import DESIGNS, solves
from .ledger import Ledger
from .scoring import ROTATED, TARGETS, rotated_function, scores, table

REPORTED = range(6, 16)  # 1 to 5 were used for tuning
SEEDS = range(101, 131)  # those below 100 were used for tuning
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
            means = scores(table(ledger, name, suite, instances, dim, budget)).mean(axis=1)
            cells.append(f"{means.mean():.3f} ± {means.std(ddof=1) / len(means) ** 0.5:.3f} |")
        print(f"| {suite} | {dim} | {budget} |", *cells, flush=True)


def bbob(ledger):
    cases = [("bbob", dim, 5000, REPORTED) for dim in (10, 2, 5, 20, 40)]
    print_scores(ledger, ["auto", *LEADERS], cases)


def costly(ledger):
    print_scores(ledger, ["auto", *LEADERS, "SciPy", *SWARMS], [("bbob", 10, 200, REPORTED)])


def small(ledger):
    names = ["auto", *LOCAL]
    cases = [("bbob", dim, budget, REPORTED) for dim in (5, 10) for budget in (20, 50, 200)]
    print_scores(ledger, names, cases)
    means = (np.mean([scores(table(ledger, n, s, i, d, b)) for s, d, b, i in cases]) for n in names)
    print("| Mean | | |", *(f"{mean:.3f} |" for mean in means))


def cut_short(ledger):
    times = table(ledger, "auto", "bbob", REPORTED, 10, 5000)
    for share in (0.1, 0.2, 0.5):
        print(f"{share:.0%} of the budget: {scores(times, share * 50_000).mean():.3f}")


def more_budget(ledger):
    for function in ("ackley", "rosenbrock"):
        solved = [
            100 * np.mean([ledger(budgets.solves_within, function, b, s) for s in SEEDS])
            for b in budgets.BUDGETS
        ]
        fall = (np.maximum.accumulate(solved) - solved).max()
        print(f"{function}: {np.round(solved)}% solved; the worst fall is {fall:.0f} points")


def no_budget(ledger):
    cases = product(budgets.small_functions(), SEEDS[:10])
    counts, solved = np.transpose([ledger(budgets.unbudgeted, *f, seed) for f, seed in cases])
    print(f"{solved.sum()} of {len(solved)} solved", end="; ")
    print(f"median {median(counts):.0f} and mean {counts.mean():.0f} evaluations")


def constraints(ledger):
    for name in ("auto", "SLSQP"):
        cases = list(product(constrained.CEC_2006, SEEDS[:3]))
        points = [ledger(constrained.cec2006, name, *case) for case in cases]
        missed = [f"g{case[0]:02}" for case, n in zip(cases, points, strict=True) if not n]
        solved = list(filter(None, points))
        print(f"{name}: {len(solved)} of {len(cases)}, median {median(solved)}; missed", *missed)
    excess = [ledger(constrained.portfolio, "auto", seed) for seed in SEEDS[:5]]
    print(f"portfolio: median {median(excess):.1e}, worst {max(excess):.1e}")


def large(ledger):
    print_scores(ledger, ["auto"], [("rotated", d, 1000, REPORTED) for d in (100, 101, 200)])
    for dim in (100, 101, 200):
        print(f"Rastrigin, {dim}-D: {np.mean([ledger(rastrigin, dim, i) for i in REPORTED]):.0f}")


def rastrigin(dim, instance):
    """Its value, since no run comes near the first target."""
    fun = rotated_function(len(ROTATED), instance, dim)
    options = {"maxfev": 1000 * dim, "vectorized": True, "rng": instance}
    return cyswarm.minimize(fun, [(-5, 5)] * dim, **options).fun


def curve_fits(ledger):
    for name, factor in product(["auto", "no log axes", "SLSQP"], (10, 1000)):
        runs = [
            [ledger(fits.fit, name, data, factor, s) for s in SEEDS[:5]] for data in fits.MODELS
        ]
        never = [data for data, row in zip(fits.MODELS, runs, strict=True) if not any(row)]
        print(f"{name}, {factor}x: {np.mean(runs):.1%}; never", *never, flush=True)


def noisy(ledger):
    for name in ("auto, noisy=True", "auto", "pycma"):
        cases = list(product(range(1, 25), REPORTED[:3]))
        rows = [[ledger(noise.noisy_run, name, kind, *c) for c in cases] for kind in noise.NOISES]
        score, bias = np.mean(rows, axis=1).T
        print(f"{name}: {score.round(3)}, mean {score.mean():.3f}; too good by {bias.round(2)}")


def integers(ledger):
    for name, budget in product(["auto", "no steps"], (2000, 20_000)):
        gaps = [ledger(discrete.knapsack, name, budget, seed) for seed in SEEDS[:20]]
        print(f"{name}, knapsack, {budget}: {np.mean(gaps):.2%} off")


TUNERS = "minimize", "SwarmSampler", "TPE", "random"


def mixtures(ledger):
    cases = list(product(mixed.KERNELS, mixed.SHAPES, REPORTED[:2]))
    found = np.array([[ledger(mixed.mixed_run, name, *c)[0] for c in cases] for name in TUNERS])
    for name, score in zip(TUNERS, found, strict=True):
        gap = score - found[TUNERS.index("TPE")]
        print(f"{name}: {score.mean():.3f}; beside TPE +{(gap > 0).sum()} -{(gap < 0).sum()}")


def trial_cost(ledger):
    """In interleaved rounds. Nothing else should be running."""
    cases = zip(mixed.KERNELS, 2 * list(mixed.SHAPES), strict=True)
    times = np.array([[mixed.mixed_run(name, *case, 6)[1] for name in TUNERS] for case in cases])
    for name, own in zip(TUNERS, times.T, strict=True):
        ratio = np.median(times[:, TUNERS.index("TPE")] / own)
        print(f"{name}: {1e3 * np.median(own):.2f} ms a trial, 1/{ratio:.0f} of TPE's")


def models(ledger):
    names, seeds = ("SwarmSearchCV", "SwarmSampler", "TPE", "random"), SEEDS[:5]
    found = np.array([
        [[ledger(tuning.best_scores, name, task, seed) for seed in seeds] for name in names]
        for task in tuning.TASKS
    ])
    for i, trials in enumerate((50, 200)):
        print(f"| {trials} trials |", *(f"{name} |" for name in names))
        for task, means in zip(tuning.TASKS, found[..., i].mean(axis=2), strict=True):
            print(f"| {task} |", *(f"{mean:.4f} |" for mean in means))
        gaps = found[:, :, :, None, i] - found[:, -1, None, None, :, i]
        wins = (np.sign(gaps.round(12)) / 2 + 0.5).mean(axis=(0, 2, 3))
        print("| Beats a random search |", *(f"{share:.0%} |" for share in wins), flush=True)


def tours(ledger):
    for method in ("auto", "pso"):
        cases = product(REPORTED[:5], SEEDS[:10])
        excess = np.reshape([ledger(mixed.tour_excess, method, *case) for case in cases], (5, 10))
        print(
            f"{method}: of 10 within 2%: {(excess <= 0.02).sum(axis=1)}; mean {excess.mean():.2%}"
        )


def drop_in_fits(ledger):
    for name in ("cyswarm", "SciPy"):
        runs = np.array(
            [[ledger(fits.drop_in, name, d, s) for d in fits.MODELS] for s in SEEDS[:5]]
        )
        missed = {
            d: 5 - int(n) for d, n in zip(fits.MODELS, runs[..., 0].sum(0), strict=True) if n < 5
        }
        print(
            f"{name}: {runs[..., 0].sum(axis=1)} of 27, median {np.median(runs[..., 1]):.3f} s",
            missed,
        )


def workers(ledger):
    for name, asynchronous in ("auto", True), ("auto", False), ("pso", True):
        print(f"| {name}, {'asynchronous' if asynchronous else 'in batches'} |", end="")
        for count in (4, 32, 128):
            score = partial(ledger, crowds.score, name, asynchronous, count)
            means = np.mean([[score(f, i) for f in range(1, 25)] for i in REPORTED], axis=1)
            print(f" {means.mean():.3f} ± {means.std(ddof=1) / len(means) ** 0.5:.3f} |", end="")
        print(flush=True)


def suites(ledger):
    print_scores(ledger, ["auto", *LEADERS], [("zou", 10, 5000, REPORTED[:5]), ZOU, CEC])


def invariance(ledger):
    print_scores(ledger, ["auto"], [(s, 10, 5000, REPORTED) for s in ("bbob", "moved", "units")])


def ablation(ledger):
    small = [
        ("bbob", 5, 200, REPORTED),
        ("bbob", 10, 200, REPORTED),
        ("separable", 10, 700, REPORTED),
    ]
    print_scores(ledger, ["auto", *(n for n in ABLATIONS if n != "no steps")], [*small, BBOB, CEC])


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
        runs = [times for row in table(ledger, name, "bbob", REPORTED, 10, 5000) for times in row]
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
    section.__name__: section
    for section in (
        *(small, costly, bbob, cut_short, suites, invariance, large, more_budget, no_budget),
        *(constraints, designs, curve_fits, noisy, integers, workers),
        *(mixtures, models, tours, drop_in_fits, ablation, cost, trial_cost, plot),
    )
}

parser = argparse.ArgumentParser("python -m bench.quality", description=__doc__)
parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
parser.add_argument("--ledger", help="a file that keeps finished runs, to go on after a break")
options = parser.parse_args()
finished = Ledger(options.ledger)
for section in options.only:
    print(f"\n{section}\n")
    SECTIONS[section](finished)
