"""The core's files keep to their "Uses" lines. `lint-imports` does the same for the modules."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src" / "cyswarm"
CORE = SOURCE / "_core"
ORDER = re.findall(r'^include "(.*)\.pxi"', (CORE / "core.pxi").read_text(), re.MULTILINE)
HEADER = re.compile(r"# Provides: .+\n(?:#     .+\n)*# Uses: (.+\n(?:#     .+\n)*)")
DEFINITION = re.compile(
    r"^(?:c?p?def|class|ctypedef) (?:(?:class|struct|enum) (\w+)|.*?(\w+)\)?(?:\(| =|$))"
    r"|^(\w+) =|^    ([A-Z][A-Z_]+)(?: =|$)",
    re.MULTILINE,
)
# Locals share names with functions, so only calls and capitalized names count as uses.
USE = re.compile(r"(?<![\w.])(?:([a-z]\w*)\(|([A-Z]\w+))")


def text_of(file):
    return (CORE / f"{file}.pxi").read_text()


@cache
def code_of(file):
    return re.sub(r'""".*?"""|".*?"| *#[^\n]*', "", text_of(file), flags=re.DOTALL)


@cache
def names(pattern, code):
    return {"".join(groups) for groups in pattern.findall(code)}


def test_every_file_is_included():
    files = {path.relative_to(CORE).as_posix() for path in CORE.rglob("*.pxi")}
    assert files == {f"{file}.pxi" for file in ["core", *ORDER]}


@pytest.mark.parametrize("file", ORDER)
def test_a_file_uses_only_the_earlier_ones_that_it_names(file):
    listed = set(re.findall(r"[\w/]+", HEADER.match(text_of(file))[1])) - {"nothing"}
    allowed = {other for other in ORDER if {other, other.rpartition("/")[0] + "/"} & listed}
    assert allowed <= set(ORDER[: ORDER.index(file)])
    assert all(any(other.startswith(entry) for other in allowed) for entry in listed)
    used = names(USE, re.sub(r"(?m)^ +c?p?def [^=\n]*?\w\(", "", code_of(file)))
    for other in set(ORDER) - allowed - {file}:
        assert not used & names(DEFINITION, code_of(other)), f"it uses {other}"


def test_private_names_stay_private():
    def is_reach(node):
        private = isinstance(node, ast.Attribute) and re.match(r"_[^_]", node.attr)
        return private and ast.unparse(node.value) not in ("self", "cls", "super()")

    reaches = [
        ast.unparse(node)
        for file in SOURCE.rglob("*.py")
        for node in filter(is_reach, ast.walk(ast.parse(file.read_text())))
    ]
    for file in ORDER:
        reaches += re.findall(r"\w+\._[a-z]\w*", code_of(file))
    assert len(reaches) <= 15, reaches
