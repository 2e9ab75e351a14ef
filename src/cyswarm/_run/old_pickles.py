"""The classes inside a pickled `Swarm` of format 1, and its upgrade."""

from typing import Any


class Constraints:
    """Its state is set by the pickle."""

    items: list["_Constraint"]
    vectorized: bool


class _Constraint(tuple[Any, ...]):
    def __new__(cls, *fields: Any) -> "_Constraint":
        return super().__new__(cls, fields)


def swarm_state(state: tuple[Any, ...]) -> dict[str, Any]:
    header, arrays, constraints, threads = state
    return {
        "checkpoint": (1, header, arrays),
        "constraints": [
            {"name": name, "fun": fun, "args": args, "low": low, "high": high, "vectorized": many}
            for name, fun, args, (low, high), many in constraints.items
        ],
        "vectorized": constraints.vectorized,
        "threads": threads,
    }
