"""One run at a time for each store.

The system drops the lock when its process dies, so a killed run never blocks its own resumption. It is a POSIX record
lock, and not the `flock` of the usual libraries, which forked workers inherit and would hold after that kill.
"""

import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._files import PathLike, as_path, writing
from ...errors import InputError, warn

_TAKEN = (errno.EACCES, errno.EAGAIN)
# Record locks do not keep the threads of one process apart.
_held: set[tuple[int, Path]] = set()
_held_lock = threading.Lock()


@contextmanager
def sole_run(path: PathLike) -> Iterator[None]:
    """Refuse, at once, if another run is writing to the store."""
    target = as_path(path)
    file, key = target.with_name(f".{target.name}.lock"), (os.getpid(), target)
    with _held_lock:
        if key in _held:
            raise _refusal(path)
        _held.add(key)
    try:
        with writing(path):
            descriptor = _locked(file, path)
        try:
            yield
        finally:
            _release(file, descriptor)
    finally:
        _held.discard(key)


def _refusal(path: PathLike) -> InputError:
    return InputError(f"Another run is writing to {path}. Wait until it ends, or stop it, or write to another name.")


def _locked(file: Path, path: PathLike) -> int:
    while True:
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(descriptor)
        except OSError as cause:
            if cause.errno in _TAKEN:
                os.close(descriptor)
                raise _refusal(path) from None
            warn([f"The disk of {path} has no locks, so a second run on it would not be refused; start none."])
            return descriptor
        # The run before may have deleted the file between its opening and its locking.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), file.stat()):
                return descriptor
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(file: Path, descriptor: int) -> None:
        os.close(descriptor)  # An open file cannot be deleted.
        _delete(file)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(file: Path, descriptor: int) -> None:
        _delete(file)
        os.close(descriptor)


def _delete(file: Path) -> None:
    with suppress(OSError):
        if not file.stat().st_size:  # Ours is empty.
            file.unlink()
