"""Compiled test functions, by name or as the suites of the papers."""

from ._catalog import get, names
from ._problem import Problem
from ._suites import suite

__all__ = ["Problem", "get", "names", "suite"]
