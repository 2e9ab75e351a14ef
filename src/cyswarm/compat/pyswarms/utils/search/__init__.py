"""Searches for an optimizer's best options."""

from .grid_search import GridSearch
from .random_search import RandomSearch

__all__ = ["GridSearch", "RandomSearch"]
