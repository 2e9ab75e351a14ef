"""Runs a study."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict
from functools import partial
from threading import Event
from typing import Annotated, Any, NamedTuple, Unpack

import numpy as np

from .._base import checks
from .._base.extras import require
from .._base.seeding import key_from
from .._base.types import Floats, PathLike
from .._evaluate.machine import available_threads
from .._evaluate.native import as_native
from .._evaluate.pools import Kind, open_pool
from .._evaluate.threads import check_threads
from .._run.minimize import optimize
from .._run.options import MINIMIZE, DriverOptions, Keywords, SearchOptions
from .._store.autosave import Autosave
from .._store.identity import fingerprint
from ..benchmarks import Problem
from ..methods import Method, resolve
from ._study import Study

_TRACE_LENGTH = 200


class _StudyOptions(SearchOptions, DriverOptions, total=False):
    bounds: Annotated[Any, None, "A box for every benchmark problem, in place of its own."]
    args: Annotated[Any, (), "Further arguments of every objective."]


# These govern the study. The other options go to each of its runs.
_OWN = {
    "rng": (None, "A seed, a SeedSequence or a Generator, from which each run gets its own."),
    "threads": (None, "Runs at a time. By default all cores if every problem is built in, else 1."),
    "workers": (1, "Spread the runs over processes or a cluster instead, as in `minimize`."),
    "progress": (False, "Show a progress bar of the runs."),
    "checkpoint": (None, "A file that keeps the finished runs, so that the same call resumes."),
    "checkpoint_interval": (10.0, "Seconds between saves of the study."),
}
_COMPARE = Keywords(_StudyOptions, **_OWN)


class _Run(NamedTuple):
    method: Method
    fun: Any
    bounds: Any
    seed: np.random.SeedSequence
    goal: float


def _perform(
    options: Any, args: object, abandon: Event | None, run: _Run
) -> tuple[float, float, Floats]:
    options = {**options, "method": run.method, "rng": run.seed, "threads": 1}
    options = MINIMIZE.completed("compare", options)
    r = optimize(run.fun, run.bounds, args, options, log_evaluations=True, abandon=abandon)
    tried = np.array(r.evaluations, float)
    tried[-1] = r.ntried
    feasible = r.success or not options["constraints"]
    reached = tried[(r.history <= run.goal) & feasible]
    kept = np.linspace(0, len(tried) - 1, _TRACE_LENGTH).round().astype(int)
    trace = np.array([tried[kept], r.history[kept]])
    return r.fun if feasible else np.nan, reached[0] if len(reached) else np.nan, trace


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
            f"got {checks.brief(problem)}"
        )
    return (problem,) if isinstance(problem, Problem) else tuple(problem)


def _problem_name(problem: Any) -> str:
    fun = _as_call(problem)[0]
    return str(getattr(fun, "name", None) or getattr(fun, "__name__", type(fun).__name__))


def _method_name(method: str | Method) -> str:
    chosen = resolve(method)
    if isinstance(method, str):
        return method
    changes = asdict(chosen).items() - asdict(type(chosen)()).items()
    listed = ", ".join(f"{name}={value}" for name, value in sorted(changes))
    return f"{chosen.name}({listed})" if listed else chosen.name


def _precision(name: str, given: object, fun: object) -> float:
    known = hasattr(fun, "optimum")
    if given is None:
        return 1e-8 if known else np.nan
    return checks.number(f"precision of {name}", given, low=0 if known else -np.inf)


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


def _with_box(call: tuple[Any, ...], bounds: object) -> tuple[Any, Any]:
    fun, *own = call
    if own and bounds is not None:
        raise TypeError(f"bounds is given for all, but {_problem_name(call)} has its own; drop one")
    return fun, own[0] if own else bounds


@_COMPARE.document
def compare(
    methods: Any,
    problems: Any,
    *,
    runs: int = 30,
    precision: float | Mapping[str, float] | None = None,
    **options: Unpack[_StudyOptions],
) -> Study:
    """Run every method on every problem. No result depends on `threads` or `workers`.

    An exception, or Ctrl-C, propagates with the finished runs as its `.study`.

    Args:
        methods: Names or objects from `cyswarm.methods`; a dict gives them labels.
        problems: Benchmark problems or (fun, bounds) tuples; a dict gives them labels.
        runs: Runs of each method on each problem.
        precision: The error that counts as success, or one for each problem's label.
            By default 1e-8. Where the optimum is not known, it is the value to reach and has
            no default. It stops no run.
        **options

    Returns:
        A `Study`, with every run's value, and their tables and tests.

    Examples:
        >>> from cyswarm.benchmarks import get
        >>> study = compare(["pso", "sgpso"], get("sphere", 5), runs=5, maxiter=300, rng=1)
        >>> study.success_rate
        array([[1.],
               [1.]])
    """
    per_run = {name: value for name, value in options.items() if name not in _OWN}
    options = _COMPARE.completed("compare", options)
    rng, workers, checkpoint = options["rng"], options["workers"], options["checkpoint"]
    chosen = {k: resolve(m) for k, m in _labelled("methods", methods, _method_name).items()}
    problems = [problems] if _is_pair(problems) else problems
    calls = {k: _as_call(p) for k, p in _labelled("problems", problems, _problem_name).items()}
    shape = len(chosen), len(calls), checks.count("runs", runs)
    interval = checks.number("checkpoint_interval", options["checkpoint_interval"], low=0)
    for label in precision if isinstance(precision, Mapping) else ():
        checks.choice("problem in precision", label, calls)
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
            "options": fingerprint(*sorted(per_run.items())),
        },
    )
    if checkpoint is not None and os.path.exists(checkpoint):
        study = _resume(study, checkpoint, seeded=rng is not None)

    settings, goals = [*chosen.values()], study.optima + study.precisions
    tasks = [_with_box(call, options["bounds"]) for call in calls.values()]
    todo = [tuple(cell) for cell in np.argwhere(~study.finished).tolist()]
    pending = [
        _Run(settings[m], *tasks[p], np.random.SeedSequence(study.key, spawn_key=(p, r)), goals[p])
        for m, p, r in todo
    ]
    built_in = all(isinstance(fun, Problem) for fun, _ in tasks) and not (
        options["constraints"] or options["callback"] or options["polish"]
    )
    threads = check_threads(options["threads"]) or (available_threads() if built_in else 1)
    kind: Kind = "threads" if workers == 1 or any(as_native(fun) for fun, _ in tasks) else "loky"
    abandon = Event()
    keywords = {name: value for name, value in per_run.items() if name not in ("bounds", "args")}
    perform = partial(_perform, keywords, options["args"], abandon if workers == 1 else None)
    autosave = None if checkpoint is None else Autosave(partial(study.save, checkpoint), interval)
    try:
        with ExitStack() as stack:
            pool = stack.enter_context(open_pool(threads if workers == 1 else workers, kind))
            stack.callback(abandon.set)
            outcomes: Iterable[Any] = stack.enter_context(closing(pool.run(perform, pending)))
            if options["progress"]:
                bar = require("tqdm.auto", "progress").tqdm
                outcomes = stack.enter_context(bar(outcomes, total=len(todo), unit="run"))
            for index, outcome in outcomes:
                cell = todo[index]
                study.values[cell], study.evaluations[cell], study.traces[cell] = outcome
                study.finished[cell] = True
                if autosave:
                    autosave.save_if_due()
    except BaseException as error:
        object.__setattr__(error, "study", study)
        raise
    finally:
        if autosave:
            autosave.save()
    return study
