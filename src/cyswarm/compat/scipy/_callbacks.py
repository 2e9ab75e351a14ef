"""SciPy's two styles of callback."""

from collections.abc import Callable
from inspect import signature
from typing import Any


def wants_result(callback: Callable[..., Any]) -> bool:
    """Whether its only parameter is named `intermediate_result`."""
    try:
        return set(signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in without a signature
        return False
