"""Who does the evaluations: this thread, a pool, an executor, a map or a Dask client."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from .._base import checks
from .._base.extras import require
from .machine import available_threads

# loky's processes take lambdas. The standard library's need no extra, and are what the
# libraries behind the drop-in layers use.
Kind: TypeAlias = Literal["threads", "processes", "loky"]
Item = TypeVar("Item")
Done = TypeVar("Done")


class Pool(NamedTuple):
    runner: Executor | Callable[..., Iterable[Any]]
    size: int
    serial: bool = False  # the tasks run in the caller's thread

    def run(
        self, task: Callable[[Item], Done], items: Iterable[Item]
    ) -> Generator[tuple[int, Done], None, None]:
        """(index, result) as they finish. After an error, those that are done come first."""
        if not isinstance(self.runner, Executor):
            listed = list(items)
            index = -1
            for index, done in enumerate(self.runner(task, listed)):
                yield index, done
            if index + 1 != len(listed):
                raise ValueError(
                    f"workers gave {index + 1} results for {len(listed)} items; it must act as map"
                )
            return
        pending = {self.runner.submit(task, item): i for i, item in enumerate(items)}
        try:
            for future in as_completed(list(pending)):
                index = pending.pop(future)
                if future.exception() is not None:
                    for other in [f for f in pending if f.done() and not f.cancelled()]:
                        if other.exception() is None:
                            yield pending.pop(other), other.result()
                yield index, future.result()
        finally:
            for future in pending:
                future.cancel()


def worker_count(workers: object) -> int | None:
    """The count, if `workers` is one."""
    if not isinstance(workers, Real):
        return None
    return available_threads() if workers == -1 else checks.count("workers", workers)


@contextmanager
def open_pool(workers: Any, kind: Kind) -> Iterator[Pool]:
    """The only place that starts workers. A count opens this kind, and closes it on every exit."""
    size = worker_count(workers)
    if size == 1:
        yield Pool(map, 1, serial=True)
    elif size and kind != "loky":
        opener = futures.ThreadPoolExecutor if kind == "threads" else futures.ProcessPoolExecutor
        executor: Executor = opener(size)
        try:
            yield Pool(executor, size)
        finally:
            executor.shutdown(cancel_futures=True)
    elif size:
        processes = require("joblib.externals.loky", "parallel").ProcessPoolExecutor(size)
        try:
            yield Pool(_Uncancelled(processes), size)
        finally:
            processes.shutdown(kill_workers=True)
    elif hasattr(workers, "get_executor"):  # a Dask Client
        yield Pool(workers.get_executor(pure=False), sum(workers.nthreads().values()) or 1)
    elif isinstance(workers, Executor) or callable(workers):
        yield Pool(workers, getattr(workers, "_max_workers", None) or available_threads())
    else:
        raise TypeError(
            "workers must be a count, a concurrent.futures executor, a map or a Dask Client, "
            f"got {checks.brief(workers)}"
        )


class _Uncancelled(Executor):
    """loky fails on cancelled futures when it kills its workers, which ends them anyway."""

    def __init__(self, processes: Any) -> None:
        self._processes = processes

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        future = self._processes.submit(fn, *args, **kwargs)
        future.cancel = lambda: False
        return future
