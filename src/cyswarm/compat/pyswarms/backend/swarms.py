"""The state of a swarm between calls of `optimize`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...._base.types import Floats


def _empty() -> Floats:
    return np.array([])


@dataclass(eq=False)
class Swarm:
    position: Any
    velocity: Floats
    options: dict[str, Any] = field(default_factory=dict)
    best_pos: Any = field(default_factory=_empty)
    best_cost: float = np.inf
    pbest_cost: Floats = field(default_factory=_empty)
    current_cost: Floats = field(default_factory=_empty)

    def __post_init__(self) -> None:
        self.n_particles, self.dimensions = self.position.shape
        self.pbest_pos = self.position.copy()
