"""Recognizes an objective or a constraint again in another process."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

from .._core import core

_MOST_WORDS = 300_000  # an object can refer to most of a program


def _describe(thing: object, depth: int) -> Iterator[str]:
    if thing is None or isinstance(thing, (str, bytes, int, float, np.generic)):
        yield repr(thing)
    elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        yield f"{thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
    else:
        yield str(getattr(thing, "__qualname__", type(thing).__qualname__))
        if depth:
            for part in _parts(thing):
                yield from _describe(part, depth - 1)


def _parts(thing: object) -> Iterator[object]:
    if isinstance(thing, (tuple, list)):
        yield from thing
    elif isinstance(thing, dict):
        yield from thing.items()
    elif isinstance(thing, partial):
        yield from (thing.func, thing.args, thing.keywords)
    elif isinstance(thing, MethodType):
        yield from (thing.__func__, thing.__self__)
    elif isinstance(thing, CodeType):
        yield from (thing.co_code, thing.co_names, thing.co_consts)
    elif isinstance(thing, FunctionType):
        yield from (thing.__code__, thing.__defaults__)
        for cell in thing.__closure__ or ():
            with suppress(ValueError):  # a cell that is not filled yet
                if not isinstance(cell.cell_contents, (list, dict)):  # usually a log or a cache
                    yield cell.cell_contents
    elif isinstance(thing, (core.Function, core.Noise)):
        yield thing.__reduce__()[1]
    elif hasattr(thing, "__wrapped__"):  # compiled by Numba, or cached
        yield thing.__wrapped__
    elif not isinstance(thing, (type, ModuleType)):
        yield from getattr(thing, "__dict__", {}).items()


def fingerprint(*things: object) -> str:
    """A hash of names, code and data. It changes with any edit, and with the Python version."""
    words = islice(_describe(things, depth=8), _MOST_WORDS)
    return hashlib.sha256("\n".join(words).encode(errors="replace")).hexdigest()
