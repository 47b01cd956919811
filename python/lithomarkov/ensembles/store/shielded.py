"""A file in which HDF5 never meets an error.

After a failed write, as on a full disk, the library can neither close its file nor leave it open without crashing.
"""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class ShieldedFile(io.RawIOBase):
    """Once a write fails, it and all later ones are held in memory, and `check` raises the error."""

    def __init__(self, file: io.FileIO) -> None:
        self._file = file
        self._position = self._size = 0
        self._failure: OSError | None = None
        self._held: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        self._position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]
        return self._position

    def write(self, buffer: Any, /) -> int:
        content = rest = memoryview(buffer).cast("B")
        with self._noting_failure():
            self._file.seek(self._position)
            while rest and not self._failure:
                rest = rest[self._file.write(rest) :]
        if self._failure:
            self._held.append((self._position, bytes(content)))
        self._position += len(content)
        self._size = max(self._size, self._position)
        return len(content)

    def readinto(self, buffer: Any, /) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        view[:] = bytes(len(view))
        with self._noting_failure():
            self._file.seek(start)
            self._file.readinto(view)
        for offset, content in self._held:
            low, high = max(offset, start), min(offset + len(content), start + len(view))
            if low < high:
                view[low - start : high - start] = content[low - offset : high - offset]
        count = max(min(len(view), self._size - start), 0)
        self._position += count
        return count

    def truncate(self, size: int | None = None, /) -> int:
        self._size = self._position if size is None else size
        with self._noting_failure():
            self._file.truncate(self._size)
        return self._size

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as failure:
            self._failure = self._failure or failure


@contextmanager
def shielded(path: Path) -> Iterator[ShieldedFile]:
    with io.FileIO(path, "w+") as file:
        shield = ShieldedFile(file)
        yield shield
        shield.check()
