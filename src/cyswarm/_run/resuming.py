"""`checkpoint=path`: go on from the file if it is this run's."""

from dataclasses import replace
from functools import partial
from operator import matmul
from typing import cast

import numpy as np

from .._core import core
from .._evaluate.constraints import Constraint, Constraints
from .._evaluate.objective import Objective
from .._store.identity import fingerprint
from .._store.migrations import read_checkpoint
from ..methods import Auto
from ..methods._base import with_former_defaults
from .finish import search_limits
from .run import Run
from .saving import unpack
from .setup import Setup
from .stored_setup import settings_of, space_differences, stored_setup, with_choices

_MOST_DENSE = 10_000  # variables


class Forgiving:
    """Under `on_error="skip"`, stored fingerprints have the user's functions in this wrapper."""

    def __init__(self, fun: object) -> None:
        self.fun = fun


def _as_fingerprinted(constraint: Constraint, skips: bool, dim: int) -> object:
    """Stored fingerprints have `Bounds` as a whole matrix, if that could be held."""
    fun = constraint.fun
    if constraint.is_bounds and dim <= _MOST_DENSE:
        fun = partial(matmul, np.eye(dim))
    return Forgiving(fun) if skips else fun


def problem_id(objective: Objective, constraints: Constraints) -> str | None:
    """Of a built-in function with noise, whose stored values cannot be checked."""
    if objective.noise is None:
        return None
    dim = cast("core.Function", objective.fun).dim
    limits = [
        (_as_fingerprinted(c, constraints.skips, dim), c.args, c.low, c.high)
        for c in constraints.items
    ]
    return fingerprint(objective.fun, objective.args, limits)


def refusal(source: str, differences: list[str]) -> ValueError:
    return ValueError(
        f"{source} is from another problem or other settings. It differs in "
        f"{'; '.join(differences)}. Repeat the original call, or use another path"
    )


def _with_stop_rules(stored: Setup, wanted: Setup) -> Setup:
    """The stored setup with the call's stop rules, and what `auto` derives from those."""
    setup, old, new = stored.given(stop=wanted.stop), stored.method, wanted.method
    if stored.stop != wanted.stop and isinstance(old, Auto) and isinstance(new, Auto):
        setup = setup.given(method=replace(old, agreement=new.agreement))
        if not new.fixed_size:
            setup = setup.given(n_particles=max(stored.n_particles, wanted.n_particles))
    return setup


def _differences(stored: Setup, wanted: Setup) -> list[str]:
    """What two runs disagree on, in the user's terms."""
    old, new = settings_of(stored), settings_of(wanted)
    free = ["rng", "seeded", "log_evaluations"]
    if isinstance(wanted.method, Auto) and not wanted.method.fixed_size:
        free.append("n_particles")  # it follows from the largest budget that the run has had
    found = [
        f"{name} ({old[name]} in the file, {new[name]} now)"
        for name in old
        if old[name] != new[name] and name not in free
    ]
    if wanted.seeded and stored.key != wanted.key:
        found.append("rng")
    return space_differences(stored, wanted) + found


def _overspent(run: Run, stored: Setup) -> list[str]:
    """The budgets that the call has cut to less than is used."""
    setup = run.setup
    limits = search_limits(setup.stop, len(setup.space.low), setup.polish, setup.noisy)
    found = []
    for name, used in ("maxfev", run.committed), ("maxiter", run.iteration + run.searching):
        old, new = getattr(stored.stop, name), getattr(setup.stop, name)
        if new is not None and (old is None or new < old) and getattr(limits, name) < used:
            found.append(f"{name} ({old} in the file, {new} now, which is used up)")
    return found


def resumed(run: Run, objective: Objective, path: str) -> Run:
    """The stored run in place of the new one. Its objective has yet to be recognized."""
    checkpoint, source = read_checkpoint(path), f"checkpoint {path!r}"
    stored = stored_setup(checkpoint, run.setup.method)
    wanted, encoding = run.setup, run.setup.space.encoding
    if (stored.goals is None) != (wanted.goals is None):
        had = "several" if stored.goals else "one"
        raise refusal(source, [f"the number of objectives ({had} in the file)"])
    if encoding and encoding.as_plain and stored.space.encoding is None:
        wanted = wanted.given(space=encoding.as_plain[0], x0=encoding.as_plain[1])
    if checkpoint.header["rule"] == "custom" and stored.method is not wanted.method:
        old, new = checkpoint.header["settings"], settings_of(wanted)
        both = (f"{s['method']} with {s['method settings']}" for s in (old, new))
        raise refusal(source, ["method ({} in the file, {} now)".format(*both)])
    if wanted.method.left_to_default and stored.method == with_former_defaults(wanted.method):
        wanted = wanted.given(method=stored.method)
    setup = _with_stop_rules(stored, wanted)
    if found := _differences(setup, wanted):
        raise refusal(source, found)
    setup = with_choices(setup, [field.options for field in encoding.fields] if encoding else [])
    run = unpack(checkpoint, repr(path), run.constraints, run.threads, setup)
    if found := _overspent(run, stored):
        raise refusal(source, found)
    if objective.noise and run.problem_id not in (None, problem_id(objective, run.constraints)):
        raise refusal(source, ["fun, args or constraints"])
    if checkpoint.header["rule"] is None:  # format 1, whose polish may have been cut off
        run.owes_finish = setup.polish
    run.asked = False
    run.reopen(has_other_rules=stored.stop != setup.stop)
    return run
