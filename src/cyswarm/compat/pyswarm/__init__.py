"""pyswarm 0.6 to 1.1: `from cyswarm.compat.pyswarm import pso`."""

from .pso import OptimizeResult, pso

__all__ = ["OptimizeResult", "pso"]
