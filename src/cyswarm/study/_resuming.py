"""`compare(checkpoint=path)`: go on from the file if it is this study's."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._run.recognition import Witness
from .._store.identity import fingerprint
from ..benchmarks import Problem
from ..methods import Custom, Method
from ..methods._base import values_of, with_former_defaults
from ._runs import Witnesses
from ._study import Study

# These options hold code, or do not change what a finished run found.
_FREE = ("args", "constraints", "callback", "on_error", "timeout", "keep_positions")
_ALWAYS = ("methods", "precision", "problems' names or bounds", "plain options")
_BY_CODE = ("problems", "options")  # for problems that have no stored points


def _identity(method: object) -> object:
    """The user's own are known by their code, since no stored point can vouch for a method."""
    if isinstance(method, Custom):
        code = [v for base in type(method).__mro__[:-3] for v in vars(base).values() if callable(v)]
        return fingerprint(code, values_of(method))
    return method if isinstance(method, Method) else fingerprint(method)


def _identities(methods: Mapping[str, object]) -> str:
    return repr({label: _identity(method) for label, method in methods.items()})


def settings_of(
    methods: Mapping[str, object],
    calls: Mapping[str, tuple[Any, ...]],
    precisions: list[float],
    per_run: Mapping[str, object],
) -> dict[str, str]:
    boxes = [call if isinstance(call[0], Problem) else call[1:] for call in calls.values()]
    options = sorted(item for item in per_run.items() if item[0] != "timeout")
    outline = fingerprint(*calls, *boxes)
    is_built_in = all(isinstance(call[0], Problem) for call in calls.values())
    return {
        "methods": _identities(methods),
        "precision": repr(precisions),
        "problems' names or bounds": outline,
        "plain options": fingerprint(*(item for item in options if item[0] not in _FREE)),
        "problems": outline if is_built_in else fingerprint(*calls, *calls.values()),
        "options": fingerprint(*options),
    }


def _key(problem: int) -> str:
    return f"points of problem {problem}"


def keep_witnesses(study: Study, problem: int, found: Witnesses | None) -> None:
    if found and _key(problem) not in study.settings:
        rows = [[point.x.tolist(), point.value, point.violation] for point in found if point]
        study.settings[_key(problem)] = json.dumps(rows)


def stored_witnesses(study: Study, problem: int) -> Witnesses | None:
    rows = json.loads(study.settings.get(_key(problem), "[]"))
    points = [Witness(np.array(x), value, violation) for x, value, violation in rows]
    return (points[0], points[1] if points[1:] else None) if points else None


def refusal(path: str, differences: list[str]) -> ValueError:
    return ValueError(
        f"checkpoint {path!r} is from another study. It differs in "
        f"{'; '.join(differences)}. Repeat the original call, or use another path"
    )


def take_over(
    study: Study, path: str, methods: dict[str, Any], seeded: bool, built_in: list[bool]
) -> None:
    """Fill a new study with the stored runs, and `methods` with the defaults that those had.

    Its objectives have yet to be recognized.
    """
    stored = Study.load(path)
    built = {label: method for label, method in methods.items() if isinstance(method, Method)}
    former = methods | {label: with_former_defaults(method) for label, method in built.items()}
    if stored.settings.get("methods") == _identities(former):
        methods.update(former)
        study.settings["methods"] = stored.settings["methods"]
    compared = [name for name in _ALWAYS if name in stored.settings]
    is_unproven = len(compared) < len(_ALWAYS) or any(
        stored.finished[:, p].any() and not (is_known or stored_witnesses(stored, p))
        for p, is_known in enumerate(built_in[: len(stored.problems)])
    )
    compared += _BY_CODE if is_unproven else ()
    found = [name for name in compared if stored.settings[name] != study.settings[name]]
    runs, wanted = stored.values.shape[2], study.values.shape[2]
    if wanted < runs:
        found.append(f"runs ({runs} in the file, {wanted} now)")
    if seeded and stored.key != study.key:
        found.append("rng")
    if found:
        raise refusal(path, found)
    for name in ("values", "evaluations", "finished", "traces"):
        getattr(study, name)[:, :, :runs] = getattr(stored, name)
    study.key = stored.key
    study.settings = {**stored.settings, **study.settings, "runs": str(wanted)}
