"""The cheapest pressure vessel, from plates that come in steps of 1/16 inch."""

import numpy as np

import cyswarm


def inches(x):
    """Shell thickness, head thickness, radius and length."""
    return x[:, 0] / 16, x[:, 1] / 16, x[:, 2], x[:, 3]


def cost(x):
    shell, head, radius, length = inches(x)
    return (
        0.6224 * shell * radius * length
        + 1.7781 * head * radius**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * radius
    )


def margins(x):
    shell, head, radius, length = inches(x)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return np.column_stack([shell - 0.0193 * radius, head - 0.00954 * radius, volume / 1296e3 - 1])


result = cyswarm.minimize(
    cost,
    [(1, 99), (1, 99), (10, 200), (10, 200)],
    constraints=margins,
    integrality=[True, True, False, False],
    vectorized=True,
    maxfev=30_000,
    rng=1,
)
print(result)  # the best known cost is 6059.714
