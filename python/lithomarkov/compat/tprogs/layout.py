"""TSIM's grid, and the data and the angles on it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from ..._checks import Floats
from ...errors import InputError
from ...grids.geometry import MAX_CELLS
from ...grids.grid import Grid
from ...io.grids.tprogs import read_array
from ...io.tprogs.geoeas import read_columns
from ...io.tprogs.parameters import ParameterFile
from ...labels import MISSING, Cells


def read_grid(file: ParameterFile) -> Grid:
    """Counts that are all 0 or less give the cells on either side of a centre; others give a corner."""
    rows = []
    for axis in "xyz":
        start, count, size = file.numbers(3, f"the origin, the count and the size of the cells along {axis}")
        rows.append((start, file.whole(count, "a count", -MAX_CELLS, MAX_CELLS), file.positive(size, "a cell's size")))
    if all(count <= 0 for _, count, _ in rows):
        rows = [(centre + (count - 0.5) * size, 1 - 2 * count, size) for centre, count, size in rows]
    elif any(count <= 0 for _, count, _ in rows):
        raise file.error("only some of the three counts are above 0; make all so, for a corner, or none, for a centre.")
    (x0, nx, dx), (y0, ny, dy), (z0, nz, dz) = rows
    return Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=(x0, y0, z0))


def turned(grid: Grid, azimuth: float) -> Grid:
    """The grid turned clockwise about its centre."""
    x, y, _ = _centre(grid)
    about_centre = replace(grid, origin=(x, y, 0), rotation=-azimuth + 0.0)
    east, north = about_centre.to_world(*grid.origin[:2])
    return replace(about_centre, origin=(float(east), float(north), grid.origin[2]))


def _centre(grid: Grid) -> Floats:
    """Along the grid's own axes."""
    return np.asarray(grid.origin + np.multiply(grid.shape, grid.spacing)[::-1] / 2)


def read_angles(path: Path, constant: float, unit: float, grid: Grid) -> float | Floats:
    """Degrees, from a file that counts in `unit`s of them, if it exists."""
    if not path.is_file():
        return constant
    angles = read_array(path)
    if (1, 1, *angles.shape)[-3:] != grid.shape or angles.size != grid.size:
        raise InputError(f"{path} has the dimensions {angles.shape[::-1]}; give the grid's, {grid.shape[::-1]}.")
    return np.asarray(angles.reshape(grid.shape) * unit, np.float64)


@dataclass(frozen=True)
class Data:
    """Hard data as cells, and soft data as rows of x, y, z and the probabilities."""

    hard: Cells
    soft: Floats
    notes: list[str]

    @classmethod
    def read(cls, path: Path, count: int, grid: Grid, dip: float) -> Self:
        """A row with an indicator of 1 is hard, and the first in a cell wins. `dip` tilts the grid about its centre."""
        hard = np.full(grid.shape, MISSING, np.uint8)
        if not path.is_file():
            note = f"There is no data file {path.name!r}, so the simulation is unconditional."
            return cls(hard, np.empty((0, 3 + count)), [note])
        rows = read_columns(path, range(1, count + 4), f"x, y, z and {count} indicators")
        usable = np.isfinite(rows).all(axis=1) & (rows[:, 3:] >= 0).all(axis=1) & rows[:, 3:].any(axis=1)
        places, shares = _untilted(rows[usable, :3], grid, dip), rows[usable, 3:]
        index = np.array([grid.layer_of(places[:, 2]), *grid.column_of(places[:, 0], places[:, 1])])
        inside = (index >= 0).all(axis=0)
        if not inside.any():
            raise InputError(
                f"None of the {len(rows):,} rows of {path} holds a facies inside {grid}; check the origin, which is "
                "the grid's corner, and the order of the columns. For no data, name a file that does not exist."
            )
        places, shares = places[inside], shares[inside]
        cells = np.asarray(np.ravel_multi_index(index[:, inside], grid.shape))
        certain, codes = (shares == 1).any(axis=1), (shares == 1).argmax(axis=1)
        taken, first = np.unique(cells[certain], return_index=True)
        hard.flat[taken] = codes[certain][first]
        overruled = certain & (hard.flat[cells] != codes)
        soft = ~certain & (hard.flat[cells] == MISSING)
        left_out = {
            "lack a place or a facies": ~usable,
            "lie outside the grid": ~inside,
            "differ from an earlier row in their cell": overruled,
        }
        notes = [
            f"{which.sum():,} of the {len(rows):,} rows of {path.name} {reason}, and were left out."
            for reason, which in left_out.items()
            if which.any()
        ]
        return cls(hard, np.hstack([places[soft], shares[soft] / shares[soft].sum(axis=1, keepdims=True)]), notes)


def _untilted(places: Floats, grid: Grid, dip: float) -> Floats:
    """Where points would lie if the tilted grid were laid level."""
    _, middle, level = _centre(grid)
    across, along = grid.from_world(places[:, 0], places[:, 1])
    turn = (along - middle + 1j * (places[:, 2] - level)) * np.exp(-1j * np.radians(dip))
    return np.column_stack([*grid.to_world(across, turn.real + middle), turn.imag + level]) if dip else places
