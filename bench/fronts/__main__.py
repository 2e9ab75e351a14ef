"""python -m bench.fronts SUITE: IGD+ of each contestant, their mean ranks, and rank tests.

Objectives are scaled to the range of the reference front. Where the true one is not known, the
reference is what no run of any contestant dominates.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import moocore
import numpy as np
from scipy.stats import mannwhitneyu, rankdata

from .contestants import CONTESTANTS, PEERS
from .problems import PROBLEMS, SUITES


def kept(folder, name, compute):
    path = folder and folder / f"{name}.npy"
    if path and path.exists():
        return np.load(path)
    found = compute()
    if path:
        np.save(path, found)
    return found


def igd_plus(front, reference):
    low, width = reference.min(axis=0), np.ptp(reference, axis=0)
    if not len(front):
        return np.inf
    return moocore.igd_plus((front - low) / width, (reference - low) / width)


def scores(options, name):
    """By contestant and seed."""
    problem = PROBLEMS[name]()
    fronts = [
        [
            kept(
                options.keep if who in PEERS else None,
                f"{name} {who} {options.budget} {seed}",
                partial(CONTESTANTS[who], problem, options.budget, seed),
            )
            for seed in range(options.seeds)
        ]
        for who in options.contestants
    ]
    if options.least:
        return [[front[:, 0].min(initial=np.inf) for front in row] for row in fronts]
    if problem.front:
        reference = kept(options.keep, name, problem.front)
    else:
        found = np.vstack([front for row in fronts for front in row if front.size])
        reference = moocore.filter_dominated(found)
    return [[igd_plus(front, reference) for front in row] for row in fronts]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--contestants", nargs="+", default=["auto", "NSGA-II", "SMS-EMOA"])
    parser.add_argument("--only", nargs="+", help="these problems")
    parser.add_argument("--budget", type=int, default=25_000)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--least", action="store_true", help="judge by the first objective alone")
    parser.add_argument("--processes", type=int)
    parser.add_argument("--keep", type=Path, help="a folder for the peers' fronts, to use again")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    names, (first, *others) = options.only or list(SUITES[options.suite]), options.contestants
    title = "median least value" if options.least else "median IGD+"
    print(f"{title:24}", *(f"{who:>13}" for who in options.contestants))
    ranks, verdicts = [], []
    with ProcessPoolExecutor(options.processes) as pool:
        for name, rows in zip(names, pool.map(partial(scores, options), names), strict=True):
            medians = np.median(rows, axis=1)
            tests = [mannwhitneyu(rows[0], row) for row in rows[1:]]
            even = options.seeds**2 / 2
            verdicts.append([np.sign(even - t.statistic) * (t.pvalue < 0.05) for t in tests])
            ranks.append(rankdata(medians))
            print(f"{name:24}", *(f"{median:13.4g}" for median in medians), flush=True)
    print(f"{'mean rank':24}", *(f"{rank:13.2f}" for rank in np.mean(ranks, axis=0)))
    for who, signs in zip(others, np.transpose(verdicts), strict=True):
        worse = [name for name, sign in zip(names, signs, strict=True) if sign < 0]
        print(f"{first} against {who}: better on {sum(signs > 0)}/{len(names)}, worse on {worse}")


if __name__ == "__main__":
    main()
