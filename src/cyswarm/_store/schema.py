"""Checkpoint format 2: a JSON header, and arrays named `component.name`.

An array is plain or has named fields. State goes back into a run field by field, by name and
after a check of type and shape, so the order and padding of the core's structs do not matter.
Per-particle arrays are stored as one row per particle, not in the core's tiles.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .._base.types import Array

KIND, VERSION = "checkpoint", 2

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


def _fields(name: str, array: Array) -> Iterator[tuple[str, Array]]:
    if array.dtype.names is None:
        yield name, array
    for field in array.dtype.names or ():
        yield from _fields(f"{name}.{field}", array[field])


def _form(array: Array) -> str:
    return f"{array.dtype.name} of shape {_untiled(array).shape}"


def fill(component: str, views: Mapping[str, Array], arrays: Mapping[str, Array]) -> str | None:
    """Write stored state into a component's live views. If it does not fit, say why instead."""
    stored = dict(item for name, array in arrays.items() for item in _fields(name, array))
    live = [item for name, view in views.items() for item in _fields(f"{component}.{name}", view)]
    for name, view in live:
        if name not in stored:
            return f"{name} is missing"
        if _form(stored[name]) != _form(view):
            return f"{name} is {_form(stored[name])}, not {_form(view)}"
    for name, view in live:
        view[...] = stored[name].reshape(view.shape)
    return None
