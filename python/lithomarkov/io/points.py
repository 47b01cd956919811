"""A table of points."""

import numpy as np

from .._checks import Floats
from .._files import PathLike
from ..errors import InputError, listed
from .text import read_table
from .wells.columns import recognised


def read_points(path: PathLike, axes: str = "xyz") -> Floats:
    """Rows (x, y, z), or of other `axes`, in the order of the file."""
    table = read_table(path)
    headings = [next(iter(recognised(table, axis)), "") for axis in axes]
    if not all(headings):
        wanted = "three of them x, y and z" if "z" in axes else "two of them x and y"
        raise InputError(f"{table.name} has the columns {listed(table.headings, 30)}; head {wanted}.")
    points = np.column_stack([table.numbers(heading) for heading in headings])
    if (empty := np.argwhere(np.isnan(points))).size:
        row, axis = empty[0].tolist()
        raise InputError(f"{table.name}, row {table.frame.index[row]}: {headings[axis]!r} has no value; give a number.")
    return points
