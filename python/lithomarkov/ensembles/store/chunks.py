"""Cutting realizations into compressed chunks, which NetCDF and Zarr both take as they are."""

import itertools
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...labels import MISSING
from ..result import DIMS, UNIT_DIMS

LEVEL = 1  # Higher levels take several times as long, for a quarter less.
_CHUNK_CELLS = 2**22

Index = tuple[int, ...]


@dataclass(frozen=True)
class Kind:
    """A variable that grows with the ensemble, and so passes through memory a realization at a time."""

    name: str
    dims: tuple[str, ...]
    dtype: np.dtype[Any]
    fill: float


FACIES = Kind("facies", DIMS, np.dtype(np.uint8), MISSING)
UNIT_BASE = Kind("unit_base", UNIT_DIMS, np.dtype("<f8"), np.nan)

# A chunk is its index, and its bytes or the file that holds them.
Chunks = Iterable[tuple[Index, bytes | Path]]


@dataclass(frozen=True)
class Chunked:
    """A variable on its way to a store."""

    kind: Kind
    shape: tuple[int, ...]
    attrs: Mapping[str, Any]
    chunks: Chunks

    @property
    def chunk_shape(self) -> tuple[int, ...]:
        return 1, *chunk_shape(self.shape[1:])


def chunk_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Whole rows and whole layers as far as they fit, in chunks of nearly equal size."""
    sizes: list[int] = []
    for size in reversed(shape):
        pieces = math.ceil(size / (_CHUNK_CELLS // math.prod(sizes)))
        sizes.insert(0, math.ceil(size / pieces))
    return tuple(sizes)


def chunk_indices(shape: tuple[int, ...]) -> Iterator[Index]:
    counts = (math.ceil(size / step) for size, step in zip(shape, chunk_shape(shape), strict=True))
    return itertools.product(*map(range, counts))


def compressed(kind: Kind, cells: NDArray[Any], framing: int) -> Iterator[tuple[Index, bytes]]:
    """The chunks of one realization. `framing` is zlib's `wbits`, in which alone the two formats differ."""
    steps = chunk_shape(cells.shape)
    for index in chunk_indices(cells.shape):
        block = cells[tuple(slice(i * step, (i + 1) * step) for i, step in zip(index, steps, strict=True))]
        if block.shape != steps:
            padding = [(0, step - size) for step, size in zip(steps, block.shape, strict=True)]
            block = np.pad(block, padding, constant_values=kind.fill)
        yield index, zlib.compress(np.ascontiguousarray(block, kind.dtype).data, LEVEL, framing)
