"""Variables that stay on disk until they are asked for."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.core import indexing

from ..._files import PathLike
from ..._resources import require_memory
from ...errors import InputError
from ..codes import check_codes
from ..lazy_array import LazyArray
from .chunks import FACIES, Kind

ReadPart = Callable[[Path, str, tuple[Any, ...]], NDArray[Any]]


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Name the store in errors. The libraries raise many kinds for one that is damaged."""
    try:
        yield
    except InputError as cause:
        raise InputError(f"Cannot read {path}. {cause}") from cause
    except (FileNotFoundError, PermissionError) as cause:
        raise InputError(f"Cannot read {path}: it is missing, or not readable. Check the path.") from cause
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RuntimeError, EOFError, zlib.error) as cause:
        raise InputError(
            f"Cannot read {path}: it is damaged, or not an ensemble ({str(cause).partition(chr(10))[0]:.200}). "
            "Give what `write` or `simulate` wrote."
        ) from cause


class StoredArray(LazyArray):
    """Opens the store anew for each read, so that nothing keeps a user from replacing or deleting it."""

    def __init__(self, path: Path, read: ReadPart, kind: Kind, shape: tuple[int, ...], categories: int) -> None:
        self.shape, self.dtype = shape, kind.dtype
        self._path, self._read, self._kind, self._categories = path, read, kind, categories
        self._stamp = _stamp(path)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self.read)

    def read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        with reading(self._path):
            if _stamp(self._path) != self._stamp:
                raise InputError("It has changed since it was opened. Read it again, or call `.load()` beforehand.")
            counts = [
                len(range(size)[part]) if isinstance(part, slice) else np.size(part)
                for part, size in zip(key, self.shape, strict=True)
            ]
            size = np.prod(counts, dtype=float) * self.dtype.itemsize
            require_memory(size, "These cells", "Select fewer realizations at a time.")
            cells = np.asarray(self._read(self._path, self._kind.name, key))
            if self._kind == FACIES:
                check_codes(cells, self._categories)
            return cells


def _stamp(path: Path) -> tuple[int, ...]:
    status = (path / "facies" if path.is_dir() else path).stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
