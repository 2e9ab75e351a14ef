"""The format number of a pickled object. A state without one has format 1."""

from typing import Any

_KEY = "cyswarm format"


def stamped(state: dict[str, Any], version: int) -> dict[str, Any]:
    return {**state, _KEY: version}


def unstamped(state: dict[str, Any], kind: str, version: int) -> dict[str, Any]:
    """The state without its number, unless that is newer than `version`."""
    rest = dict(state)
    if (found := rest.pop(_KEY, 1)) > version:
        raise ValueError(
            f"this pickle of {kind} has the newer format version {found}, and this cyswarm "
            f"reads up to {version}; upgrade cyswarm"
        )
    return rest
