"""The `cyswarm` command."""

import argparse
import json
import math
import os
import re
import runpy
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn

from . import benchmarks, methods, papers, plot
from ._base import checks, tables
from ._base.extras import require
from ._base.version import __version__
from ._run.minimize import minimize
from .study import Study, compare

_BUDGET = ("n_particles", "maxiter", "maxfev", "maxtime", "target")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cyswarm: error: {' '.join(message.split())}\n")

    def _parse_optional(self, argument: str) -> Any:
        # Take -5:5 and -1e3 as values, not as unknown flags.
        return None if re.match(r"-\.?\d", argument) else super()._parse_optional(argument)


def _pair(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected LOW:HIGH, got {text!r}") from None
    return low, high


def _parser() -> _Parser:
    parser = _Parser(prog="cyswarm", description="Particle swarm optimization.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=action.__doc__, description=action.__doc__)
        sub.set_defaults(action=action)
        return sub

    command("list", _list)
    run, many = command("run", _run), command("compare", _compare)
    paper = command("reproduce", _reproduce)
    run.add_argument("problem", help="a built-in function, or file.py:function")
    run.add_argument("--method", default="auto")
    run.add_argument("--json", action="store_true", help="print the result as JSON")
    many.add_argument("problems", nargs="+", help="built-ins, suites, or file.py:function")
    many.add_argument("--methods", nargs="+", required=True)
    many.add_argument("--runs", type=int, default=30)
    many.add_argument("--precision", type=float, help="the error of a success")
    many.add_argument("--format", choices=["table", "csv", "markdown", "latex"], default="table")
    many.add_argument("--save", metavar="FILE", help="keep the study here, and resume from it")
    paper.add_argument("paper", help=", ".join(papers.names()))
    paper.add_argument("--methods", nargs="+")
    paper.add_argument("--dims", nargs="+", type=int)
    paper.add_argument("--runs", type=int)
    for sub in (run, many):
        sub.add_argument("--dim", type=int)
        sub.add_argument("--bounds", nargs="+", type=_pair, metavar="LOW:HIGH")
        for name in _BUDGET:
            sub.add_argument(f"--{name.replace('_', '-')}", type=float)
    for sub in (many, paper):
        sub.add_argument("--cec2005", metavar="FOLDER", help="the official CEC 2005 data")
        sub.add_argument("--plots", metavar="FOLDER", type=Path, help="write convergence plots")
    for sub in (run, many, paper):
        sub.add_argument("--seed", type=int, default=0 if sub is paper else None)
        sub.add_argument("--threads", type=int)
    return parser


def _shared(given: argparse.Namespace) -> dict[str, Any]:
    """The options of every kind of run. A folder for plots is made before the work starts."""
    if getattr(given, "plots", None):
        require("matplotlib", "plot")
        given.plots.mkdir(parents=True, exist_ok=True)
    return {
        "rng": given.seed,
        "threads": given.threads,
        "progress": sys.stderr.isatty() and find_spec("tqdm") is not None,
        **{name: getattr(given, name) for name in _BUDGET if name in given},
    }


def _problem(name: str, given: argparse.Namespace) -> tuple[Any, Any]:
    bounds = given.bounds
    dim = given.dim if given.dim is not None or len(bounds or ()) < 2 else len(bounds)
    if ".py" not in name:
        fun: Any = benchmarks.get(name, dim)
        dim = fun.dim
    else:
        file, _, function = name.rpartition(":")
        if not (file.endswith(".py") and bounds):
            raise ValueError(f"{name} must be given as file.py:function, with --bounds LOW:HIGH")
        sys.path.insert(0, os.path.dirname(os.path.abspath(file)))
        found = {key: value for key, value in runpy.run_path(file).items() if callable(value)}
        fun = found[checks.choice(f"function in {file}", function, found)]
    if bounds and dim is not None and len(bounds) != dim:
        if len(bounds) > 1:
            raise ValueError(f"--bounds has {len(bounds)} pairs for {dim} variables; give 1 or all")
        bounds = bounds * checks.count("--dim", dim)
    return fun, bounds


def _write_plots(study: Study, folder: Path | None, prefix: str) -> None:
    for problem in study.problems if folder else ():
        figure = require("matplotlib.figure", "plot").Figure(layout="constrained")
        plot.convergence(study, problem, figure.subplots())
        figure.savefig(Path(folder or "", re.sub(r"[^\w-]", "_", prefix + problem) + ".png"))


def _list(given: argparse.Namespace) -> None:
    """List the methods, functions and papers."""
    about = {name: (methods.resolve(name).__doc__ or "").split("\n")[0] for name in methods.names()}
    print(tables.plain([("METHODS", ""), *about.items()]))
    print("\nFUNCTIONS", *benchmarks.names(), "\nPAPERS AND SUITES", *papers.names(), sep="\n")


def _run(given: argparse.Namespace) -> None:
    """Minimize one function."""
    with redirect_stdout(sys.stderr if given.json else sys.stdout):
        result = minimize(*_problem(given.problem, given), method=given.method, **_shared(given))
    if not given.json:
        print(result)
        return
    fields = {name: result[name] for name in ("success", "status", "message", "nit", "nfev")}
    value = result.fun if math.isfinite(result.fun) else None
    print(json.dumps({"x": result.x.tolist(), "fun": value, **fields}))


def _compare(given: argparse.Namespace) -> None:
    """Compare methods over many runs."""
    problems: dict[str, Any] = {}
    for name in given.problems:
        if name in papers.names():
            if given.bounds:
                raise ValueError(f"the suite {name} has its own boxes; leave out --bounds")
            suite = benchmarks.suite(name, given.dim, given.cec2005)
            problems.update({f"{name} {label}": problem for label, problem in suite.items()})
        else:
            problems[name] = _problem(name, given)
    options = {"runs": given.runs, "precision": given.precision, "checkpoint": given.save}
    study = compare(given.methods, problems, **options, **_shared(given))
    print(study if given.format == "table" else getattr(study, f"to_{given.format}")().rstrip())
    _write_plots(study, given.plots, "")


def _reproduce(given: argparse.Namespace) -> None:
    """Rerun a paper and print our figures beside its own."""
    options = {name: getattr(given, name) for name in ("methods", "dims", "runs", "cec2005")}
    outcome = papers.reproduce(given.paper, **options, **_shared(given))
    print(outcome)
    if given.paper == "zou" and not given.cec2005:
        print("Without --cec2005, f9 to f15 and f18 are other instances than the paper's.")
    for dim, study in outcome.studies.items():
        _write_plots(study, given.plots, f"{given.paper}-{dim}d-" if dim else f"{given.paper}-")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    try:
        given.action(given)
    except KeyboardInterrupt as interrupt:
        print(getattr(interrupt, "study", getattr(interrupt, "result", "")), file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:  # also the user's own file, which can raise anything
        own = isinstance(error, (ValueError, TypeError, OSError, ImportError, MemoryError))
        parser.error(str(error) if own else f"{type(error).__name__}: {error}")
    return 0
