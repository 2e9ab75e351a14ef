"""Test functions of (n_particles, dim) positions, with pyswarms' domains and errors."""

from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from ....._base.types import Floats


def _within(name: str, x: Floats, low: Any, high: Any) -> None:
    if not ((low <= x) & (x <= high)).all():
        raise ValueError(f"{name} is defined from {low} to {high}; give the optimizer those bounds")


def _plane(name: str, points: Floats, high: Any, low: Any = None) -> Floats:
    """The two columns, checked."""
    if points.shape[1] != 2:
        raise IndexError(f"{name} takes 2 dimensions, got {points.shape[1]}")
    _within(name, points, -high if low is None else low, high)
    return points.T


def ackley(x: Floats) -> Any:
    _within("ackley", x, -32, 32)
    radius, waves = sqrt(sphere(x) / x.shape[1]), cos(2 * pi * x).mean(axis=1)
    return 20 * (1 - exp(-0.2 * radius)) + (np.e - exp(waves))


def beale(x: Floats) -> Any:
    a, b = _plane("beale", x, 4.5)
    return sum((c - a * (1 - b**power)) ** 2 for power, c in enumerate((1.5, 2.25, 2.625), 1))


def booth(x: Floats) -> Any:
    a, b = _plane("booth", x, 10)
    return (a + 2 * b - 7.0) ** 2 + (2 * a + b - 5.0) ** 2


def bukin6(x: Floats) -> Any:
    a, b = _plane("bukin6", x, [-5, 3], [-15, -3])
    return 100 * sqrt(abs(b - a * a / 100)) + abs(a + 10) / 100


def crossintray(x: Floats) -> Any:
    a, b = _plane("crossintray", x, 10)
    return -1e-4 * (1 + abs(sin(a) * sin(b)) * exp(abs(100 - np.hypot(a, b) / pi))) ** 0.1


def easom(x: Floats) -> Any:
    a, b = _plane("easom", x, 100)
    return -cos(a) * cos(b) * exp(-sphere(x - pi))


def eggholder(x: Floats) -> Any:
    a, b = _plane("eggholder", x, 512)
    b = b + 47
    return -b * sin(sqrt(abs(a / 2 + b))) - a * sin(sqrt(abs(a - b)))


def goldstein(x: Floats) -> Any:
    a, b = _plane("goldstein", x, 2)
    s, t = a + b, 2 * a - 3 * b
    return (1.0 + (s + 1) ** 2 * (19 - 14 * s + 3 * s * s)) * (
        30 + t * t * (18 - 16 * t + 3 * t * t)
    )


def himmelblau(x: Floats) -> Any:
    a, b = _plane("himmelblau", x, 5)
    return (a * a + b - 11.0) ** 2 + (a + b * b - 7.0) ** 2


def holdertable(x: Floats) -> Any:
    a, b = _plane("holdertable", x, 10)
    return -abs(sin(a) * cos(b)) * exp(abs(1 - np.hypot(a, b) / pi))


def levi(x: Floats) -> Any:
    """In pyswarms' form, whose middle term is 16 times the usual one."""
    u, v = (_plane("levi", x, 10) + 3) / 4
    middle = 16 * (u - 1) ** 2 * (1 + 10 * sin(pi * u + 1) ** 2)
    return sin(pi * u) ** 2 + middle + (v - 1) ** 2 * (1 + sin(2 * pi * v) ** 2)


def matyas(x: Floats) -> Any:
    a, b = _plane("matyas", x, 10)
    return 0.26 * sphere(x) - 0.48 * a * b


def rastrigin(x: Floats) -> Any:
    _within("rastrigin", x, -5.12, 5.12)
    return sphere(x) + 20 * sphere(sin(pi * x))


def rosenbrock(x: Floats) -> Any:
    head, tail = x[..., :-1], x[..., 1:]
    return 100 * sphere(tail - head * head) + sphere(1 - head)


def schaffer2(x: Floats) -> Any:
    a, b = _plane("schaffer2", x, 100)
    return 0.5 + (sin(a * a - b * b) ** 2 - 0.5) / (1 + sphere(x) / 1000) ** 2


def sphere(x: Floats) -> Any:
    x = np.asarray(x, float)
    return np.einsum("...j,...j->...", x, x)


def threehump(x: Floats) -> Any:
    a, b = _plane("threehump", x, 5)
    return a * a * (2 - 1.05 * a**2 + a**4 / 6) + b * (a + b)
