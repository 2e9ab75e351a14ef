"""Checkpoint format 3: a JSON header, and arrays named `component.name`.

An array is plain or has named fields. State goes back into a run field by field, by name and
after a check of type and shape, so the order and padding of the core's structs do not matter.
Per-particle arrays are stored as one row per particle, not in the core's tiles.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array

KIND, VERSION = "checkpoint", 3

_TILED = 3  # the axes of a view of tiles: block, lane, coordinate


class Checkpoint(NamedTuple):
    header: dict[str, Any]
    arrays: dict[str, Array]


def _untiled(view: Array) -> Array:
    return view.reshape(-1, view.shape[-1]) if view.ndim == _TILED else view


def named_arrays(components: Mapping[str, Mapping[str, Array]]) -> dict[str, Array]:
    return {
        f"{component}.{name}": _untiled(view)
        for component, views in components.items()
        for name, view in views.items()
    }


def fields_of(arrays: Mapping[str, Array], prefix: str = "") -> Iterator[tuple[str, Array]]:
    """Plain arrays by their full names, with each field of a struct as one."""
    for name, array in arrays.items():
        if array.dtype.names:
            fields = {field: array[field] for field in array.dtype.names}
            yield from fields_of(fields, f"{prefix}{name}.")
        else:
            yield prefix + name, array


def sizes(component: str, arrays: Mapping[str, Array]) -> dict[str, int]:
    prefix = f"{component}."
    return {n.removeprefix(prefix): a.size for n, a in arrays.items() if n.startswith(prefix)}


def _form(array: Array) -> str:
    return f"{array.dtype.name} of shape {array.shape}"


def fill(
    component: str, views: Mapping[str, Array], arrays: Mapping[str, Array], has_grown: bool
) -> str | None:
    """Write stored state into a component's live views. If it does not fit, say why instead.

    In a swarm that `has_grown`, the stored rows come first.
    """
    prefix = f"{component}."
    stored = dict(fields_of({name: a for name, a in arrays.items() if name.startswith(prefix)}))
    live = list(fields_of(views, prefix))
    for name, view in live:
        if name not in stored:
            return f"{name} is missing"
        found = stored[name]
        wanted = _untiled(view)[: len(found) if has_grown else None]
        if found.shape != wanted.shape or not np.can_cast(found.dtype, wanted.dtype, "equiv"):
            return f"{name} is {_form(found)}, not {_form(wanted)}"
    for name, view in live:
        rows = stored[name].reshape(-1, *view.shape[1:])
        view[: len(rows)] = rows
    return None
