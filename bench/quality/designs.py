"""Four constrained designs. Each gives its cost and constraints that must be at most 0."""

import numpy as np

import cyswarm


def welded_beam(x):
    h, length, t, b = x
    direct = 6000 / (np.sqrt(2) * h * length)
    radius = np.hypot(length, h + t) / 2
    inertia = 2 * np.sqrt(2) * h * length * (length**2 / 12 + (h + t) ** 2 / 4)
    torsion = 6000 * (14 + length / 2) * radius / inertia
    shear = np.sqrt(direct**2 + direct * torsion * length / radius + torsion**2)
    buckling = 4.013 * 30e6 * t * b**3 / 6 / 196 * (1 - t / 28 * np.sqrt(30 / 48))
    bars = 0.04811 * t * b * (14 + length)
    return 1.10471 * h**2 * length + bars, [
        shear - 13600,
        504000 / (b * t**2) - 30000,
        h - b,
        0.10471 * h**2 + bars - 5,
        0.125 - h,
        2.1952 / (t**3 * b) - 0.25,
        6000 - buckling,
    ]


def pressure_vessel(x):
    shell, head, r, length = x * [0.0625, 0.0625, 1, 1]
    cost = 0.6224 * shell * r * length + 1.7781 * head * r**2
    return cost + shell**2 * (3.1661 * length + 19.84 * r), [
        0.0193 * r - shell,
        0.00954 * r - head,
        1296000 - np.pi * r**2 * (length + 4 / 3 * r),
    ]


def spring(x):
    wire, coil, turns = x
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return (turns + 2) * coil * wire**2, [
        1 - coil**3 * turns / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def speed_reducer(x):
    b, m, z, l1, l2, d1, d2 = x
    gears = 0.7854 * b * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934)
    shafts = 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return gears + shafts - 1.508 * b * (d1**2 + d2**2), [
        27 / (b * m**2 * z) - 1,
        397.5 / (b * m**2 * z**2) - 1,
        1.93 * l1**3 / (m * z * d1**4) - 1,
        1.93 * l2**3 / (m * z * d2**4) - 1,
        np.sqrt((745 * l1 / (m * z)) ** 2 + 16.9e6) / (110 * d1**3) - 1,
        np.sqrt((745 * l2 / (m * z)) ** 2 + 157.5e6) / (85 * d2**3) - 1,
        m * z / 40 - 1,
        5 * m / b - 1,
        b / (12 * m) - 1,
        (1.5 * d1 + 1.9) / l1 - 1,
        (1.1 * d2 + 1.9) / l2 - 1,
    ]


REDUCER = [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]
# The design, its bounds, its integer variables and its best known value.
DESIGNS = [
    (welded_beam, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], [], 1.724852),
    (pressure_vessel, [(1, 99), (1, 99), (10, 200), (10, 200)], [0, 1], 6059.714),
    (spring, [(0.05, 2), (0.25, 1.3), (2, 15)], [], 0.012665),
    (speed_reducer, REDUCER, [2], 2994.471),
]


def solves(design, bounds, integers, best, seed):
    """Whether a run ends feasible and within 0.1% of the best known value."""
    result = cyswarm.minimize(
        lambda x: design(x)[0],
        bounds,
        constraints={"type": "ineq", "fun": lambda x: -np.array(design(x)[1])},
        integrality=[j in integers for j in range(len(bounds))],
        maxfev=30_000,
        rng=seed,
    )
    return max(design(result.x)[1]) <= 0 and result.fun <= 1.001 * best
