"""Grid files whose rows say where their cells lie, and so may come in any order."""

import re

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...errors import InputError, listed
from .headers import Header
from .raster import Shape

_AXES = {"x": "x|east(ing)?", "y": "y|north(ing)?", "z": "z|elev(ation)?|depth"}
_NAME = r"(?:i|coord_?)?(?:{})(?:[ _-]?(?:coord(?:inate)?|index|loc(?:ation)?|cent(?:er|re)))?(?: ?[(\[].*)?"
COORDINATES = re.compile(_NAME.format("|".join(_AXES.values())), re.IGNORECASE)


def by_coordinates(rows: Floats, column: int, shape: Shape, header: Header, notes: list[str]) -> Floats | None:
    """The values of a column as (z, y, x); None if the file has no coordinates that form a grid.

    They also give the header its cell sizes and origin, if it has none.
    """
    found = {
        axis: at
        for axis, names in enumerate(reversed(_AXES.values()))
        for at, name in enumerate(header.columns)
        if at != column and re.fullmatch(_NAME.format(names), name, re.IGNORECASE)
    }
    along = {axis: rows[:, at] * (-1 if "depth" in header.columns[at].lower() else 1) for axis, at in found.items()}
    levels = {axis: np.unique(values) for axis, values in along.items()}
    if all(len(values) == 1 for values in levels.values()):
        return None
    names, counts = listed(header.columns[at] for at in found.values()), [len(values) for values in levels.values()]
    if np.prod(counts, dtype=float) > len(rows):  # As those of a rotated or a bent grid.
        notes.append(f"The columns {names} form no regular grid, so the cells were taken in the order of the rows.")
        return None
    index = {axis: np.searchsorted(levels[axis], values) for axis, values in along.items()}
    line = np.ravel_multi_index(tuple(index.values()), counts)
    if counts != [shape[axis] for axis in found] or np.ptp(np.bincount(line, minlength=int(np.prod(counts)))):
        raise InputError(
            f"Its columns {names} have {' x '.join(map(str, counts))} different values, which do not fill a grid of "
            f"{' x '.join(map(str, shape))} (z, y, x) once; correct the size or the coordinates."
        )
    _set_geometry(header, levels)
    # Along an axis that has no column, the cells keep the order of their rows.
    order = [*found, *(axis for axis in range(3) if axis not in found)]
    placed: NDArray[np.float64] = rows[np.argsort(line, kind="stable"), column]
    return placed.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))


def _set_geometry(header: Header, levels: dict[int, Floats]) -> None:
    """The coordinates are the cells' centres, unless they only count the cells."""
    if header.spacing or all(values[0] in (0, 1) and (np.diff(values) == 1).all() for values in levels.values()):
        return
    header.spacing, header.origin = [1.0] * 3, [0.0] * 3
    for axis, values in levels.items():
        size = float(np.ptp(values)) / (len(values) - 1) if len(values) > 1 else 1.0
        header.spacing[2 - axis], header.origin[2 - axis] = size, float(values[0]) - size / 2
