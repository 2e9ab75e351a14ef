"""Cuts a batch into tasks for a pool."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from time import perf_counter

from .._base.types import Floats, Tickets
from .objective import Outcome
from .pools import Pool

_TASK_SECONDS = 0.1  # long enough to hide a task's overhead, short enough to lose


class Scheduler:
    """`together` keeps each worker's share in one task, for code that takes many points."""

    def __init__(self, pool: Pool, together: bool) -> None:
        self._pool, self._together = pool, together
        self._point_seconds = math.inf

    def outcomes(
        self, task: Callable[[Floats], Outcome], tickets: Tickets, points: Floats
    ) -> Generator[tuple[Tickets, Outcome], None, None]:
        """Each task's tickets and outcome, as it finishes."""
        size = self._task_size(len(points))
        parts = [slice(i, i + size) for i in range(0, len(points), size)]
        began = perf_counter()
        with closing(self._pool.run(task, [points[part] for part in parts])) as finished:
            for index, outcome in finished:
                yield tickets[parts[index]], outcome
        self._point_seconds = (perf_counter() - began) * self._pool.size / max(len(points), 1)

    def _task_size(self, points: int) -> int:
        share = max(math.ceil(points / self._pool.size), 1)
        if self._together:
            return share
        if self._pool.serial:
            return 1
        rounds = int(min(share * self._point_seconds / _TASK_SECONDS, share))
        return math.ceil(share / max(rounds, 1))
