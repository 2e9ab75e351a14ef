"""A run as a JSON header and named arrays, and back. Saving and pickling both use it."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import methods
from ._core import core
from ._setup import Setup
from ._space import Space
from ._stopping import StopRules

if TYPE_CHECKING:
    from ._swarm import Swarm

KIND, VERSION = "checkpoint", 1

Header: TypeAlias = dict[str, Any]
Arrays: TypeAlias = dict[str, np.ndarray[Any, Any]]

_PLAIN = ("n_particles", "seeded", "maximize", "polish", "n_constraints", "eq_tol", "ineq_tol")


def _settings(setup: Setup) -> Header:
    return {
        "method": setup.method.name,
        "method settings": dataclasses.asdict(setup.method),
        **setup.stop._asdict(),
        **{name: getattr(setup, name) for name in _PLAIN},
        "rng": setup.key,
        "noise": setup.noise and setup.noise.__reduce__()[1],
        "log_evaluations": setup.log_evaluations,
    }


def _geometry(setup: Setup) -> Arrays:
    space = setup.space
    return {
        "integrality": np.empty(0) if space.integral is None else space.integral,
        "bounds": np.array([space.low, space.high]),
        "start": np.array([space.start_low, space.start_high]),
        "x0": setup.x0,
    }


def differences(stored: Setup, wanted: Setup) -> list[str]:
    """What two runs disagree on, in the user's terms."""
    old, new = _settings(stored), _settings(wanted)
    found = [
        f"{name} ({old[name]} in the file, {new[name]} now)"
        for name in old
        if old[name] != new[name] and name not in ("rng", "seeded")
    ]
    if wanted.seeded and stored.key != wanted.key:
        found.append("rng")
    before, now = _geometry(stored), _geometry(wanted)
    return [name for name in now if not np.array_equal(before[name], now[name])] + found


def pack(swarm: Swarm) -> tuple[Header, Arrays]:
    engine, polisher = swarm._engine, swarm._polisher
    header = {
        "settings": _settings(swarm._setup),
        "problem": swarm._problem_id,
        "asked": swarm._asked,
        "failed": swarm._failed,
        "first_failure": swarm._first_failure,
        "polish_budget": polisher and polisher.budget,
    }
    arrays = {**_geometry(swarm._setup), "history": engine.history}
    arrays.update({f"engine.{name}": array for name, array in engine.state().items()})
    if polisher:
        arrays.update(polish_start=polisher.start, polish_values=np.array(polisher.values))
    return header, arrays


def _read_setup(settings: Header, arrays: Arrays) -> Setup:
    integral = arrays["integrality"]
    (low, high), (start_low, start_high) = arrays["bounds"], arrays["start"]
    return Setup(
        method=type(methods.resolve(settings["method"]))(**settings["method settings"]),
        space=Space(low, high, start_low, start_high, integral if integral.size else None),
        x0=arrays["x0"],
        stop=StopRules(*(settings[name] for name in StopRules._fields)),
        key=(settings["rng"][0], settings["rng"][1]),
        noise=settings["noise"] and core.Noise(*settings["noise"]),
        log_evaluations=settings["log_evaluations"],
        **{name: settings[name] for name in _PLAIN},
    )


def unpack(swarm: Swarm, header: Header, arrays: Arrays) -> None:
    """Fill a swarm that has only its constraints."""
    swarm._begin(_read_setup(header["settings"], arrays))
    for name, array in swarm._engine.state().items():
        array[...] = arrays[f"engine.{name}"]
    swarm._engine.resume(arrays["history"])
    swarm._problem_id, swarm._asked = header["problem"], header["asked"]
    swarm._failed, swarm._first_failure = header["failed"], header["first_failure"]
    if header["polish_budget"] is not None:
        swarm._begin_polish(
            header["polish_budget"], arrays["polish_start"], arrays["polish_values"].tolist()
        )
