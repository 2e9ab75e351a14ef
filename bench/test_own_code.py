"""A user's own function and constraints, and the other walls and topologies, beside plain runs."""

from functools import partial

import numba
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from cyswarm import compare, minimize
from cyswarm.benchmarks import get
from cyswarm.methods import PSO

POINT = "float64(intc, CPointer(float64))"
BATCH = "void(intc, intc, CPointer(float64), CPointer(float64))"
BOUNDS = [(-5.0, 5.0)] * 10
CENTRE = np.linspace(-1, 1, 10)
run = partial(minimize, method="pso", maxfev=80_040, threads=1, rng=1)


@pytest.mark.parametrize(
    "setting",
    [{"boundary": name} for name in ("clip", "reflect", "wrap", "resample")]
    + [{"topology": name} for name in ("ring", "von-neumann", "random")],
    ids=str,
)
def test_walls_and_topologies(race, setting):
    plain = partial(run, get("rastrigin", 30))
    case = "pso, {}={}".format(*next(iter(setting.items())))
    race(case, partial(plain, method=PSO(**setting)), {"pso": plain}, rounds=31, as_cost=True)


@numba.cfunc(POINT)
def by_point(n, x):
    total = 0.0
    for j in range(n):
        total += (x[j] - CENTRE[j]) ** 2
    return total


@numba.cfunc(BATCH)
def by_batch(count, n, x, values):
    for i in range(count):
        total = 0.0
        for j in range(n):
            total += (x[i * n + j] - CENTRE[j]) ** 2
        values[i] = total


@numba.njit
def jitted(x, centre, power=1.0):
    total = 0.0
    for j in range(len(x)):
        total += (x[j] - centre[j]) ** 2
    return power * total


@numba.njit
def in_ball(x):
    total = 0.0
    for j in range(len(x)):
        total += x[j] ** 2
    return 100 - total


FORMS = {  # a loose limit admits nearly every point; a tight one holds the answer, and skips many
    "njit with args": {"fun": jitted, "args": (CENTRE, 1.0)},
    "a batch cfunc": {"fun": by_batch},
    "a loose linear constraint": {"constraints": LinearConstraint(CENTRE, ub=20)},
    "a tight linear constraint": {"constraints": LinearConstraint(CENTRE, ub=1)},
    "an njit constraint": {"constraints": in_ball},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", ["pso", "auto"])
def test_compiled_forms(race, method, form):
    plain = partial(run, fun=by_point, bounds=BOUNDS, method=method)
    ours = partial(plain, **FORMS[form])
    ours()  # it compiles
    race(f"{method}, 10-D, {form}", ours, {"its cfunc": plain}, rounds=21, as_cost=True)


def dot(x):
    return x.dot(x)


@pytest.mark.parametrize("limit", [lambda x: x[0] + 6, dot], ids=["x[0] + 6", "x.dot(x)"])
def test_python_constraint(race, request, limit):
    def bare_calls(x=np.ones(30)):  # noqa: B008
        for _ in range(80_040):
            limit(x)
            dot(x)

    ours = partial(run, dot, [(-5, 5)] * 30, constraints=limit)
    case = f"pso, x.dot(x) under {request.node.callspec.id}"
    race(case, ours, {"bare calls of both": bare_calls}, rounds=7, as_cost=True)


@pytest.mark.parametrize("kind", ["cfunc", "njit"])
def test_compiled_study(race, kind):
    fun, args = (by_point, ()) if kind == "cfunc" else (jitted, (CENTRE,))
    study = partial(compare, "sgpso", (fun, BOUNDS), args=args, runs=20, maxiter=2000, rng=0)
    study(runs=1)
    peers = {"one thread": partial(study, threads=1)}
    race(f"a study, {kind}, by default", study, peers)
