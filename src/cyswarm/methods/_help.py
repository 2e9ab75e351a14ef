"""What `help()` shows of a method."""

from dataclasses import MISSING, fields
from inspect import Parameter, Signature, cleandoc
from typing import Any

_UNVERIFIED = "Unverified: the rule is from other sources than this paper, which we did not have."


def inherited(cls: type, name: str, key: str) -> Any:
    """A setting's "check" or "doc", from the nearest class that gives one."""
    for base in cls.__mro__:
        item = vars(base).get("__dataclass_fields__", {}).get(name)
        if item and item.metadata.get(key):
            return item.metadata[key]
    return None


def documented(cls: Any) -> str:
    """Its docstring, with its settings and its reference."""
    docs = {item.name: inherited(cls, item.name, "doc") for item in fields(cls)}
    lines = [f"    {name}: {doc}" for name, doc in docs.items() if doc]
    parts = [cleandoc(cls.__doc__)]
    if lines:
        parts.append("\n".join(["Args:", *lines]))
        if any(item.type == "Schedule" for item in fields(cls)):
            parts.append(
                "A Schedule is a number, or a (start, end) pair for the course of the run."
            )
    notes = *cls.citation.split("; "), *(() if cls.is_verified else [_UNVERIFIED])
    parts.append("References:\n    " + "\n\n    ".join(notes))
    if "Examples:" not in parts[0]:
        parts.append(f'Examples:\n    >>> {cls.__name__}().name  # for method=\n    {cls.name!r}')
    return "\n\n".join(parts)


class Settings:
    """A class's `__signature__`, made only when it is asked for."""

    def __get__(self, instance: object, cls: Any) -> Signature:
        return Signature([
            Parameter(
                item.name,
                Parameter.KEYWORD_ONLY,
                default=Parameter.empty if item.default is MISSING else item.default,
                annotation=item.type,
            )
            for item in (getattr(cls, "__dataclass_fields__", None) and fields(cls)) or ()
        ])
