"""pyswarms 1.3: `import cyswarm.compat.pyswarms as ps`."""

from . import backend, discrete, single, utils
from .discrete import binary
from .single import general_optimizer, global_best, local_best
from .utils.decorators import cost

__all__ = [
    "backend",
    "binary",
    "cost",
    "discrete",
    "general_optimizer",
    "global_best",
    "local_best",
    "single",
    "utils",
]
