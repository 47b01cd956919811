"""Putting wells, or an array of known cells, onto a grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError, listed
from ..labels import MISSING, Cells, Label, codes_of
from ..wells import Wells
from .grid import Grid

_SLIVER = 1e-4  # Of a layer's thickness: less than this is rounding, not rock.


@dataclass(frozen=True)
class HardData:
    """Known cells (z, y, x), `MISSING` elsewhere, with what could not be kept."""

    cells: Cells
    conflicts: int = 0  # Cells in which wells disagree.
    outside: int = 0  # Intervals, or an array's cells, that reach outside the active grid.
    notes: tuple[str, ...] = ()


def hard_data(data: Wells | ArrayLike | None, grid: Grid, facies: Sequence[Label]) -> HardData:
    """The cells that every realization must honour, as indices into `facies`."""
    if data is None:
        return HardData(np.full(grid.shape, MISSING, np.uint8))
    if isinstance(data, Wells):
        return _from_wells(data, grid, facies)
    return _from_array(np.asarray(data), grid, len(facies))


def _from_array(array: np.ndarray, grid: Grid, count: int) -> HardData:
    if array.dtype.kind not in "iu":
        raise InputError(f"data holds {array.dtype} values; give Wells, or a uint8 array with {MISSING} for unknown.")
    if array.squeeze().shape != tuple(size for size in grid.shape if size > 1):
        raise InputError(f"data has shape {array.shape}; give the grid's shape (z, y, x), {grid.shape}.")
    array = array.reshape(grid.shape)
    known = array[array != MISSING]
    if (bad := known[(known < 0) | (known >= count)]).size:
        raise InputError(
            f"data holds {bad[0]} at (z, y, x) = {tuple(np.argwhere(array == bad[0])[0].tolist())}; "
            f"use 0 to {count - 1} for the model's facies, and {MISSING} for unknown."
        )
    cells = np.ascontiguousarray(array, np.uint8)
    if grid.active is None or not (outside := int(np.count_nonzero(cells[~grid.active] != MISSING))):
        return HardData(cells)
    note = f"{outside:,} known cells are inactive, and were left out."
    return HardData(np.where(grid.active, cells, np.uint8(MISSING)), outside=outside, notes=(note,))


def _from_wells(wells: Wells, grid: Grid, facies: Sequence[Label]) -> HardData:
    table = wells.intervals
    table["code"] = np.array(codes_of(wells.facies, facies, "The wells do not match the model"))[wells.codes]
    pieces = pieces_in_cells(table, grid)
    if pieces.empty:
        raise InputError(_missed(table, grid))
    thickest = _thickest(pieces, ["cell"])
    cells = np.full(grid.shape, MISSING, np.uint8)
    cells.flat[thickest.cell.to_numpy()] = thickest.code.to_numpy()

    notes = []
    by_well = _thickest(pieces, ["cell", "well"])
    disputed = by_well[by_well.groupby("cell").code.transform("nunique") > 1]
    if conflicts := disputed.cell.nunique():
        notes.append(
            f"Wells disagree in {conflicts:,} of {len(thickest):,} logged cells, where the thickest facies was kept "
            f"({listed(disputed.well.unique(), 4)}). Smaller cells keep more of them apart."
        )
    kept = np.bincount(pieces.interval, pieces.share, len(table))
    cut = table[kept < (table.top - table.base) / grid.dz - 3 * _SLIVER]
    if len(cut):
        notes.append(
            f"{len(cut):,} of {len(table):,} intervals reach outside the active grid, and those parts were left out "
            f"({listed(cut.well.unique(), 4)})."
        )
    return HardData(cells, conflicts, len(cut), tuple(notes))


def pieces_in_cells(table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The intervals cut at the layers' faces: a row for each piece in an active cell, with its share of the cell."""
    row, column = grid.column_of(table.x, table.y)
    low, high = (np.clip((table[end].to_numpy() - grid.origin[2]) / grid.dz, 0, grid.nz) for end in ("base", "top"))
    first = np.floor(low).astype(np.intp)
    count = np.where(row < 0, 0, np.ceil(high).astype(np.intp) - first)
    interval = np.repeat(np.arange(len(table)), count)
    layer = first[interval] + np.arange(count.sum()) - np.repeat(count.cumsum() - count, count)
    bottom, top = np.maximum(low[interval] - layer, 0), np.minimum(high[interval] - layer, 1)
    cell = (layer * grid.ny + row[interval]) * grid.nx + column[interval]
    pieces = pd.DataFrame(
        {
            "interval": interval,
            "cell": cell,
            "well": table.well.to_numpy()[interval],
            "code": table.code.to_numpy()[interval],
            "share": top - bottom,
            # A tie goes to the higher piece: going by the code would favour one facies everywhere.
            "weight": (top - bottom) * (1 + 1e-6 * (top + bottom)),
        }
    )
    active = True if grid.active is None else grid.active.ravel()[cell]
    return pieces[(pieces.share > _SLIVER) & active]


def _thickest(pieces: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    totals = pieces.groupby([*keys, "code"], sort=False).weight.sum().reset_index()
    return totals.sort_values("weight", kind="stable", ascending=False).drop_duplicates(keys)


def _missed(table: pd.DataFrame, grid: Grid) -> str:
    x0, y0, z0 = grid.origin
    x, y = grid.to_world([[x0, x0 + grid.nx * grid.dx]], [[y0], [y0 + grid.ny * grid.dy]])
    extent = "x {:.8g} to {:.8g}, y {:.8g} to {:.8g}, z {:.6g} to {:.6g}".format
    covered = extent(x.min(), x.max(), y.min(), y.max(), z0, z0 + grid.nz * grid.dz)
    logged = extent(table.x.min(), table.x.max(), table.y.min(), table.y.max(), table.base.min(), table.top.max())
    return (
        f"The grid's active cells miss all the wells: the grid covers {covered}, and the wells lie at {logged}. "
        "Move its origin, or use Grid.around(wells)."
    )
