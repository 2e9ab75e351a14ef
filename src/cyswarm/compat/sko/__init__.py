"""scikit-opt's swarm: `from cyswarm.compat.sko.PSO import PSO`."""

from . import tools
from .PSO import PSO

__all__ = ["PSO", "tools"]
