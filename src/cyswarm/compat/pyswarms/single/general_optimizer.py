"""A swarm with any topology."""

from typing import Any

import numpy as np

from .._optimizer import Optimizer
from ..backend.topology import Topology
from ..base import SwarmOptimizer


class GeneralOptimizerPSO(Optimizer, SwarmOptimizer):
    """`options` holds w, c1, c2 and what the topology needs. `bounds` is (lower, upper).

    Examples:
        >>> from cyswarm.compat.pyswarms.backend.topology import Star
        >>> options = {"w": 0.7, "c1": 1.5, "c2": 1.5}
        >>> optimizer = GeneralOptimizerPSO(20, 2, options, Star())
        >>> cost, x = optimizer.optimize(lambda x: (x**2).sum(axis=1), iters=100, verbose=False)
        >>> bool(cost < 1e-3)
        True
    """

    _passes_options = True

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: dict[str, Any],
        topology: Topology,
        bounds: Any = None,
        oh_strategy: dict[str, str] | None = None,
        bh_strategy: str = "periodic",
        velocity_clamp: Any = None,
        vh_strategy: str = "unmodified",
        center: Any = 1.0,
        ftol: float = -np.inf,
        ftol_iter: int = 1,
        init_pos: Any = None,
        *,
        keep_history: bool = True,
    ) -> None:
        self._equip(topology, oh_strategy, bh_strategy, vh_strategy, keep_history)
        settings = bounds, velocity_clamp, center, ftol, ftol_iter, init_pos
        SwarmOptimizer.__init__(self, n_particles, dimensions, options, *settings)
