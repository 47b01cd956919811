"""Where realizations gather: in memory, or in a store on disk."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Floats
from ..._resources import require_memory
from ...ensembles.result import with_unit_bases
from ...ensembles.store.chunks import FACIES, UNIT_BASE, Chunked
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
        self._units: tuple[str, ...] = ()
        self._bases: Floats | None = None
        self._lock = threading.Lock()

    def missing(self) -> Sequence[int]:
        return range(len(self._remarks))

    def add(self, index: int, drawn: Realization, cancel: Cancel) -> None:
        if len(self._remarks) == 1:
            self._cells = drawn.cells[None]
        else:
            self._cells[index] = drawn.cells
        self._remarks[index] = drawn.diagnostics, drawn.notes
        if drawn.unit_base is not None:
            with self._lock:
                if self._bases is None:  # Only a realization tells how many units there are.
                    count = len(self._remarks)
                    size = self._cells.nbytes + count * drawn.unit_base.size * UNIT_BASE.dtype.itemsize
                    require_memory(size, f"{count:,} realizations with strata", 'Stream them with out="ensemble.nc".')
                    self._units, self._bases = drawn.units, np.empty((count, *drawn.unit_base.shape))
            self._bases[index] = drawn.unit_base

    def abandon(self) -> None:
        pass

    def remarks(self) -> list[Remarks]:
        return self._remarks

    def cells(self) -> Cells:
        return self._cells

    def finish(self, result: xr.Dataset) -> xr.Dataset:
        return result if self._bases is None else with_unit_bases(result, self._units, self._bases)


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
        record = {"diagnostics": diagnostics, "notes": drawn.notes, "units": drawn.units}
        bases = {} if drawn.unit_base is None else {UNIT_BASE: drawn.unit_base}
        self.store.add(index, {FACIES: drawn.cells, **bases}, record, cancel.check)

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
        if units := self.store.record(0)["units"]:
            result = with_unit_bases(result, units, np.broadcast_to(np.nan, (self.count, len(units), *self.shape[1:])))
        arrays = {kind: result[kind.name] for kind in (FACIES, UNIT_BASE) if kind.name in result}
        large = [Chunked(kind, a.shape, a.attrs, self.store.chunks(kind, a.shape)) for kind, a in arrays.items()]
        frame = result.drop_vars([kind.name for kind in arrays])
        write_chunks(frame, large, self.store.path, within=self.store.scratch)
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
