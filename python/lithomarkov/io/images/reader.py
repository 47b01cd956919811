"""`read_image`: from a file of any of the formats to a result with one realization."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..._checks import whole
from ..._files import PathLike
from ...ensembles.result import make_result
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...labels import MAX_FACIES, MISSING, Cells, Label
from .._decoding import decode
from .._packed import read_bytes
from .binary import NPY_MAGIC, PNG_MAGIC, parse_npy, parse_png
from .raster import Raster, Shape, checked_shape
from .text import parse_text


def read_image(path: PathLike, *, shape: Sequence[int] | None = None, column: str | None = None) -> xr.Dataset:
    """Read a training image, as a result with one realization.

    The file is a GSLIB, SGeMS or geone grid, a `.npy` array or a PNG with a colour for each facies, and may be
    gzipped. Its content tells the format. `shape`, as (z, y, x) or (y, x), is needed only where the header has none,
    and `column` only where several columns could hold the facies.
    """
    content = read_bytes(path)
    try:
        raster = _parse(content, _given_shape(shape), column)
        result = _as_result(raster)
    except InputError as cause:
        raise InputError(f"Cannot read {path}. {cause}") from None
    warn(raster.notes)
    return result


def _given_shape(shape: Sequence[int] | None) -> Shape | None:
    if shape is None:
        return None
    if np.ndim(shape) != 1:
        raise InputError(f"shape is {shape!r}; give (nz, ny, nx) or (ny, nx).")
    return checked_shape([whole(size, "A size in shape") for size in shape])


def _parse(content: bytes, shape: Shape | None, column: str | None) -> Raster:
    if content.startswith(NPY_MAGIC):
        raster = parse_npy(content)
    elif content.startswith(PNG_MAGIC):
        raster = parse_png(content)
    else:
        raster = parse_text(_text(content), shape, column)
    if shape is not None and raster.values.shape != shape:
        raise InputError(f"It gives its own shape (z, y, x) as {raster.values.shape}, not {shape}; leave shape out.")
    return raster


def _text(content: bytes) -> str:
    try:
        return decode(content, "It")[0]  # A guessed code page changes no number, so it needs no note.
    except InputError:
        raise InputError("It is not text, a .npy array or a PNG; save the image as one of those.") from None


def _as_result(raster: Raster) -> xr.Dataset:
    values = np.unique(raster.values[raster.known])
    if not values.size:
        raise InputError("Every cell is marked as unknown; give an image with facies.")
    if values.dtype.kind == "f" and (broken := values[(values != np.round(values)) | (abs(values) > 2.0**53)]).size:
        place = tuple(np.argwhere(raster.values == broken[0])[0].tolist())
        raise InputError(
            f"It holds {broken[0]:g} at (z, y, x) = {place}; facies codes are whole numbers. "
            "Divide a continuous property into classes first."
        )
    if values.size > MAX_FACIES:
        raise InputError(
            f"It has {values.size:,} different {'colours' if raster.coloured else 'values'}, and an image has at most "
            f"{MAX_FACIES} facies. Give each facies one; save a picture without smoothing or a legend."
        )
    labels: list[Label] = [f"#{int(value):06x}" if raster.coloured else int(value) for value in values]
    cells: Cells = np.full(raster.values.shape, MISSING, np.uint8)
    for code, value in enumerate(values):
        cells[raster.known & (raster.values == value)] = code
    nz, ny, nx = cells.shape
    (dx, dy, dz), (x0, y0, z0) = raster.spacing, raster.origin
    grid = Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=(x0, y0, z0))
    return make_result(cells[None], grid, labels, {"notes": "\n".join(raster.notes)})
