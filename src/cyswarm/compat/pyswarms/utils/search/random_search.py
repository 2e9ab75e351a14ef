"""Options drawn at random."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...._flight import global_generator
from .base_search import SearchBase


class RandomSearch(SearchBase):
    """Each option is one value or a (low, high) range. `k` is drawn as a whole number."""

    def __init__(
        self,
        optimizer: Any,
        n_particles: int,
        dimensions: int,
        options: dict[str, Any],
        objective_func: Callable[..., Any],
        iters: int,
        n_selection_iters: int,
        bounds: Any = None,
        velocity_clamp: Any = (0, 1),
    ) -> None:
        if not isinstance(n_selection_iters, int):
            raise TypeError(f"n_selection_iters must be an int, got {n_selection_iters!r}")
        self.n_selection_iters = n_selection_iters
        shared = optimizer, n_particles, dimensions, options, objective_func, iters
        super().__init__(*shared, bounds, velocity_clamp)

    def generate_grid(self) -> list[dict[str, Any]]:
        generator = global_generator()

        def draw(name: str, given: Any) -> Any:
            if np.ndim(given) == 0:
                return given
            return generator.integers(*given) if name == "k" else generator.uniform(*given)

        return [
            {name: draw(name, given) for name, given in self.options.items()}
            for _ in range(self.n_selection_iters)
        ]
