"""Runs an optimizer once for each set of options."""

import abc
from collections.abc import Callable
from typing import Any


class SearchBase(abc.ABC):
    def __init__(
        self,
        optimizer: Any,
        n_particles: int,
        dimensions: int,
        options: dict[str, Any],
        objective_func: Callable[..., Any],
        iters: int,
        bounds: Any = None,
        velocity_clamp: Any = (0, 1),
    ) -> None:
        if not hasattr(optimizer, "optimize"):
            raise TypeError(f"optimizer must be a class such as GlobalBestPSO, got {optimizer!r}")
        self.optimizer, self.n_particles, self.dims = optimizer, n_particles, dimensions
        self.options, self.objective_func, self.iters = options, objective_func, iters
        self.bounds, self.vclamp = bounds, velocity_clamp

    @abc.abstractmethod
    def generate_grid(self) -> list[dict[str, Any]]:
        """The sets of options to try."""

    def generate_score(self, options: dict[str, Any]) -> Any:
        box = {} if self.bounds is None else {"bounds": self.bounds}
        optimizer = self.optimizer(
            self.n_particles, self.dims, options, velocity_clamp=self.vclamp, **box
        )
        return optimizer.optimize(self.objective_func, self.iters)[0]

    def search(self, maximum: bool = False) -> tuple[Any, dict[str, Any]]:
        """The least score, or the greatest, and its options."""
        scored = [(self.generate_score(options), options) for options in self.generate_grid()]
        best = (max if maximum else min)(scored, key=lambda pair: pair[0])
        self.best_score, self.best_options = best
        return best
