"""When our figure agrees with a printed one."""

import math
from decimal import Decimal

import numpy as np

from .._base.types import Floats


def mean_agrees(ours: Floats, printed: list[str], optimum: float, paper_runs: int) -> bool:
    """Both errors are under 1e-8, within a factor of 2, or within 3.5 standard errors."""
    mean, deviation = float(printed[0]), float(printed[1]) if printed[1:] else 0.0
    small, large = sorted([float(ours.mean()) - optimum, mean - optimum])
    rounding = 0.5 * 10.0 ** int(Decimal(printed[0]).as_tuple().exponent) if mean else 0.0
    our_variance = float(np.var(ours, ddof=1)) if len(ours) > 1 else 0.0
    standard_error = math.sqrt(our_variance / len(ours) + deviation**2 / paper_runs)
    return large < 1e-8 or large <= 2 * small or large - small <= 3.5 * standard_error + rounding


def rate_agrees(ours: float, printed: float, runs: int, paper_runs: int) -> bool:
    """Two shares are within 3.5 pooled standard errors."""
    pooled = (ours * runs + printed * paper_runs) / (runs + paper_runs)
    return abs(ours - printed) <= 3.5 * math.sqrt(
        pooled * (1 - pooled) * (1 / runs + 1 / paper_runs)
    )
