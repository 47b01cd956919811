"""Where the target histograms come from: a training image, or one histogram as it was given."""

import string
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._engine import anneal
from ...errors import InputError
from ...labels import MISSING, Cells
from ..training_image import TrainingImage
from .histogram import Histogram
from .levels import FINEST, Triple, power_of_two_below

_SYMBOLS = string.digits + string.ascii_letters + "+/"
_FEWEST_WINDOWS = 3  # Side by side, along an axis of the image at the coarsest stride.


class ImageHistograms(TrainingImage):
    """It holds any window, at any stride."""

    @property
    def shape(self) -> Triple:
        return self.cells.shape

    def histogram(self, window: Triple, stride: Triple) -> Histogram | None:
        """None if no such window lies wholly on known cells."""
        if any((side - 1) * step >= size for side, step, size in zip(window, stride, self.shape, strict=True)):
            return None
        patterns, counts = anneal.count_patterns(self.cells, self.facies, window, stride)
        return Histogram(window, patterns, counts / counts.sum()) if counts.size else None

    def coarsest(self, window: Triple) -> Triple:
        """The strides at which the thinnest common bodies are still about one cell across."""
        strides = []
        for axis, (side, size) in enumerate(zip(window, self.shape, strict=True)):
            lines = np.moveaxis(self.cells, axis, 0)
            both = (lines[:-1] != MISSING) & (lines[1:] != MISSING)
            run = both.sum() / max(np.count_nonzero(both & (lines[:-1] != lines[1:])), 1)
            strides.append(power_of_two_below(min(run * 0.7, size / (_FEWEST_WINDOWS * max(side, 2)))))
        return tuple(strides)

    def to_json(self) -> dict[str, Any]:
        """A symbol for each cell, and a string for each row."""
        symbols = np.frombuffer(_SYMBOLS.ljust(MISSING + 1, ".").encode(), np.uint8)[self.cells]
        return {"image": [[row.tobytes().decode() for row in layer] for layer in symbols]}


class GivenHistogram:
    """It holds its window and the smaller ones inside, on the finest grid alone."""

    def __init__(self, classes: Mapping[Any, float], window: Triple, count: int) -> None:
        self._histogram = Histogram.from_classes(classes, window, count)
        self._classes = {str(int(number)): float(weight) for number, weight in classes.items()}
        self.shape = window
        self.samples = min(max(1 / self._histogram.frequencies.min(), 1e4), 1e9)
        self.proportions = self._histogram.proportions(count)

    def histogram(self, window: Triple, stride: Triple) -> Histogram | None:
        if stride != FINEST:
            return None
        return self._histogram if window == self.shape else self._histogram.within(window)

    def coarsest(self, window: Triple) -> Triple:
        return FINEST

    def to_json(self) -> dict[str, Any]:
        return {"histogram": self._classes}


Source = ImageHistograms | GivenHistogram


def image_from_json(layers: list[list[str]], count: int) -> Cells:
    codes = np.full(256, MISSING - 1, np.uint8)
    codes[list(_SYMBOLS.encode())], codes[ord(".")] = np.arange(len(_SYMBOLS)), MISSING
    cells: Cells = codes[np.array([[np.frombuffer(row.encode(), np.uint8) for row in layer] for layer in layers])]
    if cells.ndim != 3 or ((cells >= count) & (cells != MISSING)).any():
        raise InputError(f"Its image holds a symbol for none of its {count} facies; save the model again.")
    return cells
