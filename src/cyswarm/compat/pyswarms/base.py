"""pyswarms' base classes exist to be subclassed with a loop of one's own, which cannot be."""

from .backend import __getattr__

__all__ = ["__getattr__"]
