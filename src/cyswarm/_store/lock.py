"""One writer for a file. The system drops the lock when its process ends, however it does."""

import errno
import os
import sys
import threading
from contextlib import suppress

from .._base import checks

_HELD: set[str] = set()  # a process does not conflict with its own locks
_HELD_LOCK = threading.Lock()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # Not flock, which a forked child would keep.
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Lock:
    """It is on a second file, since saving replaces the first."""

    def __init__(self, argument: str, path: str) -> None:
        self._name, self._path = f"{argument} {path!r}", os.path.realpath(path) + ".lock"

    def _refusal(self) -> BlockingIOError:
        return BlockingIOError(
            f"{self._name} is in use by another run; wait for it, stop it, or use another path"
        )

    def __enter__(self) -> None:
        with _HELD_LOCK:
            if self._path in _HELD:
                raise self._refusal()
            while not self._take():
                pass
            _HELD.add(self._path)

    def _take(self) -> bool:
        """False if the file's last holder removed it meanwhile."""
        try:
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise OSError(error.errno, f"cannot write the {self._name}: {error.strerror}") from None
        try:
            _lock(self._descriptor)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN, errno.EDEADLK, 0):  # Wine gives 0
                os.close(self._descriptor)
                raise self._refusal() from None
            checks.warn(f"{self._name} cannot be locked ({error.strerror}); start only one run")
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(self._descriptor), os.stat(self._path)):
                return True
        os.close(self._descriptor)
        return False

    def __exit__(self, *error: object) -> None:
        # Removed while it is held, where the system allows that, so that no one holds a dead file.
        if sys.platform == "win32":
            os.close(self._descriptor)
        with suppress(OSError):
            os.remove(self._path)
        if sys.platform != "win32":
            os.close(self._descriptor)
        _HELD.discard(self._path)
