"""A swarm with any topology."""

from .._optimizer import Optimizer


class GeneralOptimizerPSO(Optimizer):
    """`options` holds w, c1, c2 and what the topology needs. `bounds` is (lower, upper)."""
