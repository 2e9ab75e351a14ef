"""The test functions in plain NumPy, for one point, as the papers print them."""

import numpy as np
from numpy import cos, e, exp, pi, sin, sqrt


def ranks(x):
    return np.arange(1, len(x) + 1)


def rastrigin(x):
    return np.sum(x**2 - 10 * cos(2 * pi * (x % 1)) + 10)


def noncontinuous_rastrigin(x):
    rounded = np.sign(x) * np.floor(abs(2 * x) + 0.5)
    return rastrigin(np.where(abs(x) < 0.5, x, rounded / 2))


def ackley(x):
    return 20 + e - 20 * exp(-0.2 * sqrt(np.mean(x**2))) - exp(np.mean(cos(2 * pi * (x % 1))))


def penalized(x):
    y = 1 + (x + 1) / 4
    inner = np.sum((y[:-1] - 1) ** 2 * (1 + 10 * sin(pi * y[1:]) ** 2))
    u = np.where(abs(x) > 10, 100 * (abs(x) - 10) ** 4, 0)
    return pi / len(x) * (10 * sin(pi * y[0]) ** 2 + inner + (y[-1] - 1) ** 2) + u.sum()


def goldstein_price(point):
    x, y = point
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return first * (30 + (2 * x - 3 * y) ** 2 * second)


def branin(point):
    x, y = point
    valley = y - 5.1 * x**2 / (4 * pi**2) + 5 * x / pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


def hartmann(rates, centres):
    a, p = (np.array(text.split(), float).reshape(4, -1) for text in (rates, centres))
    return lambda x: -np.dot([1, 1.2, 3, 3.2], exp(-np.sum(a * (x - p / 1e4) ** 2, axis=1)))


FUNCTIONS = {
    "ackley": ackley,
    "branin": branin,
    "elliptic": lambda x: np.sum(1e6 ** ((ranks(x) - 1) / max(len(x) - 1, 1)) * x**2),
    "goldstein_price": goldstein_price,
    "griewank": lambda x: x @ x / 4000 - np.prod(cos(x / sqrt(ranks(x)))) + 1,
    "hartmann_3": hartmann(
        "3 10 30  0.1 10 35  3 10 30  0.1 10 35",
        "3689 1170 2673  4699 4387 7470  1091 8732 5547  381.5 5743 8828",
    ),
    "hartmann_6": hartmann(
        "10 3 17 3.5 1.7 8  0.05 10 17 0.1 8 14  3 3.5 1.7 10 17 8  17 8 0.05 10 0.1 14",
        "1312 1696 5569 124 8283 5886  2329 4135 8307 3736 1004 9991 "
        "2348 1451 3522 2883 3047 6650  4047 8828 8732 5743 1091 381",
    ),
    "noisy_quartic": lambda x: np.sum(ranks(x) * x**4),
    "noncontinuous_rastrigin": noncontinuous_rastrigin,
    "penalized": penalized,
    "rastrigin": rastrigin,
    "rastrigin_18": lambda x: np.sum(x**2 - cos(18 * x)),
    "rosenbrock": lambda x: np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2),
    "schaffer": lambda x: 0.5 + (sin(sqrt(x @ x)) ** 2 - 0.5) / (1 + 0.001 * (x @ x) ** 2),
    "schwefel_1_2": lambda x: np.sum(np.cumsum(x) ** 2),
    "schwefel_2_21": lambda x: np.max(abs(x)),
    "schwefel_2_22": lambda x: np.sum(abs(x)) + np.prod(abs(x)),
    "schwefel_2_26": lambda x: 418.9829 * len(x) - np.sum(x * sin(sqrt(abs(x)))),
    "shubert": lambda x: np.prod(sum(i * cos((i + 1) * x + i) for i in range(1, 6))),
    "sphere": lambda x: x @ x,
    "step": lambda x: np.sum(np.floor(x + 0.5) ** 2),
    "tablet": lambda x: 1e6 * x[0] ** 2 + np.sum(x[1:] ** 2),
    "weighted_sphere": lambda x: np.sum(ranks(x) * x**2),
}
