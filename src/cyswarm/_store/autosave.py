"""When to save, for runs and studies."""

from collections.abc import Callable
from time import monotonic


class Autosave:
    """It saves at once, so a path that cannot be written fails before any work is done."""

    def __init__(self, write: Callable[[], None], interval: float) -> None:
        self._write, self._interval = write, interval
        self.save()

    def save(self) -> None:
        self._write()
        self._due = monotonic() + self._interval

    @property
    def seconds_left(self) -> float:
        return self._due - monotonic()

    def save_if_due(self) -> None:
        if self.seconds_left <= 0:
            self.save()
