"""Where realizations gather: in memory, or in a store on disk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...ensembles.store.partial import PartialStore, discard
from ...ensembles.store.whole import read_store, write_chunks
from ...labels import Cells
from ..sampler import Diagnostic, Realization
from .threads import Cancel

# What a realization brings besides its cells: diagnostics and notes.
Remarks = tuple[Mapping[str, Diagnostic], Sequence[str]]


class InMemory:
    def __init__(self, count: int, shape: tuple[int, int, int]) -> None:
        # A single realization keeps the sampler's own array.
        self._cells: Cells = np.empty((count if count > 1 else 0, *shape), np.uint8)
        self._remarks: list[Remarks] = [({}, ())] * count

    def missing(self) -> Sequence[int]:
        return range(len(self._remarks))

    def add(self, index: int, drawn: Realization, cancel: Cancel) -> None:
        if len(self._remarks) == 1:
            self._cells = drawn.cells[None]
        else:
            self._cells[index] = drawn.cells
        self._remarks[index] = drawn.diagnostics, drawn.notes

    def abandon(self) -> None:
        pass

    def remarks(self) -> list[Remarks]:
        return self._remarks

    def cells(self) -> Cells:
        return self._cells

    def finish(self, result: xr.Dataset) -> xr.Dataset:
        return result


@dataclass(frozen=True)
class OnDisk:
    count: int
    shape: tuple[int, int, int]
    store: PartialStore

    def missing(self) -> Sequence[int]:
        finished = self.store.finished()
        return [index for index in range(self.count) if index not in finished]

    def add(self, index: int, drawn: Realization, cancel: Cancel) -> None:
        arrays = {name: np.asarray(value) for name, value in drawn.diagnostics.items()}
        diagnostics = {name: [array.tolist(), array.dtype.name] for name, array in arrays.items()}
        self.store.add(index, drawn.cells, {"diagnostics": diagnostics, "notes": drawn.notes}, cancel.check)

    def abandon(self) -> None:
        self.store.abandon()

    def remarks(self) -> list[Remarks]:
        return [
            ({name: np.array(*typed) for name, typed in record["diagnostics"].items()}, record["notes"])
            for record in map(self.store.record, range(self.count))
        ]

    def cells(self) -> Cells:
        """A stand-in of the right shape, which takes no memory."""
        return np.broadcast_to(np.uint8(0), (self.count, *self.shape))

    def finish(self, result: xr.Dataset) -> xr.Dataset:
        chunks = self.store.chunks(self.count, self.shape)
        frame, attrs = result.drop_vars("facies"), result["facies"].attrs
        write_chunks(frame, chunks, self.store.path, attrs=attrs, within=self.store.scratch)
        discard(self.store.target)
        return read_store(self.store.path)


def diagnostic_variables(remarks: Sequence[Remarks]) -> dict[str, Any]:
    """Each diagnostic along `realization`; series also along `stage`, padded with NaN."""
    columns = {name: [diagnostics[name] for diagnostics, _ in remarks] for name in remarks[0][0]}
    series = {name: values for name, values in columns.items() if np.ndim(values[0])}
    stages = max((np.size(value) for values in series.values() for value in values), default=0)
    variables: dict[str, Any] = {}
    for name, values in columns.items():
        if name in series:
            padded = np.full((len(values), stages), np.nan)
            for row, value in zip(padded, values, strict=True):
                row[: np.size(value)] = value
            variables[name] = ("realization", "stage"), padded
        else:
            variables[name] = "realization", np.array(values)
    return variables
