"""A method that the user writes in Python."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, dataclass_transform

from ._base import Method

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike

    from .._base.types import Array, Floats


@dataclass(slots=True, repr=False, eq=False)
class SwarmState:
    """What `Custom.move` gets. Less is better, also under `maximize`.

    The arrays are the call's own. Only changes of `v` and `state` are kept. Points are positions:
    an integer is not yet rounded, and a log scale is its logarithm.

    Attributes:
        x: The positions, as (n, dim).
        v: The velocities, as (n, dim). They start at 0, and only `move` changes or reads them.
        own_best: Each particle's best position, as (n, dim).
        best: The swarm's, as (dim,).
        values: The value at each of `x`; infinite if it failed or is infeasible.
        own_values: The same for `own_best`.
        best_value: The same for `best`.
        improved: Which particles have just found a new own best.
        progress: From 0 to 1 over the budget, for schedules.
        iteration: This move's number, from 1.
        low: The box's lower ends, as (dim,).
        high: Its upper ends.
        rng: A generator that follows from the run's seed.
        state: A dict for whatever else the method remembers. A checkpoint can hold numbers,
            strings, None and arrays, and lists, tuples and dicts of those.

    Examples:
        >>> from cyswarm import minimize
        >>> class Halfway(Custom):
        ...     def move(self, s):
        ...         return (s.x + s.best) / 2
        >>> minimize(sum, [(0, 1)], method=Halfway(), x0=[0], maxiter=3).fun
        0.0
    """

    x: Floats
    v: Floats
    own_best: Floats
    best: Floats
    values: Floats
    own_values: Floats
    best_value: float
    improved: Array
    progress: float
    iteration: int
    low: Floats
    high: Floats
    rng: np.random.Generator
    state: dict[str, Any]


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Custom(Method):
    """Subclass this, and write `move`. Annotated class attributes become its settings.

    The engine keeps the bests, clips to the box, and sees to integers, constraints, stop rules,
    workers, checkpoints and seeds. `name` labels it in a study, and is by default the class's.

    Examples:
        >>> class Mine(Custom):
        ...     w: float = 0.6
        ...
        ...     def move(self, s):
        ...         r1, r2 = s.rng.random((2, *s.x.shape))
        ...         s.v[:] = self.w * s.v + 1.7 * (r1 * (s.own_best - s.x) + r2 * (s.best - s.x))
        ...         return s.x + s.v
        >>> from cyswarm import minimize
        >>> minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], method=Mine(w=0.5), rng=1).x.round(6)
        array([1.])
    """

    citation: ClassVar[str] = ""
    asynchronous: ClassVar[bool] = False
    _rule = "custom"
    _is_users = True
    _least_particles = 1

    def move(self, s: SwarmState) -> ArrayLike:
        """The next positions, as (n, dim). It is called once an iteration."""
        raise NotImplementedError
