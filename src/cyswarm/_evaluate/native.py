"""Compiled functions from LowLevelCallable, Numba, ctypes, cffi and Cython, and their errors."""

import struct
import sys
import threading
from typing import Any

from .._base.types import Floats
from .._core import core

_POINT, _BATCH = "double (int, double *)", "void (int, int, double *, double *)"
_WITH_DATA = {f"{plain[:-1]}, void *)": plain for plain in (_POINT, _BATCH)}


def _ctypes_signature(function: Any) -> str:
    import ctypes

    names: dict[object, str] = {
        ctypes.c_double: "double",
        ctypes.c_int: "int",
        ctypes.c_void_p: "void *",
        ctypes.POINTER(ctypes.c_double): "double *",
    }
    result, *arguments = (
        names.get(kind, getattr(kind, "__name__", "void"))
        for kind in (function.restype, *(function.argtypes or ()))
    )
    return f"{result} ({', '.join(arguments)})"


def is_low_level(fun: object) -> bool:
    """SciPy's LowLevelCallable, which is a tuple."""
    return isinstance(fun, tuple) and hasattr(fun, "user_data")


def _unwrap(fun: Any) -> tuple[str, int, int] | None:
    """(signature, address, user data), or None for a Python callable."""
    kind = type(fun)
    if is_low_level(fun):
        return core.open_capsule(tuple.__getitem__(fun, 0))
    if kind.__name__ == "PyCapsule":
        return core.open_capsule(fun)
    if kind.__module__.startswith("numba.") and hasattr(fun, "ctypes"):
        fun = fun.ctypes
    ctypes = sys.modules.get("ctypes")
    if ctypes and isinstance(fun, ctypes._CFuncPtr):  # noqa: SLF001
        return _ctypes_signature(fun), ctypes.cast(fun, ctypes.c_void_p).value or 0, 0
    if kind.__module__ == "_cffi_backend":
        import cffi

        ffi = cffi.FFI()
        signature = ffi.typeof(fun).cname.replace("(*)", " ")
        return signature, int(ffi.cast("uintptr_t", fun)), 0
    return None


def as_native(fun: object, name: str = "fun", is_strict: bool = True) -> core.Native | None:
    """None for a Python callable, and unless `is_strict` for any with another signature."""
    found = _unwrap(fun)
    if found is None:
        return None
    signature, address, data = found
    signature = signature.replace("const ", "")
    if struct.calcsize("l") == struct.calcsize("i"):  # on Windows, SciPy calls a ctypes int a long
        signature = signature.replace("long,", "int,")
    plain = _WITH_DATA.get(signature, signature)
    if plain not in (_POINT, _BATCH):
        if not is_strict and callable(fun):
            return None
        raise TypeError(
            f"a compiled {name} must have the signature {_POINT!r}, or {_BATCH!r} for a batch, "
            f"perhaps with a last 'void *' for its data; got {signature!r}"
        )
    if not address:
        raise ValueError(f"{name} is a null function pointer; pass a compiled function")
    if data and signature == plain:
        raise TypeError(f"{name} has user_data, so its signature must be '{plain[:-1]}, void *)'")
    return core.Native(fun, address, None if signature == plain else data, plain == _BATCH)


class _ErrorHook:
    """While any run has it entered, a compiled function's exception reaches that run."""

    def __init__(self) -> None:
        self._lock, self._runs = threading.Lock(), 0
        self._before = sys.unraisablehook

    def __call__(self, report: Any) -> None:
        # Numba and Cython name the function. Other reports, such as a finalizer's, are not ours.
        is_a_call = isinstance(report.object, str) or any(
            f"{library} callback" in (report.err_msg or "") for library in ("ctypes", "cffi")
        )
        if not (is_a_call and core.claim_unraisable(report.exc_value or report.exc_type())):
            self._before(report)

    def __enter__(self) -> None:
        with self._lock:
            self._runs += 1
            if self._runs == 1 and sys.unraisablehook is not self:
                self._before, sys.unraisablehook = sys.unraisablehook, self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._runs -= 1
            if not self._runs and sys.unraisablehook is self:
                sys.unraisablehook = self._before


ERROR_HOOK = _ErrorHook()


class Hooked:
    """A compiled function that raises by itself, wherever Python calls it."""

    def __init__(self, native: core.Native) -> None:
        self.native = native

    def __call__(self, points: Floats) -> float | Floats:
        with ERROR_HOOK:
            return self.native(points)
