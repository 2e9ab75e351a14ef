"""Prints a digest of a seeded run of each method, which every platform should repeat."""

import hashlib

import cyswarm
from cyswarm.benchmarks import get

for name in ("rastrigin", "rosenbrock", "ackley"):
    for method in cyswarm.methods.names():
        result = cyswarm.minimize(get(name, 7, shift=1), method=method, maxfev=3000, rng=1)
        print(name, method, hashlib.sha256(result.x.tobytes()).hexdigest())
