"""How many threads the compiled loops use. The count never changes a result."""

from functools import cached_property
from time import perf_counter
from typing import Protocol

from .._base import checks
from .machine import available_threads, openmp_usable

_SLICE = 0.02  # seconds between looks at signals, progress and checkpoints
_TRIAL = 0.005  # the first slice on all cores, which may be wasted
_PARALLEL_FROM = 8_000  # coordinates in the swarm


class Loop(Protocol):
    def run(self, seconds: float, iterations: int, threads: int) -> int: ...


def check_threads(threads: object) -> int | None:
    if threads is None:
        return None
    if isinstance(threads, int) and threads == -1:
        return available_threads()
    result = checks.count("threads", threads)
    if result > 1024:
        raise ValueError(f"threads must be at most 1024, got {result}; -1 uses every core")
    return result


class Governor:
    """Runs a loop in slices. Left to choose, it uses all cores only while that is faster.

    Threads that wait for each other lose to one thread when another process is busy,
    so each failed attempt doubles the time until the next.
    """

    def __init__(self, loop: Loop, threads: int | None, coordinates: int) -> None:
        self._loop = loop
        self._fixed = threads or (None if coordinates >= _PARALLEL_FROM else 1)
        self._serial_rate, self._parallel_pays = 0.0, False
        self._serial_slices = self._pause = 3

    def run(self, seconds: float, iterations: int) -> None:
        """One slice, within these limits."""
        fixed = 1 if self._fixed == 1 or not openmp_usable() else self._fixed
        if fixed:
            self._loop.run(min(seconds, _SLICE), iterations, fixed)
            return
        serial = self._serial_slices > 0
        threads = 1 if serial else self._cores
        started = perf_counter()
        seconds = min(seconds, _SLICE if serial or self._parallel_pays else _TRIAL)
        rate = self._loop.run(seconds, iterations, threads) / (perf_counter() - started + 1e-9)
        if serial:
            self._serial_rate = rate
            self._serial_slices -= 1
            return
        self._parallel_pays = rate >= 1.05 * self._serial_rate
        if self._parallel_pays:
            self._pause = max(self._pause - 1, 3)
        else:
            self._serial_slices = self._pause = min(2 * self._pause, 200)

    @cached_property
    def _cores(self) -> int:
        return available_threads()
