"""The grids and the data that a parameter file names, as indices into its rock codes."""

import math
from collections.abc import Sequence

import numpy as np

from ..._checks import Floats
from ..._files import PathLike
from ...errors import InputError, listed, warn
from ...io.histograms import heading
from ...io.images.headers import parse_header
from ...io.images.text import in_grid_order, is_known, numbers_from
from ...io.text import read_table, read_text
from ...labels import MISSING, Cells


def read_grids(path: PathLike, shape: Sequence[int], column: int, codes: Sequence[int]) -> Cells:
    """The one or more grids (z, y, x) that follow each other in a column of a GSLIB file."""
    text, (nz, ny, nx) = read_text(path), shape
    try:
        header = parse_header(text)
        numbers, width = numbers_from(text, header.end, len(text)), len(header.columns)
    except InputError as cause:
        raise InputError(f"Cannot read {path}. {cause}") from None
    if column > width:
        raise InputError(f"{path} has no column {column}; give 1 to {width} in the parameter file.")
    if header.sizes is not None and [*header.sizes, 1, 1][:3] != [nx, ny, nz]:
        own = " x ".join(map(str, header.sizes))
        raise InputError(f"{path} gives its size as {own}, and the parameter file as {nx} x {ny} x {nz}; correct that.")
    if not numbers.size or numbers.size % (math.prod(shape) * width):
        raise InputError(
            f"{path} has {numbers.size:,} values, and a grid of {nx} x {ny} x {nz} needs "
            f"{math.prod(shape) * width:,}; correct the size in the parameter file."
        )
    columns = numbers[column - 1 :: width].reshape(-1, math.prod(shape))
    values = np.array([in_grid_order(one, (nz, ny, nx), header) for one in columns])
    return _indices(np.where(values == header.missing, np.nan, values), codes, path)


def read_data(path: PathLike, shape: Sequence[int], columns: Sequence[int], codes: Sequence[int]) -> Cells:
    """The known cells. Cell i, counted from 1, reaches from i - 1 to i, so both its number and its centre find it."""
    table = read_table(path)
    x, y, z, values = (table.numbers(heading(table, at)) if at else np.ones(len(table.frame)) for at in columns)
    if flat := [axis for axis, at, size in zip("xyz", columns, shape[::-1], strict=False) if not at and size > 1]:
        warn([f"{path} has no column for {' or '.join(flat)}, so its data lie in the first cell along there."])
    places, found = np.ceil([z, y, x]).T - 1, _indices(values, codes, path)
    usable = ((places >= 0) & (places < shape)).all(axis=1) & (found != MISSING)
    if not usable.any():
        raise InputError(f"No datum of {path} lies in the field; give coordinates in cells, from 1 to its size.")
    if left_out := np.count_nonzero(~usable):
        warn([f"{left_out:,} of the {len(usable):,} data in {path} lie outside the field or lack a value; left out."])
    index, found = np.ravel_multi_index(tuple(places[usable].astype(np.intp).T), shape), found[usable]
    cells, first = np.full(shape, MISSING, np.uint8), np.unique(index, return_index=True)[1]
    cells.flat[index[first]] = found[first]
    if overruled := np.count_nonzero(cells.flat[index] != found):
        warn([f"{overruled:,} data in {path} differ from an earlier one in the same cell, which was kept."])
    return cells


def _indices(values: Floats, codes: Sequence[int], path: PathLike) -> Cells:
    cells = np.full(values.shape, MISSING, np.uint8)
    for index, code in enumerate(codes):
        cells[values == code] = index
    if (strange := values[(cells == MISSING) & is_known(values)]).size:
        raise InputError(
            f"{path} holds the code {strange[0]:g}, and the parameter file lists {listed(codes, 16)}; "
            "list it there, or check the column."
        )
    return cells
