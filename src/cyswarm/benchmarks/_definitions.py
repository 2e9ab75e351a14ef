"""What each named function is: a kernel of the core, its constants and its box."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._base.types import Floats
from .._core import core

Range = tuple[float, float]


@dataclass(frozen=True)
class Definition:
    kernel: str
    box: Range | tuple[Range, ...]
    minimizer: float | tuple[float, ...] = 0.0  # of the kernel
    table: Callable[[int], Floats] = np.zeros  # the kernel's constants for a dimension
    dim: int | None = None  # None: any
    least_dim: int = 1
    start: Range | None = None
    bias: float = 0.0
    noise: core.Noise | None = None
    fence: float = math.inf  # the kernel has lower values beyond it
    shift: int | None = None  # default seeds
    rotate: int | None = None
    condition: float = 1.0  # of the matrix
    on_bounds: bool = False  # every other coordinate of the optimum is the lower bound


def _ranks(dim: int) -> Floats:
    return np.arange(1.0, dim + 1)


def _hartmann(
    rates: list[list[float]], centres: list[list[float]], minimizer: tuple[float, ...]
) -> Definition:
    wells = np.column_stack([[1.0, 1.2, 3.0, 3.2], rates, centres]).ravel()
    return Definition("hartmann", (0, 1), minimizer, lambda _: wells, dim=len(minimizer))


_PLAIN = {
    "ackley": Definition("ackley", (-32, 32)),
    "branin": Definition("branin", ((-5, 10), (0, 15)), (math.pi, 2.275), dim=2),
    "elliptic": Definition("ellipsoid", (-100, 100), table=lambda n: np.logspace(0.0, 6.0, n)),
    "goldstein_price": Definition("goldstein_price", (-2, 2), (0, -1), dim=2),
    "griewank": Definition("griewank", (-600, 600), table=lambda n: 1 / np.sqrt(_ranks(n))),
    "hartmann_3": _hartmann(
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [
            [0.3689, 0.1170, 0.2673],
            [0.4699, 0.4387, 0.7470],
            [0.1091, 0.8732, 0.5547],
            [0.03815, 0.5743, 0.8828],
        ],
        (0.1146143386, 0.5556488500, 0.8525469535),
    ),
    "hartmann_6": _hartmann(
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
            [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
            [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
            [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
        ],
        (0.2016895110, 0.1500106918, 0.4768739742, 0.2753324305, 0.3116516166, 0.6573005341),
    ),
    "noisy_quartic": Definition("quartic", (-1.28, 1.28), table=_ranks, noise=core.Noise(0, 0, 1)),
    "noncontinuous_rastrigin": Definition("rastrigin_steps", (-5.12, 5.12)),
    "penalized": Definition("penalized", (-50, 50), -1.0),
    "rastrigin": Definition("rastrigin", (-5.12, 5.12)),
    "rastrigin_18": Definition("rastrigin_18", (-1, 1), dim=2),
    "rosenbrock": Definition("rosenbrock", (-30, 30), 1.0, least_dim=2),
    "schaffer": Definition("schaffer", (-100, 100), dim=2),
    "schwefel_1_2": Definition("schwefel_1_2", (-100, 100)),
    "schwefel_2_21": Definition("schwefel_2_21", (-100, 100)),
    "schwefel_2_22": Definition("schwefel_2_22", (-10, 10)),
    "schwefel_2_26": Definition("schwefel_2_26", (-500, 500), 420.968746359982, fence=500),
    "shubert": Definition("shubert", (-10, 10), (-7.0835064077, 4.8580568789), dim=2),
    "sphere": Definition("sphere", (-100, 100)),
    "step": Definition("step", (-100, 100)),
    "tablet": Definition("ellipsoid", (-100, 100), table=lambda n: np.r_[1e6, np.ones(n - 1)]),
    "weighted_sphere": Definition("ellipsoid", (-100, 100), table=_ranks),
}

# After CEC 2005. The default seeds are the functions' numbers there.
DEFINITIONS = _PLAIN | {
    "shifted_sphere": replace(_PLAIN["sphere"], bias=-450, shift=1),
    "shifted_schwefel_1_2": replace(_PLAIN["schwefel_1_2"], bias=-450, shift=2),
    "shifted_rotated_elliptic": replace(_PLAIN["elliptic"], bias=-450, shift=3, rotate=3),
    "shifted_noisy_schwefel_1_2": replace(
        _PLAIN["schwefel_1_2"], bias=-450, shift=4, noise=core.Noise(-450, 0.4, 0)
    ),
    "shifted_rosenbrock": replace(_PLAIN["rosenbrock"], box=(-100, 100), bias=390, shift=6),
    "shifted_rotated_griewank": replace(
        _PLAIN["griewank"], bias=-180, shift=7, rotate=7, condition=3
    ),
    "shifted_rotated_ackley": replace(
        _PLAIN["ackley"], bias=-140, shift=8, rotate=8, condition=100, on_bounds=True
    ),
    "shifted_rotated_rastrigin": replace(
        _PLAIN["rastrigin"], box=(-5, 5), bias=-330, shift=10, rotate=10, condition=2
    ),
}
