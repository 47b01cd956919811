"""Esri ASCII grids of elevations."""

import re

import numpy as np

from ..._checks import Floats
from ..._files import PathLike, as_path
from ...errors import InputError, warn
from ...grids.grid import Grid
from .._packed import check_table_cells
from ..projection import as_text, system_of
from ..text import read_text
from .raster import Area, Raster

_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|dx|dy|nodata(?:_value)?"
_ENTRY = re.compile(rf"\s*({_KEYS})\s+(\S+)", re.IGNORECASE)
_USUAL_NO_DATA = -9999
_REMEDY = "Export the surface again as an Esri ASCII grid."


def read_esri(path: PathLike, area: Area) -> Raster:
    text = read_text(path)
    header: dict[str, float] = {}
    start = 0
    while entry := _ENTRY.match(text, start):
        key = entry[1].lower().replace("centre", "center").removesuffix("_value")
        header[key], start = _number(entry[2], f"{path}: {entry[1]}"), entry.end()
    grid = _grid(header, path)
    values = _values(text, start, path)
    if values.size != grid.size:
        raise InputError(
            f"{path} holds {values.size:,} values, and its header says {grid.nx} x {grid.ny} = {grid.size:,}. {_REMEDY}"
        )
    # A 32-bit marker is often printed with fewer digits in the header than in the body.
    no_data = np.isclose(values, header.get("nodata", _USUAL_NO_DATA), rtol=1e-7, atol=0) | (abs(values) > 1e30)
    if no_data.any() and "nodata" not in header:
        warn([f"{path} states no NODATA_value; {values[no_data][0]:g} was taken to mean no data."])
    if (no_data | np.isnan(values)).all():
        raise InputError(f"{path} has no data in any cell. {_REMEDY}")
    crs = None if area.crs is None else _system_beside(path)
    rows, columns, part = area.cells(grid, crs, path)
    return Raster(np.where(no_data, np.nan, values).reshape(grid.ny, grid.nx)[::-1][rows, columns], part, crs)


def _system_beside(path: PathLike) -> str | None:
    grid = as_path(str(as_path(path)).removesuffix(".gz"))
    file = next((one for suffix in (".prj", ".PRJ") if (one := grid.with_suffix(suffix)).is_file()), None)
    return None if file is None else as_text(system_of(read_text(file).strip(), file.name))


def _number(word: str, place: str) -> float:
    """Writers in some countries use a decimal comma. The format has no separator for thousands."""
    try:
        return float(word.replace(",", "."))
    except ValueError:
        raise InputError(f"{place} holds {word!r:.40}, which is not a number. {_REMEDY}") from None


def _grid(header: dict[str, float], path: PathLike) -> Grid:
    def entry(*keys: str) -> float:
        if (found := next((key for key in keys if key in header), None)) is None:
            raise InputError(f"{path} has no {keys[0]} in a header at its start. {_REMEDY}")
        return header[found]

    nx, ny = (int(count) if count.is_integer() else count for count in (entry("ncols"), entry("nrows")))
    dx, dy = entry("cellsize", "dx"), entry("cellsize", "dy")
    x, y = (
        entry(f"{axis}llcorner", f"{axis}llcenter") - (0 if f"{axis}llcorner" in header else size / 2)
        for axis, size in (("x", dx), ("y", dy))
    )
    try:
        grid = Grid(nx=nx, ny=ny, dx=dx, dy=dy, origin=(x, y, 0))  # type: ignore[arg-type]
    except InputError as cause:
        raise InputError(f"The header of {path} describes no grid: {cause}") from None
    check_table_cells(grid.size, path)
    return grid


def _values(text: str, start: int, path: PathLike) -> Floats:
    rows = [np.empty(0)]
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        try:
            rows.append(np.array(line.replace(",", ".").split(), np.float64))
        except ValueError:
            rows.append(np.array([_number(word, f"{path}, line {number},") for word in line.split()]))
    return np.concatenate(rows)
