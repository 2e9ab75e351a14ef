"""From a name to a `Problem`."""

from dataclasses import replace

import numpy as np

from .._base import checks
from .._base.types import Floats
from .._core import core
from ._definitions import DEFINITIONS, Definition
from ._instances import draw_matrix, draw_shift
from ._problem import Problem

DEFAULT_DIM = 30
_MOST_ROTATED = 10_000  # drawing that matrix takes 5 GB and some minutes


def names() -> list[str]:
    """The names that `get` takes.

    Examples:
        >>> "ackley" in names()
        True
    """
    return sorted(DEFINITIONS)


def get(
    name: str, dim: int | None = None, *, shift: int | None = None, rotate: int | None = None
) -> Problem:
    """A test function by name.

    Args:
        name: One of `names()`.
        dim: The number of variables: 30 by default, unless the function fixes it.
        shift: A seed that moves the optimum, within the central 80% of the box.
        rotate: A seed that turns the function about its optimum.

    Examples:
        >>> problem = get("rastrigin", 10, shift=1, rotate=2)
        >>> problem(problem.argmin), problem.bounds.shape
        (0.0, (10, 2))
    """
    definition = DEFINITIONS[checks.choice("function", name, names())]
    if dim is None:
        dim = definition.dim or DEFAULT_DIM
    seeds = []
    if shift is not None:
        definition = replace(definition, shift=checks.count("shift", shift, least=0))
        seeds.append(f"shift={definition.shift}")
    if rotate is not None:
        definition = replace(definition, rotate=checks.count("rotate", rotate, least=0))
        seeds.append(f"rotate={definition.rotate}")
    label = f"{name}({', '.join(seeds)})" if seeds else name
    return build(label, definition, dim)


def build(
    name: str,
    definition: Definition,
    dim: int,
    shift: Floats | None = None,
    matrix: Floats | None = None,
) -> Problem:
    """A given shift or matrix takes the place of the seeded one."""
    dim = checks.count(f"dim of {name}", dim, definition.least_dim, checks.MOST_VARIABLES)
    if definition.rotate is not None and dim > _MOST_ROTATED:
        raise ValueError(
            f"dim of {name} must be at most {_MOST_ROTATED}, got {dim}, since it is rotated by a "
            "matrix of dim x dim; use fewer variables, or a function that is not rotated"
        )
    if definition.dim not in (None, dim):
        raise ValueError(f"dim of {name} must be {definition.dim} or left out, got {dim}")
    bounds = np.full((dim, 2), definition.box, float)
    start = None if definition.start is None else np.full((dim, 2), definition.start, float)
    centre = np.full(dim, definition.minimizer, float)
    if shift is None and definition.shift is not None:
        shift = draw_shift(definition.shift, bounds)
    if matrix is None and definition.rotate is not None:
        matrix = draw_matrix(definition.rotate, dim, definition.condition)
    argmin = centre if shift is None else shift
    if definition.on_bounds:
        argmin[::2] = bounds[::2, 0]
    moved = shift is not None or matrix is not None
    function = core.Function(
        definition.kernel,
        dim,
        definition.table(dim),
        argmin if moved else None,
        matrix,
        centre,
        definition.bias,
        definition.fence,
    )
    return Problem(name, function, definition.noise, bounds, start, argmin.copy())
