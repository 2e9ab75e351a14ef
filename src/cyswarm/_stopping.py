"""The stop rules, and what a result says about each."""

from typing import NamedTuple

from . import _checks


class StopRules(NamedTuple):
    maxiter: int | None
    maxfev: int | None
    maxtime: float | None
    target: float | None
    ftol: float | None
    xtol: float | None
    patience: int | None

    def checked(self) -> "StopRules":
        maxiter, maxfev, maxtime, target, ftol, xtol, patience = self
        return StopRules(
            None if maxiter is None else _checks.count("maxiter", maxiter, least=0),
            None if maxfev is None else _checks.count("maxfev", maxfev),
            None if maxtime is None else _checks.number("maxtime", maxtime, low=0),
            None if target is None else _checks.number("target", target),
            None if ftol is None else _checks.number("ftol", ftol, low=0),
            None if xtol is None else _checks.number("xtol", xtol, low=0),
            None if patience is None else _checks.count("patience", patience),
        )

    @property
    def has_budget(self) -> bool:
        return not (self.maxiter is None and self.maxfev is None and self.maxtime is None)


MESSAGES = {
    "running": "The run has not ended.",
    "interrupted": "The run was interrupted; this is the best so far.",
    "target": "The target value was reached.",
    "ftol": "Half the particles' best values are within ftol of the best.",
    "xtol": "Half the particles' best points are within xtol of the best.",
    "patience": "The best did not improve for `patience` iterations.",
    "converged": "Independent runs ended at the same best.",
    "maxfev": "The budget of evaluations was used.",
    "maxiter": "The budget of iterations was used.",
    "maxtime": "The budget of time was used.",
    "callback": "The callback asked to stop.",
}
