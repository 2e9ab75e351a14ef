"""`checkpoint=path`: go on from the file if it is this run's."""

import math
import os

import numpy as np

from .._core import core
from .._evaluate.constraints import Constraints
from .._evaluate.objective import Objective
from .._store.identity import fingerprint
from .._store.migrations import read_checkpoint
from .run import Run
from .saving import settings_of, space_of, stored_setup, unpack
from .setup import Setup

_SAME_VALUE = 1e-9  # relative; a value may have been computed with other rounding


class Forgiving:
    """Under `on_error="skip"`, stored fingerprints have the user's functions in this wrapper."""

    def __init__(self, fun: object) -> None:
        self.fun = fun


def _problem_id(objective: Objective, constraints: Constraints) -> str:
    fun: object = Forgiving(objective.fun) if objective.skips else objective.fun
    if isinstance(fun, core.Native):  # a pointer has nothing to hash, so its value is checked
        fun = os.urandom(16)
    limits = [
        (Forgiving(c.fun) if constraints.skips else c.fun, c.args, c.low, c.high)
        for c in constraints.items
    ]
    return fingerprint(fun, objective.args, limits)


def _differences(stored: Setup, wanted: Setup) -> list[str]:
    """What two runs disagree on, in the user's terms."""
    old, new = settings_of(stored), settings_of(wanted)
    found = [
        f"{name} ({old[name]} in the file, {new[name]} now)"
        for name in old
        if old[name] != new[name] and name not in ("rng", "seeded")
    ]
    if wanted.seeded and stored.key != wanted.key:
        found.append("rng")
    before, now = space_of(stored), space_of(wanted)
    return [name for name in now if not np.array_equal(before[name], now[name])] + found


def _repeats_best(run: Run, objective: Objective) -> bool:
    """Edited or renamed code is the same problem if it repeats the stored best."""
    best = run.best()
    if not best.tried:
        return True
    if run.setup.noise or run.setup.noisy:
        return False
    evaluator = core.Evaluator(None if math.isnan(best.value) else objective, run.constraints)
    values, violations, _, _ = evaluator.evaluate(best.x[None], math.inf, False)
    pairs = [] if values is None else [(values.item(), best.value)]
    if violations is not None:
        pairs.append((violations["worst"].item(), best.worst))
    return all(math.isclose(now, before, rel_tol=_SAME_VALUE) for now, before in pairs)


def resumed(run: Run, objective: Objective, path: str) -> Run:
    """The stored run in place of the new one, if there is a file."""
    problem_id = _problem_id(objective, run.constraints)
    if os.path.exists(path):
        checkpoint = read_checkpoint(path)
        if not (found := _differences(stored_setup(checkpoint), run.setup)):
            run = unpack(checkpoint, repr(path), run.constraints, run.threads)
            if checkpoint.header["rule"] is None:  # format 1, whose polish may have been cut off
                run.owes_finish = run.setup.polish
            if run.problem_id != problem_id and not _repeats_best(run, objective):
                found = ["fun, args or constraints, which give another value at its best point"]
        if found:
            raise ValueError(
                f"checkpoint {path!r} is from another problem or other settings. It differs "
                f"in {'; '.join(found)}. Repeat the original call, or use another path"
            )
    run.problem_id, run.asked = problem_id, False
    return run
