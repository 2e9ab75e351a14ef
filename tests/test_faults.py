"""A run comes through up to a hundred faults in a seeded order."""

import json
import os
import signal
import subprocess
import sys
from collections import Counter
from contextlib import nullcontext, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers import rows_of
from pools import dask_client, has_ended, wait_for

from cyswarm import Swarm

pytestmark = [pytest.mark.processes, pytest.mark.skipif(os.name != "posix", reason="needs signals")]
FAULTS = {"hang": 12, "raise": 36, "crash": 20, "worker dies": 16, "SIGTERM": 8, "SIGKILL": 8}
ERRORS = {"hang": "TimeoutError", "raise": "ArithmeticError", "crash": "BrokenProcessPool"}


def point_of(row):
    return np.array([float(row[f"x{j}"]) for j in range(20)])


class Victim:
    """The parent process, which is started again whenever it has been ended."""

    def __init__(self, folder, options):
        self.folder, self.options, self.log = folder, options, folder / "run.csv"
        self.lives = []  # at each start: the rows that were saved, and the calls that were made
        (folder / "calls").touch()

    def calls(self):
        return [line.split() for line in (self.folder / "calls").read_text().splitlines()]

    def count_rows(self):
        return max(self.log.read_bytes().count(b"\n") - 1, 0) if self.log.exists() else 0

    def start(self, maxfev=10**5):
        self.lives.append((self.count_rows(), len(self.calls())))
        script, options = Path(__file__).with_name("faulty_run.py"), self.options
        command = [sys.executable, script, self.folder, json.dumps(options | {"maxfev": maxfev})]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE)

    def wait_until(self, condition):
        wait_for(lambda: self.process.poll() is not None or condition())
        assert self.process.poll() is None

    def let_work(self, rows):
        goal = self.count_rows() + rows
        self.wait_until(lambda: self.count_rows() >= goal)

    def spoil_a_call(self, fault):
        (self.folder / fault).touch()
        self.wait_until(lambda: not (self.folder / fault).exists())

    def end(self, number):
        self.process.send_signal(number)
        assert self.process.wait(60) == -number
        self.process.stdout.close()
        stored, rows = Swarm.load(self.folder / "run.npz").result.nfev, self.count_rows()
        assert stored == rows if number == signal.SIGTERM else stored <= rows

    def kill_a_worker(self, on_dask):
        """The one that took the latest call. On Dask that is the caller's parent."""
        with suppress(psutil.NoSuchProcess):
            caller = psutil.Process(int(self.calls()[-1][0]))
            worker = caller.parent() if on_dask else caller
            is_ours = worker in psutil.Process().children(recursive=True)
            if is_ours and not has_ended(caller.pid):
                worker.kill()
                return True
        return False


@pytest.mark.filterwarnings("ignore")
@pytest.mark.timeout(900)
@pytest.mark.parametrize("every", [8, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("on_dask", "asynchronous"), [(False, False), (False, True), (True, True)])
def test_a_run_of_faults(tmp_path, on_dask, asynchronous, every):
    rng = np.random.default_rng([on_dask, asynchronous])
    faults = rng.permutation(list(Counter(FAULTS).elements())[::every])
    assert set(faults) == set(FAULTS)
    with dask_client(3) if on_dask else nullcontext() as client:
        workers = client.scheduler.address if on_dask else 3
        victim = Victim(tmp_path, {"workers": workers, "asynchronous": asynchronous})
        victim.start()
        try:
            # Each by itself first: in the mixture, a kill may end a hang before its time is up.
            for fault, error in ERRORS.items():
                victim.let_work(2)
                victim.spoil_a_call(fault)
                victim.wait_until(lambda error=error: error in victim.log.read_text())
            for fault in faults:
                victim.let_work(rng.integers(2, 8))
                if fault.startswith("SIG"):
                    victim.end(signal.Signals[fault])
                    victim.start()
                elif fault == "worker dies":
                    victim.wait_until(lambda: victim.kill_a_worker(on_dask))
                else:
                    victim.spoil_a_call(fault)
            victim.let_work(1)
            victim.end(signal.SIGTERM)
            victim.start(budget := victim.count_rows() + 100)
            r = json.loads(victim.process.communicate(timeout=300)[0])
        finally:
            victim.process.kill()
        callers = {int(pid) for pid, _ in victim.calls()}
        wait_for(lambda: all(map(has_ended, callers)))  # while the cluster still stands

    rows = rows_of(victim.log)
    assert (r["status"], r["nfev"]) == ("maxfev", budget)
    assert [int(row["evaluation"]) for row in rows] == list(range(1, budget + 1))
    best = rows[np.nanargmin([float(row["value"]) for row in rows])]
    assert (float(best["value"]), point_of(best).tolist()) == (r["fun"], r["x"])
    errors = Counter(row["error"].partition(":")[0] for row in rows if row["error"])
    assert errors.total() == r["nfail"]
    assert set(errors) == set(ERRORS.values())

    points, calls = [point_of(row).tobytes().hex() for row in rows], [x for _, x in victim.calls()]
    assert len(set(points)) == len(points)
    assert {x for x, row in zip(points, rows, strict=True) if not row["error"]} <= set(calls)
    ends = [first for _, first in victim.lives[1:]] + [len(calls)]
    for (saved, first), end in zip(victim.lives, ends, strict=True):
        known = set(points[:saved])
        assert sum(x in known for x in calls[first:end]) <= 2  # those recognize the objective
    assert {file.name for file in tmp_path.iterdir() if file.suffix != ".tmp"} == {
        *("calls", "run.csv", "run.npz")
    }
