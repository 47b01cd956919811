"""GSLIB grids, laid out as its simulators write them: a column for each variable, and one realization after another."""

import io
import re

import numpy as np
import pandas as pd
import xarray as xr

from ..._files import PathLike, replacing
from ...errors import InputError, warn
from .export import Export
from .legend import Legend
from .lines import blocks, joined, words

_MISSING = -999
_OWN_HEADER = re.compile(rb'[\d ]+(\{"lithomarkov".*\})\s*\n *(\d{1,4}) .*\nfacies\s*\n')


def write(export: Export, path: PathLike) -> None:
    grid, numbers = export.grid, export.own_numbers()
    sizes = f"{grid.nx} {grid.ny} {grid.nz}"
    centre = (*map(float, grid.to_world(grid.x[0], grid.y[0])), float(grid.z[0]))
    geometry = " ".join(f"{number:.15g}" for number in (*centre, grid.dx, grid.dy, grid.dz))
    header = [
        f"{sizes} {Legend.of(export, numbers, _MISSING).text()}",
        f"{len(export.names)} {sizes} {geometry} {len(export.realizations)}",
        *export.names,
    ]
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write("".join(f"{line}\n" for line in header).encode())
        for index in range(len(export.realizations)):
            columns = [export.volume(name, index).ravel() for name in export.names]
            for block in blocks(grid.size):
                file.write(joined([words(column[block], numbers, str(_MISSING)) for column in columns]))
    if grid.rotation:
        warn([f"GSLIB knows no rotation: turn {path} {grid.rotation:g} degrees anticlockwise about its first cell."])


def parse(content: bytes) -> xr.Dataset | None:
    """The facies in a file that `write` wrote; None for any other."""
    if (header := _OWN_HEADER.match(content)) is None:
        return None
    legend = Legend.parse(header[1])
    try:
        column = pd.read_csv(
            io.BytesIO(content), sep=r"\s+", header=None, skiprows=2 + int(header[2]), usecols=[0], dtype=np.float64
        )
    except ValueError as cause:
        raise InputError(f"Its values are damaged ({cause!s:.100}); export it again.") from None
    return legend.result(column.to_numpy().ravel())
