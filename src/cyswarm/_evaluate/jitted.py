"""A Numba `njit` function and its `args`, as a native function.

A small `cfunc` makes the arrays again from their addresses and calls it. That is compiled once
for each function and each set of types; the arguments' values and sizes may change.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._core import core

_NUMBER = "float64(intc, CPointer(float64), CPointer(voidptr))"
_VECTOR = "intc(intc, CPointer(float64), CPointer(float64), intc, CPointer(voidptr))"
_SOURCES = {
    _NUMBER: """
def wrapper(dim, x, data):
    {unpacking}
    return fun(carray(x, dim), {arguments})
""",
    _VECTOR: """
def wrapper(dim, x, values, room, data):
    {unpacking}
    found = fun(carray(x, dim), {arguments})
    for i in range(min(len(found), room)):
        values[i] = found[i]
    return len(found)
""",
}
# In compiled code these mean a state for each thread, and threads that may not be nested.
_OF_ONE_THREAD = "_random_state", "numba_parallel_for"


def is_jitted(fun: object) -> bool:
    is_dispatcher = type(fun).__name__ == "CPUDispatcher"
    return is_dispatcher and not getattr(fun, "targetoptions", {"forceobj": True}).get("forceobj")


class _Call(NamedTuple):
    """All that a wrapper's code depends on."""

    signature: str
    arguments: str  # in which a0, a1, ... stand for the numbers and arrays
    kinds: tuple[Any, ...]  # Numba's types of those


def _spelled(args: tuple[object, ...], leaves: list[Any]) -> str:
    """As source. `leaves` gets the numbers and arrays."""
    words = []
    for arg in args:
        if type(arg) is tuple:
            words.append(f"({_spelled(arg, leaves)})")
        elif arg is None:
            words.append("None")
        elif isinstance(arg, (int, float, complex, np.number, np.bool_, np.ndarray)):
            words.append(f"a{len(leaves)}")
            leaves.append(arg)
        else:
            raise TypeError("it is neither a number nor an array")
    return "".join(f"{word}, " for word in words)


def _unpacking(i: int, kind: Any) -> str:
    """Entry 2i of `data` points to leaf i, and the next to its shape and strides."""
    first = f"carray(data[{2 * i}], 1, dtypes[{i}])"
    if not hasattr(kind, "layout"):
        return f"a{i} = {first}[0]"
    sizes = [f"s{i}[{j}], " for j in range(2 * kind.ndim)]
    shape, strides = ("".join(part) for part in (sizes[: kind.ndim], sizes[kind.ndim :]))
    array = f"{kind.layout.lower()}array(data[{2 * i}], ({shape}), dtypes[{i}])"
    if kind.layout == "A":
        array = f"as_strided({first}, ({shape}), ({strides}))"
    return f"s{i} = carray(data[{2 * i + 1}], {len(sizes)}, intp); a{i} = {array}"


@lru_cache(maxsize=64)
def _wrapper(fun: Any, compiled: object, call: _Call) -> Any:
    """`compiled` changes when `fun` is compiled anew."""
    import numba

    names = {
        "fun": fun,
        "carray": numba.carray,
        "farray": numba.farray,
        "as_strided": np.lib.stride_tricks.as_strided,
        "intp": numba.intp,
        "dtypes": tuple(getattr(kind, "dtype", kind) for kind in call.kinds),
    }
    unpacking = "; ".join(_unpacking(i, kind) for i, kind in enumerate(call.kinds))
    exec(_SOURCES[call.signature].format(unpacking=unpacking, arguments=call.arguments), names)
    kinds = {f"a{i}": kind for i, kind in enumerate(call.kinds)}
    return numba.cfunc(call.signature, locals=kinds)(names["wrapper"])


def _read_only(kind: Any) -> Any:
    from numba import types

    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types([_read_only(item) for item in kind])
    return kind.copy(readonly=True) if isinstance(kind, types.Array) else kind


class Jitted:
    """Raises if it cannot be made; see `jitted`."""

    def __init__(self, fun: Any, args: tuple[object, ...], is_constraint: bool) -> None:
        import numba
        from numba import types

        leaves: list[Any] = []
        arguments = _spelled(args, leaves)
        self._fun, self._kinds = fun, [numba.typeof(arg) for arg in args]
        call = self._typed(self._kinds)
        result, real = call.return_type, (types.Float, types.Integer)
        is_listed = isinstance(result, (types.UniTuple, types.List, types.Array))
        self.is_vector = is_constraint and is_listed and getattr(result, "ndim", 1) == 1
        if not isinstance(result.dtype if self.is_vector else result, real):
            raise TypeError("its result needs Python's checks")
        kinds = tuple(numba.typeof(leaf) for leaf in leaves)
        compiled = getattr(fun.overloads.get(call.args), "entry_point", None)
        signature = _VECTOR if self.is_vector else _NUMBER
        self._wrapper = _wrapper(fun, compiled, _Call(signature, arguments, kinds))
        held: list[Array] = []
        for leaf, kind in zip(leaves, kinds, strict=True):
            array = np.asarray(leaf, None if isinstance(leaf, np.ndarray) else str(kind))
            held += array, np.array([*array.shape, *array.strides], np.intp)
        table = np.array([array.ctypes.data for array in held], np.uintp)
        owner = self._wrapper, held, table
        self.native = core.Native(owner, self._wrapper.address, table.ctypes.data, False)

    def _typed(self, kinds: list[Any]) -> Any:
        """The signature of a call with such `args`. It compiles the function if need be."""
        import numba

        types = (numba.float64[::1], *kinds)
        call = self._fun.typingctx.resolve_function_type(numba.typeof(self._fun), types, {})
        if call is None:
            raise TypeError("it does not take these arguments")
        return call

    @cached_property
    def is_reentrant(self) -> bool:
        """Several threads may call it at once, and get what one would."""
        code = self._wrapper.inspect_llvm()
        if any(mark in code for mark in _OF_ONE_THREAD):
            return False
        try:  # it compiles for these only if it writes to none of its args
            self._typed([_read_only(kind) for kind in self._kinds])
        except _refusals():
            return False
        return True


def _refusals() -> tuple[type[Exception], ...]:
    from numba.core.errors import NumbaError

    return NumbaError, TypeError, ValueError, NotImplementedError


def jitted(fun: object, args: tuple[object, ...], is_constraint: bool = False) -> Jitted | None:
    """None if Python has to call it. That also reports whatever is wrong with it."""
    if not is_jitted(fun):
        return None
    try:
        return Jitted(fun, args, is_constraint)
    except _refusals():
        return None
