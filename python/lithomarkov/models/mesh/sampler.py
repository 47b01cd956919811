"""Drawing the levels of a mesh, from the coarsest to the finest."""

from collections.abc import Sequence
from math import prod

import numpy as np

from ..._checks import Floats
from ..._resources import require_memory
from ...labels import MISSING, Cells
from ..sampler import Realization
from .layout import Box, boxes
from .level import Level
from .path import Triple


class MeshSampler:
    """With `start`, the proportions of the cells from which the path sets out, the grid gets margins.

    `kernel` holds the conditioning weights of the `hard` data on the cells that are drawn before them.
    """

    def __init__(
        self,
        levels: Sequence[Level],
        shape: Triple,
        start: Floats | None,
        hard: Cells | None = None,
        kernel: Cells | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self._levels, self._notes = levels, tuple(notes)
        self._start = None if start is None else start.tolist()
        self._boxes = boxes(levels, shape, margins=start is not None)
        self._inside = Box((0, 0, 0), shape, (1, 1, 1)).within(self._boxes[-1])
        points = np.empty((0, 3), np.int64) if hard is None else np.argwhere(hard != MISSING)
        codes = np.empty(0, np.uint8) if hard is None else hard[tuple(points.T)]
        size = sum(prod(box.shape) for box in self._boxes) * (4 + levels[0].features.facies * bool(codes.size))
        require_memory(size, f"A mesh on {prod(shape):,} cells and their margins", "Use larger cells.")
        self._data = [(indices, codes[inside]) for inside, indices in (box.locate(points) for box in self._boxes)]
        self._weights = [
            level.stage.conditioning_weights(
                box.shape, box.spacing, np.column_stack([points - box.start, codes]), kernel
            )
            if kernel is not None and codes.size
            else None
            for level, box in zip(levels, self._boxes, strict=True)
        ]

    def draw(self, seed: int, threads: int = 1) -> Realization:
        cells = np.empty((0, 0, 0), np.uint8)
        for at, (level, box) in enumerate(zip(self._levels, self._boxes, strict=True)):
            coarse, cells = cells, np.full(box.shape, MISSING, np.uint8)
            if at:
                cells[coarser(level)] = coarse[box.within(self._boxes[at - 1])]
            indices, codes = self._data[at]
            cells[indices] = codes
            cells = level.stage.draw(cells, self._weights[at], None if at else self._start, seed, at)
        return Realization(np.ascontiguousarray(cells[self._inside]), notes=self._notes)


def coarser(level: Level) -> tuple[slice, ...]:
    """The cells of a level's grid that the level before it has drawn."""
    return tuple(slice(None, None, 1 + (axis == level.path.halved)) for axis in range(3))
