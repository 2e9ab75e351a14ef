"""The cost curve, and the swarm's flight as an animation."""

from typing import Any

import numpy as np

from ....._base.extras import require
from .formatters import Animator, Designer, Mesher


def _new_axes(designer: Designer, **options: Any) -> Any:
    figure = require("matplotlib.pyplot", "plot").figure(figsize=designer.figsize)
    return figure.add_subplot(**options)


def _label(axes: Any, title: str, designer: Designer, directions: str) -> None:
    axes.set_title(title, fontsize=designer.title_fontsize)
    for direction, label in zip(directions, designer.label, strict=False):
        getattr(axes, f"set_{direction}label")(label, fontsize=designer.text_fontsize)


def _animate(
    axes: Any, frames: Any, mark: Any, designer: Designer, animator: Animator | None, style: Any
) -> Any:
    if not len(frames):
        raise ValueError("pos_history is empty; call optimize() first, with keep_history=True")
    solid = axes.name == "3d"
    directions = "xyz" if solid else "xy"
    if np.shape(frames[0])[1] != len(directions):
        raise ValueError(
            f"pos_history must have {len(directions)} columns, got {np.shape(frames[0])[1]}; "
            "Mesher.compute_history_3d adds the cost as a third"
        )
    axes.set(**{f"{d}lim": limit for d, limit in zip(directions, designer.limits, strict=False)})
    if mark is not None:
        axes.scatter(*mark[: len(directions)], color="red", marker="x", zorder=3)
    dots = axes.scatter(*np.transpose(frames[0]), **{"c": "black", "alpha": 0.6, **style})

    def show(points: Any) -> tuple[Any]:
        dots.set_offsets(np.asarray(points)[:, :2])
        if solid:
            dots.set_3d_properties(np.asarray(points)[:, 2], "z")
        return (dots,)

    animator = animator or Animator()
    return require("matplotlib.animation", "plot").FuncAnimation(
        axes.figure,
        show,
        list(frames),
        interval=animator.interval,
        repeat=animator.repeat,
        repeat_delay=animator.repeat_delay or 0,
    )


def plot_cost_history(
    cost_history: Any,
    ax: Any = None,
    title: str = "Cost History",
    designer: Designer | None = None,
    **kwargs: Any,
) -> Any:
    """Returns the axes."""
    designer = designer or Designer(label=("Iterations", "Cost"))
    axes = ax or _new_axes(designer)
    style = kwargs or {"color": "black", "linewidth": 2}
    axes.plot(np.arange(len(cost_history)), cost_history, **{"label": designer.legend, **style})
    _label(axes, title, designer, "xy")
    axes.legend(fontsize=designer.text_fontsize)
    axes.tick_params(labelsize=designer.text_fontsize)
    return axes


def plot_contour(
    pos_history: Any,
    canvas: Any = None,
    title: str = "Trajectory",
    mark: Any = None,
    designer: Designer | None = None,
    mesher: Mesher | None = None,
    animator: Animator | None = None,
    n_processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """Returns an animation of a 2-D swarm, over the contours of `mesher`."""
    designer = designer or Designer()
    axes = canvas[1] if canvas else _new_axes(designer)
    _label(axes, title, designer, "xy")
    if mesher is not None:
        axes.contour(*mesher.compute_grid(n_processes), levels=mesher.levels, zorder=0)
    return _animate(axes, pos_history, mark, designer, animator, kwargs)


def plot_surface(
    pos_history: Any,
    canvas: Any = None,
    title: str = "Trajectory",
    designer: Designer | None = None,
    mesher: Mesher | None = None,
    animator: Animator | None = None,
    mark: Any = None,
    n_processes: int | None = None,
    **kwargs: Any,
) -> Any:
    """Returns an animation of (x, y, cost) positions, on the surface of `mesher`."""
    designer = designer or Designer()
    axes = canvas[1] if canvas else _new_axes(designer, projection="3d")
    if axes.name != "3d":
        axes.set_visible(False)
        axes = axes.figure.add_subplot(axes.get_subplotspec(), projection="3d")
    _label(axes, title, designer, "xyz")
    if mesher is not None:
        grid = mesher.compute_grid(n_processes)
        axes.plot_surface(*grid, cmap=designer.colormap, alpha=mesher.alpha)
    return _animate(axes, pos_history, mark, designer, animator, kwargs)
