"""pyswarms' test functions."""

from . import single_obj

__all__ = ["single_obj"]
