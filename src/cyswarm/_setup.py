"""Everything that defines a run, checked."""

from typing import NamedTuple

from . import _checks
from ._core import core
from ._machine import available_memory
from ._space import Space
from ._stopping import StopRules
from ._types import Floats, Key
from .methods import Method


class Setup(NamedTuple):
    method: Method
    space: Space
    x0: Floats
    n_particles: int
    stop: StopRules
    key: Key
    seeded: bool
    maximize: bool
    polish: bool
    n_constraints: int
    eq_tol: float
    ineq_tol: float
    noise: core.Noise | None
    log_evaluations: bool

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0

    def new_engine(self) -> core.Engine:
        dim, stop = len(self.space.low), self.stop
        if self.polish and stop.maxfev is not None:
            from ._polish import reserved

            stop = stop._replace(maxfev=stop.maxfev - reserved(stop.maxfev, dim))
        needed = 8.0 * (self.n_particles + 64) * (5 * dim + 24)
        try:
            if needed > 1e8 and needed > available_memory():
                raise MemoryError
            return core.Engine(
                self.method,
                self.space,
                self.n_particles,
                self.key,
                stop,
                x0=self.x0,
                constrained=self.n_constraints > 0,
                sign=self.sign,
                noise=self.noise,
                log_evaluations=self.log_evaluations,
            )
        except MemoryError:
            raise MemoryError(
                f"n_particles={self.n_particles} in {dim} dimensions needs about "
                f"{needed / 2**30:.3g} GiB of memory, more than there is; use fewer particles"
            ) from None


def swarm_size(method: Method, n_particles: object, x0: Floats, default: int) -> int:
    if n_particles is None:
        return max(default, method._least_particles, len(x0))
    size = _checks.count(f"n_particles for {method.name}", n_particles, method._least_particles)
    if len(x0) > size:
        raise ValueError(f"x0 has {len(x0)} points but n_particles is {size}; raise n_particles")
    return size
