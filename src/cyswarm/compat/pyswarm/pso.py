"""pyswarm's `pso`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Floats
from ..._evaluate.objective import Objective
from .._flight import Flight, global_generator, listed
from .._pools import call_with, each_row, open_map
from .._steering import per_particle, steered


class _BadValue(ValueError, AssertionError):
    """pyswarm 0.6 asserted where 1.1 raises."""


class _BadType(TypeError, AssertionError):
    pass


class OptimizeResult(dict[Any, Any]):
    """A dict with attributes, as in 1.1, that unpacks and indexes as the tuple of 0.6 did."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __iter__(self) -> Iterator[Any]:
        return (self[name] for name in ("x", "fun", "particles", "particle_fun") if name in self)

    def __getitem__(self, key: Any) -> Any:
        return tuple(iter(self))[key] if isinstance(key, (int, slice)) else super().__getitem__(key)


def _read_box(lb: Any, ub: Any, bounds: Any) -> Floats:
    if bounds is None:
        if lb is None or ub is None:
            raise _BadValue("the box is missing; give both lb and ub, or bounds")
        if len(lb) != len(ub):
            raise _BadValue(f"lb has {len(lb)} values and ub {len(ub)}; they need the same length")
        bounds = list(zip(lb, ub, strict=True))
    box = checks.reals("bounds", bounds, "one (low, high) pair per variable")
    if box.shape[1:] != (2,) or not (box[:, 0] < box[:, 1]).all() or not np.isfinite(box).all():
        raise _BadValue(
            "each upper bound must be finite and greater than its lower one, "
            f"got {checks.brief(box.tolist())}"
        )
    return box


def _read_mask(intvar: Any, dim: int) -> Any:
    indices = np.array([] if intvar is None else list(intvar))
    if indices.size and indices.dtype.kind not in "iu":
        raise TypeError(f"intvar must list integer indices, got {checks.brief(intvar)}")
    if ((indices < 0) | (indices >= dim)).any():
        raise ValueError(f"intvar indices must be in [0, {dim - 1}], got {indices.tolist()}")
    return np.isin(np.arange(dim), indices)


def _fly(flight: Flight, minstep: float, minfunc: float, patience: int, debug: bool) -> str:
    """Run to the end, and say why it came."""
    flight.step()
    x, value = flight.best()
    stalled = 0
    while flight.run.searching:
        flight.step()
        before, earlier = x, value
        x, value = flight.best()
        stalled = 0 if value < earlier else stalled + 1
        if debug:
            print(f"Best after iteration {flight.run.iteration}: {x} {value}")
        if not stalled and earlier - value <= minfunc:
            return "Objective improvement below minfunc threshold"
        if not stalled and earlier < np.inf and np.linalg.norm(x - before) <= minstep:
            return "Step size below minstep threshold"
        if 0 < patience <= stalled:
            return "Early stop: no improvement for patience consecutive iterations"
    return "Maximum iterations reached"


def pso(
    func: Callable[..., Any],
    lb: Any = None,
    ub: Any = None,
    ieqcons: Any = None,
    f_ieqcons: Callable[..., Any] | None = None,
    args: Any = (),
    kwargs: dict[str, Any] | None = None,
    swarmsize: int = 100,
    omega: Any = 0.5,
    phip: Any = 0.5,
    phig: Any = 0.5,
    maxiter: int = 100,
    minstep: float = 1e-8,
    minfunc: float = 1e-8,
    debug: bool = False,
    particle_output: bool | int = False,
    seed: Any = None,
    patience: int = 0,
    bounds: Any = None,
    init: Any = None,
    intvar: Any = None,
    *,
    processes: int = 1,
    pool: Any = None,
) -> OptimizeResult:
    """Minimize `func(x, *args, **kwargs)` between `lb` and `ub`, by a global-best swarm.

    Both `x, f = pso(...)` and `pso(...).x` work. Constraints get the same extra arguments
    and are feasible when >= 0. The run ends at `maxiter`, after `patience` iterations without
    a gain, or on a gain of at most `minfunc` or by a step of at most `minstep`. Without a
    `seed`, `np.random.seed` fixes the run. What `func` changes in `x` is kept.

    Examples:
        >>> x, value = pso(lambda x: (x[0] - 1) ** 2, [-5], [5], seed=1)
        >>> x.round(2)
        array([1.])
    """
    if type(particle_output) is int and (particle_output > 1 or type(seed) is bool):
        # By position, 0.7 to 0.9 took (processes, particle_output) here.
        processes, particle_output, seed = particle_output, bool(seed), None
    box = _read_box(lb, ub, bounds)
    if not callable(func):
        raise _BadType(f"func must be a function, got {checks.brief(func)}")
    low, high = box.T
    shape = checks.count("swarmsize", swarmsize), len(box)
    rules = checks.number("minstep", minstep), checks.number("minfunc", minfunc)
    patience = checks.count("patience", patience, least=0)
    args, kwargs = tuple(args), kwargs or {}
    limits = listed(ieqcons if f_ieqcons is None else f_ieqcons)
    generator = global_generator() if seed is None else np.random.default_rng(seed)
    with open_map(processes if pool is None else pool.map) as mapper:
        fun: Callable[..., object] = partial(func, **kwargs) if kwargs else func
        if mapper is not map:
            fun, extras = each_row(mapper, partial(call_with, func, args, kwargs)), ()
        else:
            extras = args
        flight = Flight(
            Objective(fun, extras, vectorized=mapper is not map, repairs=True),
            box,
            method=steered(len(box)),
            x0=None if init is None else per_particle("init", init, shape).clip(low, high),
            n_particles=shape[0],
            maxiter=maxiter,
            rng=generator,
            constraints=[partial(call_with, limit, args, kwargs) for limit in limits],
            integrality=_read_mask(intvar, len(box)),
        )
        if not flight.steer(("omega", "phip", "phig"), (omega, phip, phig)):
            raise _BadValue(
                f"omega, phip and phig must each be a number, or {len(box)} of them; "
                f"got {checks.brief((omega, phip, phig))}"
            )
        flight.particles.set_rows("velocity", generator.uniform(-1, 1, shape) * (high - low))
        message = _fly(flight, *rules, patience, debug)
    if debug:
        print(f"Stopping search: {message}")
    x, value = flight.best()
    result = OptimizeResult(x=x, fun=value, success=value < np.inf, message=message)
    result.update(nit=flight.run.iteration, nfev=flight.run.best().valued)
    if particle_output:
        result["particles"] = flight.particles.rows("own_best", decoded=True)
        result["particle_fun"] = flight.particles.values("own_score")
    return result
