"""One point that is out."""

from dataclasses import dataclass, field
from typing import Any

from .._base.types import Floats, Key


@dataclass(frozen=True, eq=False)
class Trial:
    """A point from `Swarm.suggest`, to hand back to `Swarm.report` with its value.

    Attributes:
        id: Its number in the run. `report` takes that too.
        x: The point, as `Result.x` has it.
        params: The point, in the form that an objective gets: a dict if the space has names.
        key: What its swarm was seeded with, by which another swarm refuses it.

    Examples:
        >>> from cyswarm import Swarm
        >>> trial = Swarm({"depth": (0, 5)}, x0={"depth": 2}).suggest()
        >>> trial.id, trial.params
        (0, {'depth': 2.0})
    """

    __module__ = "cyswarm"  # the name that pickles keep, wherever this file moves

    id: int
    x: Floats
    params: Any
    key: Key = field(repr=False)
