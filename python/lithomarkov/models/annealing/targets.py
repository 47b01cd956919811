"""Which windows the objective holds on each grid, and their target histograms."""

from math import prod

import numpy as np

from ..._checks import Floats
from ..._engine import anneal
from ...labels import Cells
from .histogram import Histogram
from .levels import FINEST, Triple, along, coarse_shape, halvings, power_of_two_below
from .options import PatternOptions
from .path import edge_weights
from .sources import Source

_UNSEEN = 0.05  # A pattern that the image lacks counts as if it had been seen so often.
_WIDE_WEIGHT = 0.5
_SMALL_WEIGHT = 1.0
_PAIR_WEIGHT = 10.0
_PROPORTION_WEIGHT = 50.0
_FEWEST_WINDOWS = 2  # Side by side, along an axis of a coarser grid.

_Part = tuple[Histogram | None, Triple, float]  # A target, the stride of its window on the grid, and its weight.


class Targets:
    def __init__(self, source: Source, window: Triple, proportions: Floats | None, options: PatternOptions) -> None:
        self._source, self._options, self._asked = source, options, proportions
        self.window = window
        self.proportions = source.proportions if proportions is None else proportions
        self._histograms: dict[tuple[Triple, Triple], Histogram | None] = {}

    def histogram(self, window: Triple, stride: Triple) -> Histogram | None:
        if (window, stride) not in self._histograms:
            found = self._source.histogram(window, stride)
            # Wide windows miss the image's rim, which shifts their proportions.
            if found is not None and (self._asked is not None or stride != FINEST):
                found = found.rescaled(self.proportions)
            self._histograms[window, stride] = found
        return self._histograms[window, stride]

    def strides(self, shape: Triple) -> list[Triple]:
        grids = self._options.grids or (1 if self._options.paper else None)
        if grids == 1:
            return [FINEST]
        own = self._source.coarsest(self.window)
        # A number of grids that was asked for may go beyond the bodies' size, but keeps their ratio.
        factor = 1 if grids is None else 2 ** (grids - 1) / max(own)
        coarsest = [
            power_of_two_below(min(step * factor, min(size, extent) / (_FEWEST_WINDOWS * max(side, 2))))
            for step, size, extent, side in zip(own, shape, self._source.shape, self.window, strict=True)
        ]
        strides = halvings(coarsest)
        while len(strides) > 1 and self.histogram(self.window, strides[0]) is None:
            del strides[0]
        return strides

    def margin(self, stride: Triple) -> Triple:
        """Cells to spare on coarser grids: rare patterns, such as forks, gather at the edges, where they cost least."""
        return (0, 0, 0) if stride == FINEST or self._options.paper else tuple(side - 1 for side in self.window)

    def _pairs(self, shape: Triple, stride: Triple) -> list[_Part]:
        """Pairs of cells two windows apart. Without them the facies can part into a few vast domains."""
        parts: list[_Part] = []
        for axis, side in enumerate(self.window):
            lag = 2 * side
            if 2 * lag <= min(shape[axis], self._source.shape[axis] / stride[axis]):
                found = self.histogram(along(axis, 2, 1), along(axis, lag * stride[axis], 1))
                parts.append((found, along(axis, lag, 1), 0 if found is None else self._pair_weight(found)))
        return parts

    def _pair_weight(self, pairs: Histogram) -> float:
        """Less for pairs that are nearly always alike or unlike, as in a periodic image: they would freeze it all."""
        if max(self.window) <= 2:
            return _PAIR_WEIGHT  # Nothing else tells so small a window how large the bodies are.
        alike = float(pairs.frequencies[pairs.patterns[:, 0] == pairs.patterns[:, 1]].sum())
        by_chance = min(float(self.proportions @ self.proportions), 1 - 1e-9)
        return _PAIR_WEIGHT * max(min(alike / by_chance, (1 - alike) / (1 - by_chance)), 0)

    def objective(self, shape: Triple, stride: Triple, wider: Triple | None, codes: Cells) -> anneal.Patterns:
        """The objective on the grid of every `stride`-th cell, for facies merged into `codes`.

        It keeps the window of the coarser grid before it, `wider`, or the shapes made there would melt.
        """
        shape = tuple(np.add(coarse_shape(shape, stride), np.multiply(2, self.margin(stride))).tolist())
        parts: list[_Part] = [(self.histogram(self.window, stride), FINEST, 1.0)]
        if wider is not None:
            apart = tuple(theirs // own for theirs, own in zip(wider, stride, strict=True))
            parts.append((self.histogram(self.window, wider), apart, _WIDE_WEIGHT))
        shares = None
        if not self._options.paper:
            # A small window still tells better from worse where all of a large one's patterns are new to the image.
            # It also joins the layers that a flat window leaves apart.
            small = tuple(min(2, size, extent) for size, extent in zip(shape, self._source.shape, strict=True))
            flat = any(side < least for side, least in zip(self.window, small, strict=True))
            if flat or len(codes) ** prod(self.window) > 2**16:
                parts.append((self.histogram(small, stride), FINEST, _SMALL_WEIGHT))
            if stride != FINEST:
                parts += self._pairs(shape, stride)
            coverage = np.reciprocal(edge_weights(shape, FINEST if stride == FINEST else self.window))
            shares = np.bincount(codes, self.proportions).clip(0, 1).tolist(), coverage, _PROPORTION_WEIGHT
        merging = (codes != np.arange(len(codes))).any()
        targets = []
        for found, apart, weight in parts:
            if found is not None and weight > 0:
                part = found.merged(codes) if merging else found
                floor = _UNSEEN / self._source.samples
                targets.append((part.window, apart, part.patterns, part.frequencies, floor, weight))
        return anneal.Patterns(shape, int(codes.max()) + 1, targets, shares, self._options.paper)
