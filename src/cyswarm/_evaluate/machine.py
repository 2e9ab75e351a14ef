"""The processors and memory that this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress

from .._base.version import __version__
from .._core import SIMD, core

_IMPORTING_PROCESS = os.getpid()
_SURELY_FITS = 1e8  # bytes; asking the system takes longer than a short run


def openmp_usable() -> bool:
    """libgomp hangs in a child that was forked after a parallel region."""
    return core.OPENMP and os.getpid() == _IMPORTING_PROCESS


def _cgroup_limits(controller: str, *names: str) -> Iterator[list[int]]:
    """The positive numbers in these files, for our control group and those above it."""
    try:
        with open("/proc/self/cgroup") as file:
            groups = [line.strip().split(":", 2) for line in file]
    except OSError:
        return
    for _, controllers, path in groups:
        if controller not in controllers.split(","):
            continue
        parts = path.rstrip("/").split("/")
        for depth in range(len(parts)):
            folder = f"/sys/fs/cgroup/{controller}{'/'.join(parts[: depth + 1])}"
            words: list[str] = []
            with suppress(OSError):
                for name in names:
                    with open(f"{folder}/{name}") as file:
                        words += file.read().split()
            if words and all(word.isdigit() for word in words):
                yield [int(word) for word in words]


def available_cores() -> int:
    """The lesser of the affinity mask and the cgroup quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for quota in (
        *_cgroup_limits("", "cpu.max"),
        *_cgroup_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    ):
        limits.append(math.ceil(quota[0] / quota[-1]))
    return max(1, min(limits))


def available_threads() -> int:
    """The cores, or OMP_NUM_THREADS if that is less."""
    requested = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    cores = available_cores()
    return max(1, min(cores, int(requested))) if requested.isdigit() else cores


def available_memory() -> float:
    """Bytes; infinite where the system does not say."""
    limits = [math.inf]
    for limit in (
        *_cgroup_limits("", "memory.max"),
        *_cgroup_limits("memory", "memory.limit_in_bytes"),
    ):
        limits.append(limit[0])
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limits)


class Allocating:
    """Refuses before any is taken, since the system may kill a process that goes on to fill it."""

    def __init__(self, needed: float, what: str, remedy: str) -> None:
        self._needed, self._what, self._remedy = needed, what, remedy

    def __enter__(self) -> None:
        if self._needed > _SURELY_FITS and self._needed > available_memory():
            self.__exit__(MemoryError)

    def __exit__(self, kind: type[BaseException] | None, *error: object) -> None:
        if kind is not None and issubclass(kind, MemoryError):
            raise MemoryError(
                f"{self._what} needs about {self._needed / 2**30:.3g} GiB of memory, "
                f"more than there is; {self._remedy}"
            ) from None


def show_config() -> None:
    """Print the version, the SIMD path, whether OpenMP is in use, and the threads.

    Examples:
        >>> show_config()  # doctest: +ELLIPSIS
        cyswarm: ...
        SIMD: ...
    """
    print(f"cyswarm: {__version__}")
    print(f"SIMD: {SIMD}")
    print(f"OpenMP: {'yes' if openmp_usable() else 'no'}")
    print(f"threads: {available_threads()}")
