"""What a run returns."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any

import numpy as np

from .._base.pickles import stamped, unstamped
from .._base.types import Floats
from .stopping import Status

_PICKLE_FORMAT = 2


@dataclass(repr=False, eq=False)
class Result(Mapping[str, Any]):
    """The outcome of a run. Read a field as `r.x` or as `r["x"]`.

    Attributes:
        x: The best point.
        fun: What the objective gave for `x`; NaN if it was not called there.
        success: A stop rule ended the run with a finite, feasible best.
        status: The name of that rule; "running" or "interrupted" if there was none.
        message: The same in words, with any failures or doubts.
        nit: Iterations after the first swarm.
        nfev: Points at which the objective was called.
        ntried: Points proposed, infeasible ones included. `maxfev` limits these.
        nfail: Points that failed under `on_error="skip"`.
        maxcv: The largest constraint violation at `x`.
        history: The best value after the first swarm and after each iteration.
        positions: With `keep_positions`, each batch of points.
        evaluations: With `auto`, and in a study's runs, `ntried` at each entry of `history`.
        fun_error: With `noisy`, the standard error of `fun`, which is then a mean of fresh values.
        params: The best point as the objective gets it: a dict if the space has names, and else an
            array.

    Examples:
        >>> from cyswarm import minimize
        >>> r = minimize(lambda x: abs(x[0] - 2), [(0, 5)], maxfev=500, rng=1)
        >>> r.x.round(3), r["status"], r.nfev
        (array([2.]), 'maxfev', 500)
    """

    __module__ = "cyswarm"  # the name that pickles keep, wherever this file moves

    x: Floats
    fun: float
    success: bool
    status: Status
    message: str
    nit: int
    nfev: int
    ntried: int
    nfail: int
    maxcv: float
    history: Floats
    positions: list[Floats] | None = None
    evaluations: Floats | None = None
    fun_error: float | None = None
    params: Any = None

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __getstate__(self) -> dict[str, Any]:
        return stamped(vars(self), _PICKLE_FORMAT)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A field that is newer than the pickle gets its default."""
        given = unstamped(state, "Result", _PICKLE_FORMAT)
        for field in fields(self):
            if field.name in given or field.default is not MISSING:
                setattr(self, field.name, given.pop(field.name, field.default))
        vars(self).update(given)
        if self.params is None:
            self.params = self.x

    def _shown(self) -> tuple[dict[str, str], dict[str, str]]:
        """The fields that are worth a line, and the named parameters."""
        is_named = isinstance(self.params, dict)
        names = [
            "message",
            "success",
            "status",
            "fun",
            "params" if is_named else "x",
            "nit",
            "nfev",
        ]
        names += [name for name in ("fun_error", "maxcv", "nfail") if self[name]]
        shown = {name: str(self[name]) for name in names}
        if not is_named and np.ndim(self.params):
            shown["x"] = str(self.params)
        named = self.params if is_named else {}
        return shown, {name: _as_text(value) for name, value in named.items()}

    def __repr__(self) -> str:
        shown, params = self._shown()
        if params:
            longest = max(map(len, params))
            shown["params"] = "\n".join(
                f"{name:<{longest}} = " + text.replace("\n", "\n   " + " " * longest)
                for name, text in params.items()
            )
        width = max(8, *map(len, shown))
        indent = "\n  " + " " * width
        return "\n".join(
            f"{name:>{width}}: " + text.replace("\n", indent) for name, text in shown.items()
        )

    def _repr_html_(self) -> str:
        from .._base.tables import html

        shown, params = self._shown()
        shown.pop("params", None)
        table = html([("result", ""), *shown.items()])
        return table + html([("parameter", "value"), *params.items()]) if params else table


def _as_text(value: object) -> str:
    return str(value) if isinstance(value, np.ndarray) else getattr(value, "__name__", repr(value))
