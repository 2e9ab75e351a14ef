"""Test functions, plots, parameter searches and the `cost` decorator."""

from importlib import import_module
from types import ModuleType

from .reporter import Reporter

__all__ = ["Reporter"]


def __getattr__(name: str) -> ModuleType:
    if name in ("functions", "plotters", "search"):  # on first use: plotters needs Matplotlib
        return import_module(f".{name}", __name__)
    raise AttributeError(name)
