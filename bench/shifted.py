"""Each method's median error with the optimum at the origin and shifted, as Markdown."""

import numpy as np

import cyswarm
from cyswarm import benchmarks, methods

FUNCTIONS = ["sphere", "rastrigin", "ackley"]
BOUNDARIES = ["clip", "absorb", "reflect", "wrap", "resample"]
TOPOLOGIES = ["global", "ring", "von-neumann", "random"]
DIM, PARTICLES, EVALUATIONS, RUNS = 30, 40, 80_000, 15


def median_error(method: str | methods.Method, function: str, shifted: bool) -> float:
    errors = []
    for seed in range(RUNS):
        problem = benchmarks.get(function, DIM, shift=seed if shifted else None)
        result = cyswarm.minimize(
            problem, method=method, n_particles=PARTICLES, maxfev=EVALUATIONS, rng=seed, threads=1
        )
        errors.append(result.fun - problem.optimum)
    return float(np.median(errors))


def print_table(title: str, rows: dict[str, str | methods.Method]) -> None:
    print(f"| {title} |", *(f"{function} | shifted |" for function in FUNCTIONS))
    print("|---|" + "--:|--:|" * len(FUNCTIONS))
    for label, method in rows.items():
        errors = [median_error(method, f, shifted) for f in FUNCTIONS for shifted in (False, True)]
        print(f"| `{label}` |", *(f"{float(f'{error:.2g}'):g} |" for error in errors), flush=True)
    print()


if __name__ == "__main__":
    print_table("Method", {name: name for name in methods.names() if name != "auto"})
    print_table("Boundary", {name: methods.PSO(boundary=name) for name in BOUNDARIES})
    print_table("Topology", {name: methods.PSO(topology=name) for name in TOPOLOGIES})
