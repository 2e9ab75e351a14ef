"""From each released checkpoint format to the next.

The tables here describe files that exist. They never follow the code: a later change of a
component gets a new layout number, and this still produces layout 1.
"""

from collections.abc import Callable

import numpy as np

from .._base.types import Array, PathLike
from . import archive
from .schema import KIND, VERSION, Checkpoint

_LANES, _STREAM_WORDS, _TRACED_TURNS = 8, 4, 64


def _fields(kind: str, names: str) -> list[tuple[str, object]]:
    return [(name, kind) for name in names.split()]


_SCORE = _fields("f8", "value inequality equality worst")
_COURSE = [("best", _SCORE), ("lag_share", "f8"), *_fields("i8", "age stalled size")]
_COUNTERS = "iteration tried valued count size is_open is_trial leader stalled status"
_PLAN = [
    *_fields("i8", "turn opened"),
    ("spent", "3i8"),
    *_fields("i8", "holder agreeing refined swept paused large_size swarm_size"),
    *_fields("f8", "swarm_begins swarm_closes first"),
    ("before", _SCORE),
]
# Format 1 stored these as bare 8-byte words.
_STRUCTS = {
    "counters": _fields("i8", _COUNTERS),
    "gauges": _fields("f8", "progress slack first_slack elapsed"),
    **dict.fromkeys(["score", "own_score", "leader_score", "record_score"], _SCORE),
    "coefficients": _fields("f8", "w c1 c2"),
    **dict.fromkeys(["gaussian_run", "coordinate_run", "difference_run"], _COURSE),
    "rates": _fields("f8", "mu_eff c_c c_sigma c_1 c_mu sum_w"),
    "plan": _PLAN,
}
_TILES = {"position", "own_best", "leader", "velocity", "weighted_best", "draws", "steps", "before"}
_STREAMS = {"streams", "dice", "noise_streams"}
_SWARM = "counters gauges position score own_best own_score failures leader leader_score streams"
_ENGINE = "noise_streams marks stages record record_score"
_NAMES = {  # any other array is the rule's, under its old name
    **{name: f"swarm.{name}" for name in _SWARM.split()},
    "dice": "swarm.shared_stream",
    **{name: f"engine.{name}" for name in _ENGINE.split()},
    **{f"{name}_run": f"rule.{name}.course" for name in ("gaussian", "coordinate", "difference")},
    "rates": "rule.gaussian.rates",
    "weight": "rule.gaussian.w",
    "sigma": "rule.gaussian.sigma",
    "mean": "rule.gaussian.m",
    "covariance": "rule.gaussian.C",
    "root": "rule.gaussian.R",
    "path": "rule.gaussian.p_c",
    "drift": "rule.gaussian.p_sigma",
    "draws": "rule.gaussian.z",
    "steps": "rule.gaussian.y",
    "length": "rule.difference.F",
    "share": "rule.difference.CR",
    "gain": "rule.difference.gain",
    "before": "rule.accounts.before",
}
_PAIRS = {"u": ("rule.u1", "rule.u2"), "memory": ("rule.difference.M_F", "rule.difference.M_CR")}
_TURN = [*_fields("i8", "kind opened size"), ("reach", "f8"), *_fields("i8", "ending gained")]
# The new number of each old turn: small, large, swarm, sweep, refine. Before any run had
# ended, a small one was the scout, and the swarm was the relaxed one.
_KINDS, _FIRST_KINDS = (6, 7, 3, 5, 4), {0: 1, 2: 2}


def _typed(name: str, flat: Array, dim: int) -> Array:
    if name in _STRUCTS:
        return flat.view(np.dtype(_STRUCTS[name]).newbyteorder(flat.dtype.byteorder))
    if name in _TILES | _STREAMS:
        rows = dim if name in _TILES else _STREAM_WORDS
        return flat.reshape(-1, rows, _LANES).transpose(0, 2, 1).reshape(-1, rows)
    return flat


def _split_plan(arrays: dict[str, Array]) -> None:
    """`auto`'s one struct becomes its plan, its accounts, and a trace of the present turn."""
    plan, runs = arrays["rule.plan"], arrays.pop("rule.runs")
    arrays["rule.accounts.balance.runs"] = runs
    for name in ("agreeing", "holder", "first", "before"):
        arrays[f"rule.accounts.balance.{name}"] = plan[name]
    arrays["rule.accounts.spent"] = plan["spent"].ravel()
    turns = arrays["rule.trace.turns"] = np.zeros(_TRACED_TURNS, _TURN)
    arrays["rule.trace.closed"] = np.zeros(1, np.int64)
    if arrays["swarm.counters"]["iteration"].item() >= 0:
        turns["kind"][0] = (_KINDS if runs.item() else _FIRST_KINDS)[plan["turn"].item()]
        turns["opened"][0] = plan["opened"].item()


def _from_1(old: Checkpoint) -> Checkpoint:
    header, given = old
    dim = given["bounds"].shape[1]
    arrays = {f"space.{name}": given[name] for name in ("bounds", "start", "integrality", "x0")}
    for full_name, flat in given.items():
        prefix, _, name = full_name.partition(".")
        if name in _PAIRS:
            arrays.update(zip(_PAIRS[name], flat.reshape(-1, 2).T, strict=True))
        elif prefix == "engine":
            arrays[_NAMES.get(name, f"rule.{name}")] = _typed(name, flat, dim)
    arrays["swarm.counters.failed"] = np.array([header["failed"]], np.int64)
    if "rule.plan" in arrays:
        _split_plan(arrays)
    columns = ("history.values", "history.evaluations")
    arrays.update(zip(columns, given["history"].T, strict=False))
    if header["polish_budget"] is not None:
        arrays["polish.budget"] = np.array([header["polish_budget"]], np.int64)
        arrays["polish.start"] = given["polish_start"]
        arrays["polish.values"] = given["polish_values"]
        arrays["polish.told"], arrays["polish.told_values"] = np.zeros(0, np.int64), np.zeros(0)
    new = {
        "cyswarm": "0.1.0",
        "rule": None,  # not recorded, and taken to be the method's
        "layouts": {"swarm": 1, "engine": 1, "rule": 1},
        "restarted": False,
        **{name: header[name] for name in ("settings", "problem", "asked", "first_failure")},
    }
    return Checkpoint(new, arrays)


_STEPS: dict[int, Callable[[Checkpoint], Checkpoint]] = {1: _from_1}


def upgraded(checkpoint: Checkpoint, version: int) -> Checkpoint:
    for step in range(version, VERSION):
        checkpoint = _STEPS[step](checkpoint)
    return checkpoint


def read_checkpoint(path: PathLike) -> Checkpoint:
    """A file of any released format, in today's."""
    version, header, arrays = archive.read(path, KIND, VERSION)
    return upgraded(Checkpoint(header, arrays), version)
