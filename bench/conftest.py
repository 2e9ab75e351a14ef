"""Times our code beside a peer's, interleaved, and prints the ratios at the end."""

import os
from statistics import median
from time import perf_counter

import pytest

ROWS = []
GAINS = {}  # by case: the ratio to its fastest peer, and that peer
PLOTTED = [
    "pso, compiled Rastrigin",
    "sgpso, compiled Rastrigin",
    "pso, vectorized NumPy sphere",
    "pso, Python x.dot(x)",
]


def pytest_addoption(parser):
    parser.addoption("--plot", help="draw the headline ratios into this file")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """pyswarms writes a log file where it runs."""
    monkeypatch.chdir(tmp_path)


def seconds(run):
    started = perf_counter()
    run()
    return perf_counter() - started


@pytest.fixture
def report():
    return lambda case, figure: ROWS.append((case, figure))


@pytest.fixture
def race(benchmark, report):
    """race(case, ours, {name: peer}): each round times every peer, then ours."""

    def run(case, ours, peers, rounds=None, as_cost=False):
        rounds = rounds or int(os.environ.get("BENCH_ROUNDS", 5))
        times = {name: [] for name in peers}

        def time_peers():
            for name, peer in peers.items():
                times[name].append(seconds(peer))

        benchmark.pedantic(ours, setup=time_peers, rounds=rounds)
        own = benchmark.stats.stats.data
        for name, theirs in times.items():
            ratio = median(t / o for t, o in zip(theirs, own, strict=True))
            benchmark.extra_info[name] = ratio
            if not as_cost:
                GAINS[case] = min(GAINS.get(case, (ratio, name)), (ratio, name))
            figure = f"{1 / ratio:.2f}x the time of" if as_cost else f"{ratio:.2f}x as fast as"
            report(case, f"{figure} {name} ({1e3 * median(own):.1f} ms)")

    return run


def draw(path):
    import matplotlib.pyplot as plt

    cases = [case for case in PLOTTED if case in GAINS]
    figure, axes = plt.subplots(figsize=(7, 2.4), layout="constrained")
    bars = axes.barh(cases, [GAINS[case][0] for case in cases])
    axes.bar_label(bars, ["{:.1f}x {}".format(*GAINS[case]) for case in cases], padding=4)
    axes.axvline(1, color="black", linewidth=1)
    axes.invert_yaxis()
    axes.margins(x=0.35)
    axes.set(xlabel="times as fast as the fastest peer", title="30-D, 40 particles, one thread")
    figure.savefig(path, dpi=110)


def pytest_terminal_summary(terminalreporter, config):
    if path := config.getoption("--plot"):
        draw(path)
    terminalreporter.section("ratios: medians of interleaved rounds (our time in brackets)")
    for case, figure in ROWS:
        terminalreporter.write_line(f"{case:<44} {figure}")
