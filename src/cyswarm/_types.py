"""Type names used throughout."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import os

Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Key: TypeAlias = tuple[int, int]
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"
PathLike: TypeAlias = "str | os.PathLike[str]"
