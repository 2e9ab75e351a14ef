"""A swarm in which all follow one best."""

from typing import Any

from ..backend.topology import Star
from .general_optimizer import GeneralOptimizerPSO


class GlobalBestPSO(GeneralOptimizerPSO):
    """The arguments after `options` are those after `topology` in `GeneralOptimizerPSO`.

    Examples:
        >>> options = {"w": 0.7, "c1": 1.5, "c2": 1.5}
        >>> optimizer = GlobalBestPSO(20, 2, options)
        >>> cost, x = optimizer.optimize(lambda x: (x**2).sum(axis=1), iters=100, verbose=False)
        >>> bool(cost < 1e-3)
        True
    """

    _passes_options = False

    def __init__(
        self, n_particles: int, dimensions: int, options: dict[str, Any], *args: Any, **kwargs: Any
    ) -> None:
        super().__init__(n_particles, dimensions, options, Star(), *args, **kwargs)
