"""Pictures of studies, fronts and swarms, on Matplotlib (extra `plot`)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base import checks
from ._base.extras import require
from ._base.types import Floats
from ._run.front import Front
from ._run.result import Result
from .space import read_space
from .space._warps import LOGARITHMIC, SHAPE
from .study import Study
from .study._study import problem_index

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

__all__ = [
    "animate",
    "convergence",
    "critical_difference",
    "distribution",
    "front",
    "parallel",
    "swarm",
    "targets",
]


def _axes(ax: Axes | None) -> Axes:
    return ax or require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]


def _text(name: str) -> str:
    return name.replace("$", r"\$")


def _error_axis(ax: Axes, study: Study, index: int, values: Floats) -> Floats:
    """Label the axes and return the errors. On a log scale, 0 is drawn at the least other."""
    errors = values - study.optima[index]
    errors[~np.isfinite(errors)] = np.nan
    ax.set(title=_text(study.problems[index]), ylabel="error" if study.optima[index] else "value")
    if (errors < -1e-9).any() or not (errors > 0).any():
        return np.asarray(errors)
    ax.set_yscale("log")
    return np.asarray(np.maximum(errors, errors[errors > 0].min()))


def _one_run(result: Result, ax: Axes) -> Axes:
    values = np.where(np.isfinite(result.history), result.history, np.nan)
    counts = result.evaluations
    ax.step(np.arange(len(values)) if counts is None else counts, values, where="post")
    ax.set(xlabel="iterations" if counts is None else "evaluations", ylabel="best value")
    positive = values[values > 0]
    if len(positive) and not (values < 0).any() and positive.max() > 10 * positive.min():
        ax.set_yscale("log")
    return ax


def convergence(study: Study | Result, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """The best value against evaluations, of one run or of a study.

    A study shows each method's mean error, with a band from the 10th to the 90th percentile.

    Args:
        study: A `Study`, or a `Result`, which for a named method is drawn against iterations.
        problem: The label of one, if the study has several.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> convergence(study, "f1").get_xlabel()
        'evaluations'
    """
    if isinstance(study, Result):
        if problem is not None:
            raise TypeError(
                f"problem={problem!r} is for a study; leave it out, and give ax by name"
            )
        return _one_run(study, _axes(ax))
    counts, values = study.curves(problem)
    ax = _axes(ax)
    lines = []
    for runs in _error_axis(ax, study, problem_index(study, problem), values):
        lines += ax.plot(counts, runs.mean(axis=0))
        low, high = np.percentile(runs, [10, 90], axis=0)
        ax.fill_between(counts, low, high, color=lines[-1].get_color(), alpha=0.2, linewidth=0)
    ax.set_xlabel("evaluations")
    ax.legend(lines, [_text(name) for name in study.methods])
    return ax


def distribution(study: Study, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """A box of each method's final errors.

    Args:
        study: From `compare`.
        problem: The label of one, if the study has several.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> len(distribution(study, "f1").get_xticks())
        3
    """
    index, ax = problem_index(study, problem), _axes(ax)
    errors = _error_axis(ax, study, index, study.values[:, index])
    ax.boxplot([runs[~np.isnan(runs)] for runs in errors])
    ax.set_xticks(range(1, len(errors) + 1), [_text(name) for name in study.methods])
    return ax


def targets(study: Study, errors: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """The share of targets that each method has reached, over all problems, against evaluations.

    Args:
        study: From `compare`.
        errors: The targets, as in `Study.targets_reached`.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> targets(study, [1, 1e-3]).get_ylabel()
        'share of targets reached'
    """
    counts, shares = study.targets_reached(errors)
    ax = _axes(ax)
    lines = [ax.step(counts, share, where="post")[0] for share in shares]
    ax.set(xscale="log", xlabel="evaluations", ylabel="share of targets reached", ylim=(0, 1.02))
    ax.legend(lines, [_text(name) for name in study.methods], loc="upper left")
    return ax


def critical_difference(study: Study, alpha: float = 0.05, ax: Axes | None = None) -> Axes:
    """The methods' mean ranks. A bar joins those that Nemenyi's test cannot tell apart.

    Args:
        study: From `compare`.
        alpha: The level of the test.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, compare
        >>> problems = benchmarks.suite("wang", 5)
        >>> study = compare(["sgpso", "ldiw", "original"], problems, runs=6, maxiter=100, rng=1)
        >>> critical_difference(study).figure.savefig("ranks.png")
    """
    test, ax = study.friedman(), _axes(ax)
    order = np.argsort(test.mean_rank, kind="stable")
    ranks, count, gap = test.mean_rank[order], len(order), test.critical_difference(alpha)
    reach = np.searchsorted(ranks, ranks + gap, side="right") - 1
    groups = [(i, last) for i, last in enumerate(reach) if i < last and last not in reach[:i]]
    for bar, (first, last) in enumerate(groups, 1):
        ax.plot(ranks[[first, last]], [bar / 2] * 2, color="C3", linewidth=4, zorder=3)
    top, half = len(groups) / 2 + 1, (count + 1) // 2
    for place, (method, rank) in enumerate(zip(order, ranks, strict=True)):
        is_left = place < half
        row, edge = top + (place if is_left else count - 1 - place), 0.8 if is_left else count + 0.2
        ax.plot([rank, rank, edge], [0, row, row], color="0.2", linewidth=1)
        label = f" {_text(study.methods[method])} ({rank:.2f}) "
        ax.text(edge, row, label, ha="right" if is_left else "left", va="center")
    ax.set(xlim=(0.8, count + 0.2), ylim=(top + half, 0), yticks=[], xticks=range(1, count + 1))
    ax.set_title(f"Mean rank; the critical difference at {alpha:g} is {gap:.2f}")
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    return ax


def _objective_label(result: Front, k: int) -> str:
    return f"{_text(result.names[k])} ({result.directions[k]})"


def front(result: Front, objectives: Sequence[int | str] = (), ax: Axes | None = None) -> Axes:
    """A front's points in two objectives, with a third as their colour, and the compromise.

    Args:
        result: From `pareto`.
        objectives: Two or three, by name or number. By default they are the first ones.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import pareto
        >>> front(pareto(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)])).get_xlabel()
        'f0 (min)'
    """
    chosen, names = result.compromise().fun, result.names
    known: dict[object, int] = {key: k for k, name in enumerate(names) for key in (k, name)}
    shown = [known.get(given, -1) for given in objectives or range(min(len(names), 3))]
    if len(shown) not in (2, 3) or -1 in shown:
        raise ValueError(f"objectives must be 2 or 3 of {names}, got {checks.brief(objectives)}")
    ax, (across, up, *third) = _axes(ax), shown
    colours = result.fun[:, third[0]] if third else None
    points = ax.scatter(result.fun[:, across], result.fun[:, up], s=18, c=colours, label="front")
    if third:
        ax.figure.colorbar(points, ax=ax, label=_objective_label(result, third[0]))
    ax.scatter(chosen[across], chosen[up], marker="*", s=160, color="C3", label="compromise")
    ax.set(xlabel=_objective_label(result, across), ylabel=_objective_label(result, up))
    ax.legend()
    return ax


def parallel(result: Front, ax: Axes | None = None) -> Axes:
    """Parallel coordinates: a line for each point of a front, with the best values at the top.

    Examples:
        >>> from cyswarm import pareto
        >>> len(parallel(pareto(lambda x: (x[0], x[1], -sum(x)), [(0, 1)] * 2)).get_xticks())
        3
    """
    regrets, ax = result.regrets(), _axes(ax)
    chosen = (result.fun == result.compromise().fun).all(axis=1).argmax()
    ax.plot(regrets.T, color="C0", alpha=0.3, linewidth=0.8)
    ax.plot(regrets[chosen], color="C3", linewidth=2.5, label="compromise")
    for k, (values, behind) in enumerate(zip(result.fun.T, regrets.T, strict=True)):
        ax.plot([k, k], [0, 1], color="0.2", linewidth=1)
        ax.text(k, -0.01, f"{values[behind.argmin()]:.4g}", ha="center", va="bottom")
        ax.text(k, 1.01, f"{values[behind.argmax()]:.4g}", ha="center", va="top")
    places = range(len(result.names))
    ax.set_xticks(places, [_objective_label(result, k).replace(" (", "\n(") for k in places])
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set_ylim(1.08, -0.16)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    ax.legend(loc="upper center", frameon=False, borderaxespad=0)
    return ax


def _batches(result: Result) -> list[Floats]:
    if not result.positions:
        raise ValueError("result has no positions; run minimize with keep_positions=True")
    if len(result.x) != 2:
        raise ValueError(f"a swarm can be drawn in 2 dimensions, and result has {len(result.x)}")
    return result.positions


def swarm(
    result: Result,
    fun: Callable[[Any], float],
    bounds: Any = None,
    batch: int = -1,
    ax: Axes | None = None,
) -> Axes:
    """One batch of `result.positions` over contours of `fun`, which is called 6,400 times.

    Args:
        result: Of a run in two variables, with `keep_positions=True`.
        fun: The objective.
        bounds: Its box, unless it is a benchmark problem.
        batch: Which one; by default the last.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, minimize
        >>> problem = benchmarks.get("branin")
        >>> result = minimize(problem, method="pso", maxiter=9, keep_positions=True)
        >>> swarm(result, problem, batch=3).figure.savefig("swarm.png")
    """
    points = _batches(result)[batch]
    box = getattr(fun, "bounds", None) if bounds is None else bounds
    space, _ = read_space(box, None, None, result.x)
    grid = np.linspace(space.start_low, space.start_high, 80)
    xs, ys = space.x(grid).T
    rows = ([space.params(np.array([u, v])) for u in grid[:, 0]] for v in grid[:, 1])
    heights = np.ma.masked_invalid([[fun(point) for point in row] for row in rows])
    levels = np.unique(np.quantile(heights.compressed(), np.linspace(0, 1, 13)))
    ax = _axes(ax)
    ax.contour(xs, ys, heights, levels=levels, colors="0.7", linewidths=0.7, linestyles="solid")
    ax.scatter(result.x[0], result.x[1], marker="*", s=160, color="C3", zorder=4, label="best")
    ax.scatter(points[:, 0], points[:, 1], s=16, color="C0", zorder=3, label="particles")
    is_named = space.encoding is not None and space.encoding.is_named
    names = map(_text, space.encoding.names() if space.encoding and is_named else ["x[0]", "x[1]"])
    ax.set(**dict(zip(["xlabel", "ylabel"], names, strict=True)))
    for j, set_scale in enumerate([ax.set_xscale, ax.set_yscale]):
        if space.warps is not None and space.warps[j, SHAPE] == LOGARITHMIC:
            set_scale("log")
    ax.legend(loc="upper right")
    return ax


def animate(
    result: Result, fun: Callable[[Any], float], bounds: Any = None, ax: Axes | None = None
) -> FuncAnimation:
    """`swarm`, with a frame for each batch.

    Args:
        result: Of a run in two variables, with `keep_positions=True`.
        fun: The objective.
        bounds: Its box, unless it is a benchmark problem.
        ax: Where to draw.

    Examples:
        >>> from cyswarm import benchmarks, minimize
        >>> problem = benchmarks.get("branin")
        >>> result = minimize(problem, method="pso", maxiter=9, keep_positions=True)
        >>> animate(result, problem).save("swarm.gif", writer="pillow")
    """
    batches, axes = _batches(result), swarm(result, fun, bounds, 0, ax)
    particles = axes.collections[-1]

    def show(batch: int) -> None:
        particles.set_offsets(batches[batch])
        axes.set_title(f"batch {batch}")

    animation: FuncAnimation = require("matplotlib.animation", "plot").FuncAnimation(
        axes.figure, show, frames=len(batches), interval=100
    )
    return animation
