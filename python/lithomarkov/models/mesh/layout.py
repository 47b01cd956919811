"""The grids on which the levels are drawn: the user's, with margins in which the path's start is forgotten."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .level import Level, spacings
from .path import Triple

_RUN_IN = 24  # Cells of the first level before the grid, along the slowest axis.
_SEAM = 6  # And on each side along the others, which wrap: this parts the grid's opposite edges.
_MARGIN = 3  # Cells of a finer level, in which missing neighbours do harm.


@dataclass(frozen=True)
class Box:
    """A level's cells: `shape` of them, `spacing` apart, from the cell `start` of the user's grid."""

    start: Triple
    shape: Triple
    spacing: Triple

    def within(self, outer: "Box") -> tuple[slice, ...]:
        """Where those of the cells that `outer` shares lie in it."""
        ranges = zip(self.start, self.shape, self.spacing, outer.start, outer.spacing, strict=True)
        return tuple(
            slice(first := (start - origin) // wide, first + -(-size * step // wide))
            for start, size, step, origin, wide in ranges
        )

    def locate(self, points: NDArray[np.int64]) -> tuple[NDArray[np.bool_], tuple[NDArray[np.int64], ...]]:
        """Which points (z, y, x) of the user's grid are cells of the box, and their indices in it."""
        indices, rest = np.divmod(points - self.start, self.spacing)
        inside = np.asarray(~rest.any(axis=1))
        return inside, tuple(indices[inside].T)


def boxes(levels: Sequence[Level], shape: Triple, margins: bool) -> list[Box]:
    """Each covers the next, and starts on a cell of the one before."""
    low, high, found = np.zeros(3, np.int64), np.array(shape) - 1, []
    for level, spacing in zip(levels[::-1], spacings(levels)[::-1], strict=True):
        before, after = _margins(level) if margins else (0, 0)
        coarser = np.multiply(spacing, [1 + (axis == level.path.halved) for axis in range(3)])
        low = (low - np.multiply(before, spacing)) // coarser * coarser
        high = high // spacing * spacing + np.multiply(after, spacing)
        found.append(Box(tuple(low.tolist()), tuple(((high - low) // spacing + 1).tolist()), spacing))
    return found[::-1]


def _margins(level: Level) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    reach, path = np.array(level.features.reach), level.path
    if path.halved is not None:
        return np.minimum(reach, _MARGIN), np.minimum(reach, _MARGIN)
    before = np.where(reach > 0, np.maximum(reach, _SEAM), 0)
    after = before.copy()
    for slowest in [axis for axis in path.order if reach[axis]][:1]:
        (after if slowest in path.falling else before)[slowest] = _RUN_IN
    return before, after
