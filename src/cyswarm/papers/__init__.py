"""The experiments of the five papers, rerun and set beside their published figures."""

from ._protocols import names
from ._reproduce import Cell, Reproduction, reproduce

__all__ = ["Cell", "Reproduction", "names", "reproduce"]
