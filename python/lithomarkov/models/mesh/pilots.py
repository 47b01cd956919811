"""Judging pilot realizations against the training image."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

from ..._checks import Floats
from ...labels import Cells
from .training import TrainingImage

_STRIDES = (1, 2, 4, 8)
_CLASSES = 8191  # A prime. Patterns beyond so many share classes, in the image and the pilots alike.


class Judge:
    """Compares the patterns at several scales, and the number and extent of each facies' bodies."""

    def __init__(self, image: TrainingImage) -> None:
        self._image = image
        sides = [{1: 8, 2: 3, 3: 2}[len(image.axes)] if axis in image.axes else 1 for axis in range(3)]
        self._window = list(product(*map(range, sides)))
        self.shape = image.window.shape

    @cached_property
    def _wanted(self) -> tuple[list[Floats], Floats]:
        return self._patterns(self._image.window), self._bodies(self._image.window)

    def distance(self, pilots: Sequence[Cells]) -> float:
        """0 for pilots, each of `shape`, that cannot be told from the image."""
        patterns, bodies = self._wanted
        found = zip(*map(self._patterns, pilots), strict=True)
        texture = np.mean(
            [jensenshannon(own, np.sum(other, axis=0)) for own, other in zip(patterns, found, strict=True)]
        )
        shapes = abs(np.mean([self._bodies(pilot) for pilot in pilots], axis=0) - bodies).mean()
        return float(np.nan_to_num(texture) + 0.1 * shapes)

    def _patterns(self, cells: Cells) -> list[Floats]:
        histograms: list[Floats] = []
        for stride in _STRIDES:
            steps = [stride if 3 * stride <= size else 1 for size in cells.shape]
            sizes = np.subtract(cells.shape, np.multiply(self._window[-1], steps))
            keys = np.zeros(np.maximum(sizes, 0), np.uint32)
            for corner in np.multiply(self._window, steps):
                keys *= np.uint32(self._image.facies)
                keys += cells[tuple(map(slice, corner, corner + keys.shape))]
            histograms.append(np.bincount(keys.ravel() % _CLASSES, minlength=_CLASSES).astype(np.float64) + 1e-9)
        return histograms

    def _bodies(self, cells: Cells) -> Floats:
        """For each facies, the logarithms of the number of bodies, and of the extent of a typical cell's body."""
        rows = []
        for code in np.flatnonzero(self._image.proportions):
            labels, count = ndimage.label(cells == code)
            sizes = np.bincount(labels.ravel())[1:]
            extents = np.array([[part.stop - part.start for part in box] for box in ndimage.find_objects(labels)])
            typical = sizes @ extents.max(axis=1) / sizes.sum() if count else 1
            rows.append([np.log(count + 3), 2 * np.log(typical)])
        return np.array(rows)
