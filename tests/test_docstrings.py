"""The examples in the docstrings give what they show."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot
import pytest

import cyswarm

ROOT = Path(cyswarm.__file__).parent
MODULES = [
    ".".join(["cyswarm", *path.relative_to(ROOT).with_suffix("").parts])
    for path in sorted(ROOT.rglob("*.py"))
    if re.search(r"(?m)^ +>>> ", path.read_text("utf8"))
]


@pytest.mark.parametrize("name", MODULES)
def test_examples(name, monkeypatch, tmp_path):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    module, runner = import_module(name), doctest.DocTestRunner()
    for thing in vars(module).values():
        is_ours = str(getattr(thing, "__module__", "")).startswith("cyswarm")
        if is_ours and callable(thing) and ">>> " in (thing.__doc__ or ""):
            names = {**vars(cyswarm), **vars(module)}
            for example in doctest.DocTestFinder().find(thing, name, module=False, globs=names):
                runner.run(example)
    matplotlib.pyplot.close("all")
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", ["", ".methods", ".benchmarks", ".study", ".papers", ".plot"])
def test_all_that_is_public_has_one(name):
    module = import_module(f"cyswarm{name}")
    things = {name: getattr(module, name) for name in module.__all__}
    documented = {k: v for k, v in things.items() if inspect.isclass(v) or inspect.isfunction(v)}
    assert [name for name, thing in documented.items() if ">>> " not in thing.__doc__] == []
