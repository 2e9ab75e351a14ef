"""Runs a study."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, Unpack

import numpy as np

from .._base import checks
from .._base.seeding import key_from
from .._evaluate.jitted import is_jitted
from .._evaluate.machine import Allocating, available_threads
from .._evaluate.native import as_native
from .._evaluate.pools import open_crew, worker_count
from .._evaluate.threads import check_threads
from .._run.logbook import new_run_id
from .._run.options import DriverOptions, Keywords, SearchOptions
from .._store.autosave import Autosave
from .._store.lock import Lock
from ..benchmarks import Problem
from ..methods import Custom, Method, MethodName, resolve
from ..methods._base import values_of
from ..space._fields import are_same
from ._collecting import Collector
from ._foreign import Optimizer, check_optimizer
from ._ioh import IohFunction, is_ioh
from ._resuming import settings_of, take_over
from ._runs import TRACE_LENGTH, Runs
from ._study import Study

if TYPE_CHECKING:
    from .._base.protocols import AnyFunction, Box, IohProblem, NamedSpace

    _Method: TypeAlias = MethodName | Method | Optimizer
    _Problem: TypeAlias = Problem | IohProblem | tuple[AnyFunction, Box | NamedSpace]


class _StudyOptions(SearchOptions, DriverOptions, total=False):
    bounds: Annotated["Box | None", None, "A box for every benchmark problem, in place of its own."]
    args: Annotated[object, (), "Further arguments of every objective."]


# These govern the study. The other options go to each of its runs.
_OWN = {
    "rng": (None, "A seed, a SeedSequence or a Generator, from which each run gets its own."),
    "threads": (None, "Runs at a time. By default all cores if every problem is compiled, else 1."),
    "workers": (1, "Spread the runs over processes or a cluster instead, as in `minimize`."),
    "progress": (False, "Show a progress bar of the runs."),
    "checkpoint": (None, "A file that keeps the finished runs, so that the same call resumes."),
    "log": (None, "A folder, in which each run appends its evaluations to a CSV of its own."),
    "checkpoint_interval": (10.0, "Seconds between saves of the study."),
}
_COMPARE = Keywords(_StudyOptions, **_OWN)


def _labelled(argument: str, items: Any, *labels: Callable[[Any], str]) -> dict[str, Any]:
    """Of several ways to label them, it takes the first that tells them apart."""
    if isinstance(items, Mapping):
        pairs = [(str(name), item) for name, item in items.items()]
    else:
        single = isinstance(items, str) or not isinstance(items, Iterable)
        listed = [items] if single else list(items)
        for label in labels:
            if len(dict(pairs := [(label(item), item) for item in listed])) == len(listed):
                break
    if not pairs or len(dict(pairs)) < len(pairs):
        raise ValueError(
            f"{argument} must be one or more with different names, got "
            f"{[name for name, _ in pairs]}; a dict gives each its own name"
        )
    return dict(pairs)


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and not _is_problem(item[1])


def _is_problem(item: Any) -> bool:
    is_call = isinstance(item, tuple) and any(map(callable, item[:1]))
    return is_call or isinstance(item, Problem) or is_ioh(item)


def _as_call(problem: Any) -> tuple[Any, ...]:
    if is_ioh(problem):
        return (function := IohFunction(problem)), function.box()
    if not (isinstance(problem, Problem) or _is_pair(problem)):
        raise TypeError(
            "each of problems must be from cyswarm.benchmarks or ioh, or a (fun, bounds) tuple, "
            f"got {checks.brief(problem)}"
        )
    return (problem,) if isinstance(problem, Problem) else tuple(problem)


def _problem_name(problem: Any) -> str:
    fun = _as_call(problem)[0]
    return str(getattr(fun, "name", None) or getattr(fun, "__name__", type(fun).__name__))


def _resolved(method: Any) -> Method | Optimizer:
    return method if callable(method) and not isinstance(method, type) else resolve(method)


def _method_name(method: Any, is_full: bool = False) -> str:
    """Programs and stored studies have labels that go by the first defaults."""
    if not isinstance(chosen := _resolved(method), Method):
        function = getattr(chosen, "func", chosen)  # of a partial
        return str(getattr(function, "__name__", type(function).__name__))
    if isinstance(method, str):
        return method
    given, unset = values_of(chosen), object.__new__(type(chosen))
    changes = sorted(
        name
        for name, value in given.items()
        if name not in chosen.left_to_default
        if not are_same(value, getattr(unset, name, None))
        or (is_full and not are_same(value, getattr(type(chosen), name, None)))
    )
    listed = ", ".join(
        f"{name}={getattr(given[name], '__name__', given[name])}" for name in changes
    )
    return f"{chosen.name}({listed})" if listed else chosen.name


def _precision(name: str, given: object, fun: object) -> float:
    known = hasattr(fun, "optimum")
    if given is None:
        return 1e-8 if known else np.nan
    return checks.number(f"precision of {name}", given, low=0 if known else -np.inf)


def _log_folder(log: object) -> str | None:
    if (folder := checks.optional_path("log", log)) is None:
        return None
    if folder.endswith(".csv") or os.path.isfile(folder):
        raise ValueError(f"log must be a folder, since each run has its own file; got {folder!r}")
    os.makedirs(folder, exist_ok=True)
    return folder


def _with_box(call: tuple[Any, ...], bounds: object) -> tuple[Any, Any]:
    fun, *own = call
    if own and bounds is not None:
        raise TypeError(f"bounds is given for all, but {_problem_name(call)} has its own; drop one")
    return fun, own[0] if own else bounds


def _is_compiled(job: Runs) -> bool:
    """No run needs Python, so several can go on at once."""
    methods = job.methods.values()
    is_python = any(not isinstance(m, Method) or isinstance(m, Custom) for m in methods)
    if is_python or job.options.get("callback") or job.options.get("timeout"):
        return False
    return all(
        (isinstance(fun, Problem) and not job.options.get("constraints"))
        or ((isinstance(fun, Problem) or is_jitted(fun) or as_native(fun)) and job.is_reentrant(i))
        for i, (fun, _) in enumerate(job.problems.values())
    )


@_COMPARE.document
def compare(
    methods: "_Method | Sequence[_Method] | Mapping[str, _Method]",
    problems: "_Problem | Sequence[_Problem] | Mapping[str, _Problem]",
    *,
    runs: int = 30,
    precision: float | Mapping[str, float] | None = None,
    **options: Unpack[_StudyOptions],
) -> Study:
    """Run every method on every problem. No result depends on `threads` or `workers`.

    An exception, or Ctrl-C, propagates with the finished runs as its `.study`.

    Args:
        methods: Names or objects from `cyswarm.methods`, or any optimizer as a function of
            (fun, bounds, maxfev, rng); a dict gives them labels.
        problems: Benchmark or `ioh` problems, or (fun, bounds) tuples; a dict gives them labels.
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
    if "asynchronous" in options:
        raise TypeError(
            "compare() has no asynchronous: its workers take whole runs, and never wait for each "
            "other; leave it out"
        )
    per_run = {name: value for name, value in options.items() if name not in _OWN}
    options = _COMPARE.completed("compare", options)
    rng, workers = options["rng"], options["workers"]
    path = checks.optional_path("checkpoint", options["checkpoint"])
    named = _labelled("methods", methods, _method_name, partial(_method_name, is_full=True))
    chosen = {label: _resolved(method) for label, method in named.items()}
    for label, method in chosen.items():
        if not isinstance(method, Method):
            check_optimizer(label, method, options)
    listed = [problems] if _is_pair(problems) else problems
    calls = {k: _as_call(p) for k, p in _labelled("problems", listed, _problem_name).items()}
    shape = len(chosen), len(calls), checks.count("runs", runs)
    interval = checks.number("checkpoint_interval", options["checkpoint_interval"], low=0)
    for label in precision if isinstance(precision, Mapping) else ():
        checks.choice("problem in precision", label, calls)
    each = precision if isinstance(precision, Mapping) else dict.fromkeys(calls, precision)
    precisions = [_precision(name, each.get(name), call[0]) for name, call in calls.items()]
    needed = 16.0 * (TRACE_LENGTH + 2) * math.prod(shape)
    with Allocating(needed, f"runs={shape[2]}, for each method and problem,", "use fewer runs"):
        study = Study(
            methods=tuple(chosen),
            problems=tuple(calls),
            values=np.full(shape, np.nan),
            evaluations=np.full(shape, np.nan),
            finished=np.zeros(shape, bool),
            optima=np.array([getattr(call[0], "optimum", 0.0) for call in calls.values()]),
            precisions=np.array(precisions),
            traces=np.full((*shape, 2, TRACE_LENGTH), np.nan),
            key=key_from(rng),
            settings={"runs": str(shape[2])},
        )
    tasks = {name: _with_box(call, options["bounds"]) for name, call in calls.items()}
    built_in = [isinstance(fun, Problem) for fun, _ in tasks.values()]
    threads = check_threads(options["threads"])
    in_threads = workers == 1 or any(as_native(fun) for fun, _ in tasks.values())
    study.settings.update(settings_of(chosen, calls, precisions, per_run))
    with ExitStack() as resources:
        if path is not None:
            resources.enter_context(Lock("checkpoint", path))
            if os.path.exists(path):
                take_over(study, path, chosen, rng is not None, built_in)
        abandon = Event()
        job = Runs(
            methods=chosen,
            problems=tasks,
            args=options["args"],
            options={k: value for k, value in per_run.items() if k not in ("bounds", "args")},
            key=study.key,
            goals=study.optima + study.precisions,
            log=_log_folder(options["log"]),
            log_id=study.settings.setdefault("began", new_run_id()),
            abandon=abandon if in_threads and worker_count(workers) else None,
        )
        if workers == 1:
            workers = threads or (available_threads() if _is_compiled(job) else 1)
        crew = open_crew(job, workers, None, in_threads=in_threads)
        resources.callback(crew.close)
        resources.callback(abandon.set)
        collector, autosave = Collector(study, job, crew), None
        if path is not None:
            collector.recognize_problems(path)
            saving = Autosave(partial(study.save, path), study.finished.sum, interval)
            autosave = resources.enter_context(saving)
        try:
            collector.finish(autosave, checks.flag("progress", options["progress"]))
        except BaseException as error:
            object.__setattr__(error, "study", study)
            raise
    return study
