"""A swarm in which all follow one best."""

from typing import Any

from .._optimizer import Optimizer
from ..backend.topology import Star


class GlobalBestPSO(Optimizer):
    """The arguments after `options` are those after `topology` in `GeneralOptimizerPSO`."""

    def __init__(
        self, n_particles: int, dimensions: int, options: dict[str, Any], *args: Any, **kwargs: Any
    ) -> None:
        super().__init__(n_particles, dimensions, options, Star(), *args, **kwargs)
