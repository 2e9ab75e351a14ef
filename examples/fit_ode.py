"""Fit the rates of a predator-prey model to noisy counts."""

import numpy as np
from scipy.integrate import odeint

import cyswarm

TIMES = np.linspace(0, 8, 25)
TRUE_RATES = np.array([1.1, 0.4, 0.1, 0.4])


def simulate(rates):
    birth, predation, conversion, death = rates

    def change(counts, time):
        prey, predators = counts
        return prey * (birth - predation * predators), predators * (conversion * prey - death)

    return odeint(change, [10.0, 5.0], TIMES)


def misfit(rates, observed):
    return np.mean((simulate(rates) - observed) ** 2)


noise = np.random.default_rng(0).normal(0, 0.05, (len(TIMES), 2))
result = cyswarm.minimize(
    misfit, [(0.05, 2)] * 4, args=(simulate(TRUE_RATES) + noise,), maxfev=3000, polish=True, rng=1
)
print(result)
