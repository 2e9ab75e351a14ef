"""SciPy's `differential_evolution`, and a `method` for `scipy.optimize.minimize`."""

from ..._base.extras import require

require("scipy.optimize", "scipy")

from ._evolution import differential_evolution  # noqa: E402
from ._method import method  # noqa: E402

__all__ = ["differential_evolution", "method"]
