"""The compiled core. One source is built twice; the build is chosen here, once."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ._cpu import has_avx2


def _choose_build() -> str:
    usable = ["baseline"]
    if has_avx2() and find_spec("._avx2", __name__):
        usable.append("avx2")
    wanted = os.environ.get("CYSWARM_SIMD") or usable[-1]
    if wanted not in usable:
        raise ImportError(
            f"CYSWARM_SIMD={wanted!r} cannot run here; unset it or use one of {usable}"
        )
    return wanted


SIMD = _choose_build()

if TYPE_CHECKING:
    from . import _baseline as core
else:
    core = import_module(f"._{SIMD}", __name__)

__all__ = ["SIMD", "core"]
