"""Kennedy and Eberhart's binary swarm."""

from typing import Any

import numpy as np

from ..._steering import per_particle
from .._optimizer import Optimizer
from ..backend.topology import Ring


class BinaryPSO(Optimizer):
    """Positions are int64 zeros and ones. `options` holds w, c1, c2, k and p."""

    _binary = True

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: dict[str, Any],
        init_pos: Any = None,
        velocity_clamp: Any = None,
        vh_strategy: str = "unmodified",
        ftol: float = -np.inf,
        ftol_iter: int = 1,
        *,
        keep_history: bool = True,
    ) -> None:
        self.k, self.p = options["k"], options["p"]
        super().__init__(
            n_particles,
            dimensions,
            options,
            Ring(),
            velocity_clamp=velocity_clamp,
            vh_strategy=vh_strategy,
            ftol=ftol,
            ftol_iter=ftol_iter,
            init_pos=init_pos,
            keep_history=keep_history,
        )

    def _first_positions(self, generator: np.random.Generator) -> Any:
        if self.init_pos is None:
            return generator.integers(2, size=self.swarm_size)
        points = per_particle("init_pos", self.init_pos, self.swarm_size)
        if not np.isin(points, (0, 1)).all():
            raise ValueError(f"init_pos must hold only 0 and 1, got {np.unique(points)}")
        return points.astype(np.int64)
