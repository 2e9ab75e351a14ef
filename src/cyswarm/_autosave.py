"""`checkpoint=path`: resume from the file if it is this run's, and save to it as time passes."""

import math
import os
from time import monotonic

from . import _archive, _checkpoint, _checks
from ._evaluation import Evaluator
from ._identity import fingerprint
from ._swarm import Swarm
from ._types import PathLike


class Autosave:
    def __init__(
        self, swarm: Swarm, evaluator: Evaluator, problem: object, path: PathLike, interval: float
    ) -> None:
        if not isinstance(path, (str, os.PathLike)):
            raise TypeError(f"checkpoint must be a file's path, got {_checks.brief(path)}")
        self._swarm, self._path, self._interval = swarm, os.path.abspath(path), interval
        constraints = [(c.fun, c.args, *c.limits) for c in swarm._constraints.items]
        problem_id = fingerprint(problem, evaluator.args, constraints)
        if os.path.exists(path):
            self._resume(evaluator, problem_id)
        swarm._problem_id, swarm._asked = problem_id, False
        self.save()  # a path that cannot be written fails before any work is done

    def _resume(self, evaluator: Evaluator, problem_id: str) -> None:
        swarm, wanted = self._swarm, self._swarm._setup
        _checkpoint.unpack(swarm, *_archive.read(self._path, _checkpoint.KIND, _checkpoint.VERSION))
        found = _checkpoint.differences(swarm._setup, wanted)
        if not found and swarm._problem_id != problem_id and not self._agrees(evaluator):
            found = ["fun, args or constraints, which give another value at its best point"]
        if found:
            raise ValueError(
                f"checkpoint {self._path!r} is from another problem or other settings. It differs "
                f"in {'; '.join(found)}. Repeat the original call, or use another path"
            )

    def _agrees(self, evaluator: Evaluator) -> bool:
        """Edited or renamed code is the same problem if it repeats the stored best."""
        x, value, _, worst, tried, _ = self._swarm._engine.best()
        if not tried:
            return True
        if self._swarm._setup.noise:
            return False
        slack = -1.0 if math.isnan(value) else math.inf  # call fun only if it was called there
        outcome = evaluator._replace(slack=slack).evaluate(x[None])
        pairs = [] if math.isnan(value) else [(outcome.values[0], value)]
        if outcome.violations is not None:
            pairs.append((outcome.violations[0, 2], worst))
        return all(math.isclose(now, before, rel_tol=1e-9) for now, before in pairs)

    def save(self) -> None:
        self._swarm.save(self._path)
        self._saved = monotonic()

    def save_if_due(self) -> None:
        if monotonic() - self._saved >= self._interval:
            self.save()
