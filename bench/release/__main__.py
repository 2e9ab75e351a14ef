"""Compares the cyswarm that this Python imports with the one that another Python has."""

import argparse
import json
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import ExitStack
from statistics import median, quantiles

IMPORT = "import numpy, time; t = time.time(); import cyswarm; print(time.time() - t)"


class Side:
    """A process that runs the cases of `cases.py` on request."""

    def __init__(self, python, stack):
        self.python = python
        self.env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [python, "-m", "bench.release.cases"]
        self.process = stack.enter_context(subprocess.Popen(command, env=self.env, **pipes))

    def ask(self, *request):
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def seconds(self, case):
        if case == "import":
            return float(subprocess.check_output([self.python, "-c", IMPORT], env=self.env))
        return self.ask("seconds", case)


def sides(released, stack):
    return Side(sys.executable, stack), Side(released, stack)


def bits(released, only):
    with ExitStack() as stack:
        ours, theirs = (side.ask("digests", only) for side in sides(released, stack))
    differing = [case for case in theirs if ours[case] != theirs[case]]
    print(*(f"differs: {case}" for case in differing), sep="\n")
    count = len(theirs)
    print(f"{count - len(differing)} of {count} seeded runs give the same bits", flush=True)
    return not differing


def speed(released, only, processes, rounds):
    """A process keeps its luck with memory addresses, so each side gets several."""
    times = defaultdict(Counter)  # by case, process and round; a case's parts are added up
    for process in range(processes):
        with ExitStack() as stack:
            ours, theirs = sides(released, stack)
            for part in [*theirs.ask("timed"), "import"]:  # the release may lack a method
                if re.search(only, part):
                    case = part.partition(" / ")[0]
                    if not times[case, process, 0]:
                        ours.seconds(part), theirs.seconds(part)
                    for turn in range(rounds):
                        for side in (ours, theirs) if turn % 2 else (theirs, ours):
                            times[case, process, turn][side is ours] += side.seconds(part)
    ratios = defaultdict(list)
    for (case, *_), seconds in times.items():
        ratios[case].append(seconds[True] / seconds[False])
    print("| Case | Time, over the release's | Quartiles |\n|---|--:|--:|")
    for case, found in ratios.items():
        low, _, high = quantiles(found)
        print(f"| {case} | {median(found):.3f} | {low:.2f} to {high:.2f} |")


parser = argparse.ArgumentParser("python -m bench.release", description=__doc__)
parser.add_argument("what", choices=["bits", "speed"])
parser.add_argument("python", help="the interpreter of a venv that has the release")
parser.add_argument("--only", default="", help="a regular expression for the cases")
parser.add_argument("--processes", type=int, default=5)
parser.add_argument("--rounds", type=int, default=6, help="in each process")
options = parser.parse_args()
if options.what == "bits":
    sys.exit(not bits(options.python, options.only))
speed(options.python, options.only, options.processes, options.rounds)
