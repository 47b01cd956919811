"""A polygon's corners, from a table."""

import numpy as np

from .._checks import Floats
from .._files import PathLike
from ..errors import InputError, listed
from .text import read_tables
from .wells.columns import recognised


def read_outline(path: PathLike) -> Floats:
    """Rows (x, y), from the first table of a file in any format that wells may have."""
    table = read_tables(path)[0]
    xs, ys = recognised(table, "x"), recognised(table, "y")
    if not (xs and ys):
        raise InputError(f"{table.name} has the columns {listed(table.headings)}; head an outline's columns x and y.")
    corners = np.column_stack([table.numbers(xs[0]), table.numbers(ys[0])])
    if (empty := np.nonzero(np.isnan(corners))[0]).size:
        raise InputError(f"{table.name}, row {table.frame.index[empty][0]}: a corner lacks x or y; give both.")
    return corners
