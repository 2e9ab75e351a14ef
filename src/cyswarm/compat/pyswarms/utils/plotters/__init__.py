"""Plots of an optimizer's histories. They need Matplotlib."""

from . import formatters
from .plotters import plot_contour, plot_cost_history, plot_surface

__all__ = ["formatters", "plot_contour", "plot_cost_history", "plot_surface"]
