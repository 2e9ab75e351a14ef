"""Runs a study."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from functools import partial
from threading import Event
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._extras import require
from .._identity import fingerprint
from .._machine import available_threads
from .._minimize import minimize
from .._native import as_native
from .._seeding import key_from
from .._threads import check_threads
from .._types import Floats, PathLike, Seed
from .._workers import open_pool
from ..benchmarks import Problem
from ..methods import Method, resolve
from ._study import Study

_TRACE_LENGTH = 200


class _Run(NamedTuple):
    method: Method
    problem: tuple[Any, ...]
    seed: np.random.SeedSequence
    goal: float


def _perform(options: dict[str, Any], run: _Run) -> tuple[float, float, Floats]:
    r = minimize(*run.problem, method=run.method, rng=run.seed, _log_evaluations=True, **options)
    log = np.array([r.evaluations, r.history], float)
    log[0, -1] = r.ntried
    feasible = r.success or not options.get("constraints")
    reached = log[0, log[1] <= run.goal] if feasible else []
    kept = np.linspace(0, log.shape[1] - 1, _TRACE_LENGTH).round().astype(int)
    return r.fun if feasible else np.nan, reached[0] if len(reached) else np.nan, log[:, kept]


def _labelled(argument: str, items: Any, label: Callable[[Any], str]) -> dict[str, Any]:
    if isinstance(items, Mapping):
        pairs = [(str(name), item) for name, item in items.items()]
    else:
        single = isinstance(items, str) or not isinstance(items, Iterable)
        pairs = [(label(item), item) for item in ([items] if single else items)]
    if not pairs or len(dict(pairs)) < len(pairs):
        raise ValueError(
            f"{argument} must be one or more with different names, got "
            f"{[name for name, _ in pairs]}; a dict gives each its own name"
        )
    return dict(pairs)


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and not _is_problem(item[1])


def _is_problem(item: Any) -> bool:
    return isinstance(item, Problem) or (isinstance(item, tuple) and any(map(callable, item[:1])))


def _as_call(problem: Any) -> tuple[Any, ...]:
    if not (isinstance(problem, Problem) or _is_pair(problem)):
        raise TypeError(
            "each of problems must come from cyswarm.benchmarks or be a (fun, bounds) tuple, "
            f"got {_checks.brief(problem)}"
        )
    return (problem,) if isinstance(problem, Problem) else tuple(problem)


def _problem_name(problem: Any) -> str:
    fun = _as_call(problem)[0]
    return str(getattr(fun, "name", None) or getattr(fun, "__name__", type(fun).__name__))


def _method_name(method: str | Method) -> str:
    chosen = resolve(method)
    if isinstance(method, str):
        return method
    changes = chosen._values().items() - type(chosen)()._values().items()
    listed = ", ".join(f"{name}={value}" for name, value in sorted(changes))
    return f"{chosen.name}({listed})" if listed else chosen.name


def _precision(name: str, given: object, fun: object) -> float:
    known = hasattr(fun, "optimum")
    if given is None:
        return 1e-8 if known else np.nan
    return _checks.number(f"precision of {name}", given, low=0 if known else -np.inf)


def _resume(study: Study, path: PathLike, seeded: bool) -> Study:
    stored = Study.load(path)
    found = [name for name, value in study.settings.items() if stored.settings[name] != value]
    if seeded and stored.key != study.key:
        found.append("rng")
    if found:
        raise ValueError(
            f"checkpoint {os.fspath(path)!r} is from another study. It differs in "
            f"{', '.join(found)}. Repeat the original call, or use another path"
        )
    return stored


def compare(
    methods: Any,
    problems: Any,
    *,
    runs: int = 30,
    rng: Seed = None,
    precision: float | Mapping[str, float] | None = None,
    threads: int | None = None,
    workers: Any = 1,
    progress: bool = False,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float = 10.0,
    **options: Any,
) -> Study:
    """Run every method on every problem. No result depends on `threads` or `workers`.

    An exception, or Ctrl-C, propagates with the finished runs as its `.study`.

    Args:
        methods: Names or objects from `cyswarm.methods`; a dict gives them labels.
        problems: Benchmark problems or (fun, bounds) tuples; a dict gives them labels.
        runs: Runs of each method on each problem.
        rng: A seed, a SeedSequence or a Generator.
        precision: The error that counts as success, or one for each problem's label.
            By default 1e-8. Where the optimum is not known, it is the value to reach and has
            no default. It stops no run.
        threads: Runs at a time. By default all cores if every problem is built in, else one.
        workers: Spread the runs over processes or a cluster instead, as in `minimize`.
        progress: Show a progress bar.
        checkpoint: A file that keeps the finished runs, so that the same call resumes.
        checkpoint_interval: Seconds between saves.
        **options: For each run's `minimize`, such as `maxiter` and `n_particles`.
    """
    chosen = {k: resolve(m) for k, m in _labelled("methods", methods, _method_name).items()}
    problems = [problems] if _is_pair(problems) else problems
    calls = {k: _as_call(p) for k, p in _labelled("problems", problems, _problem_name).items()}
    shape = len(chosen), len(calls), _checks.count("runs", runs)
    interval = _checks.number("checkpoint_interval", checkpoint_interval, low=0)
    for label in precision if isinstance(precision, Mapping) else ():
        _checks.choice("problem in precision", label, calls)
    each = precision if isinstance(precision, Mapping) else dict.fromkeys(calls, precision)
    precisions = [_precision(name, each.get(name), call[0]) for name, call in calls.items()]
    study = Study(
        methods=tuple(chosen),
        problems=tuple(calls),
        values=np.full(shape, np.nan),
        evaluations=np.full(shape, np.nan),
        finished=np.zeros(shape, bool),
        optima=np.array([getattr(call[0], "optimum", 0.0) for call in calls.values()]),
        precisions=np.array(precisions),
        traces=np.full((*shape, 2, _TRACE_LENGTH), np.nan),
        key=key_from(rng),
        settings={
            "methods": repr(chosen),
            "problems": fingerprint(*calls, *calls.values()),
            "runs": str(shape[2]),
            "precision": repr(precisions),
            "options": fingerprint(*sorted(options.items())),
        },
    )
    if checkpoint is not None and os.path.exists(checkpoint):
        study = _resume(study, checkpoint, seeded=rng is not None)

    settings, tasks, goals = [*chosen.values()], [*calls.values()], study.optima + study.precisions
    todo = [tuple(cell) for cell in np.argwhere(~study.finished).tolist()]
    pending = [
        _Run(settings[m], tasks[p], np.random.SeedSequence(study.key, spawn_key=(p, r)), goals[p])
        for m, p, r in todo
    ]
    built_in = all(isinstance(call[0], Problem) for call in tasks) and not (
        options.get("constraints") or options.get("callback") or options.get("polish")
    )
    threads = check_threads(threads) or (available_threads() if built_in else 1)
    in_threads = workers == 1 or any(as_native(call[0]) for call in tasks)
    abandon = Event()
    options.update(threads=1, _abandon=abandon if workers == 1 else None)

    def save() -> float:
        if checkpoint is not None:
            study.save(checkpoint)
        return monotonic()

    saved = save()
    try:
        with ExitStack() as stack:
            pool = stack.enter_context(open_pool(threads if workers == 1 else workers, in_threads))
            stack.callback(abandon.set)
            outcomes: Iterable[Any] = stack.enter_context(
                closing(pool.run(partial(_perform, options), pending))
            )
            if progress:
                bar = require("tqdm.auto", "progress").tqdm
                outcomes = stack.enter_context(bar(outcomes, total=len(todo), unit="run"))
            for index, outcome in outcomes:
                cell = todo[index]
                study.values[cell], study.evaluations[cell], study.traces[cell] = outcome
                study.finished[cell] = True
                if monotonic() - saved >= interval:
                    saved = save()
    except BaseException as error:
        object.__setattr__(error, "study", study)
        raise
    finally:
        save()
    return study
