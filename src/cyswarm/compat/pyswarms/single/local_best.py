"""A swarm in which each follows the best of its nearest particles."""

from typing import Any

from ..backend.topology import Ring
from .general_optimizer import GeneralOptimizerPSO

_SHARED = 9  # positional arguments from `bounds` to `init_pos`


class LocalBestPSO(GeneralOptimizerPSO):
    """As `GlobalBestPSO`, with `k` and `p` in `options`. `static` keeps the first neighbours.

    Examples:
        >>> options = {"w": 0.7, "c1": 1.5, "c2": 1.5, "k": 3, "p": 2}
        >>> optimizer = LocalBestPSO(20, 2, options)
        >>> cost, x = optimizer.optimize(lambda x: (x**2).sum(axis=1), iters=100, verbose=False)
        >>> bool(cost < 1e-3)
        True
    """

    _passes_options = False

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: dict[str, Any],
        *args: Any,
        static: bool = False,
        **kwargs: Any,
    ) -> None:
        if len(args) == _SHARED + 1:
            args, static = args[:_SHARED], args[_SHARED]
        self.k, self.p = options["k"], options["p"]
        super().__init__(n_particles, dimensions, options, Ring(static), *args, **kwargs)
