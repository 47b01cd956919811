"""Judging pilot realizations against the training image."""

from math import log

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

from ..._checks import Floats
from ...labels import Cells
from .training import MeshImage

_CLASSES = 8191  # A prime. Patterns beyond so many share classes, in the image and the pilots alike.
_SCALES = ((1, 16), (1, 9), (2, 9), (4, 9), (8, 4))  # The stride of a window, and the most bits in its pattern.


class Judge:
    """Compares the patterns at several scales, and the number and extent of each facies' bodies."""

    def __init__(self, image: MeshImage) -> None:
        self._image, self.shape = image, image.window.shape
        self._wanted = self._patterns(image.window), self._bodies(image.window)

    def errors(self, pilot: Cells) -> Floats:
        """Of a pilot of `shape`. All are logarithms, so that a tenth more counts alike in each."""
        patterns, bodies = self._wanted
        gaps = [jensenshannon(own, other) ** 2 for own, other in zip(patterns, self._patterns(pilot), strict=True)]
        texture = np.log(np.nan_to_num(gaps) + 1e-5).mean()
        return np.array([texture, *(self._bodies(pilot) - bodies)])

    @staticmethod
    def distance(errors: list[Floats]) -> float:
        """Of a model from the image, by the `errors` of its pilots. Lower is better."""
        texture, *bodies = np.mean(errors, axis=0)
        return float(texture + np.abs(bodies).mean())

    def _patterns(self, cells: Cells) -> list[Floats]:
        histograms, facies = [], self._image.facies
        for stride, bits in _SCALES:
            side = max(int((bits / log(facies, 2)) ** (1 / len(self._image.axes)) + 0.3), 2)
            keys: NDArray[np.uint32] = cells.astype(np.uint32)
            radix = facies
            for axis in self._image.axes:
                lines = np.moveaxis(keys, axis, 0)
                step = stride if side * stride <= len(lines) else 1
                count = max(len(lines) - (side - 1) * step, 1)
                wider = np.zeros_like(lines[:count])
                for first in range(0, len(lines) - count + 1, step):
                    wider = wider * np.uint32(radix) + lines[first : first + count]
                keys, radix = np.moveaxis(wider, 0, axis), pow(radix, side, 2**32 - 5)
            histograms.append(np.bincount(keys.ravel() % _CLASSES, minlength=_CLASSES).astype(np.float64))
        return histograms

    def _bodies(self, cells: Cells) -> Floats:
        """For each facies, the logarithms of the number of bodies, and of the extent of a typical cell's body."""
        rows: list[list[float]] = []
        for code in np.flatnonzero(self._image.proportions):
            labels, count = ndimage.label(cells == code)
            sizes = np.bincount(labels.ravel())[1:]
            extents = np.array([[part.stop - part.start for part in box] for box in ndimage.find_objects(labels)])
            typical = sizes @ extents.max(axis=1) / sizes.sum() if count else 1
            rows.append([np.log(count + 3), 2 * np.log(typical)])
        return np.ravel(rows)
