"""The search space: variables, their bounds, and how the engine encodes them."""

from ._box import Space as Space
from ._box import read_space as read_space

__all__: list[str] = []  # users give bounds to `minimize`; nothing here is public
