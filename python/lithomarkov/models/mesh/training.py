"""Fitting one level to a training image."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._checks import Floats
from ..._engine import mesh
from ...labels import Cells
from ..training_image import TrainingImage
from .estimation import estimate
from .level import Features, Level
from .neighbourhood import Neighbourhood, Sites
from .path import Path, Triple

Indices = NDArray[np.int64]

_MOST_ARRANGEMENTS = 400  # Of one pattern.
_LENGTHS_A_RANGE = 1.7
_TELLING_COUNT = 30
_DISCOURAGED = 2.0  # Logits.
_INTERIOR_CHANCE = 0.15
_MOST_MEASURED = 750_000


@dataclass(frozen=True)
class MeshImage(TrainingImage):
    """A training image with what a mesh measures on it."""

    @cached_property
    def axes(self) -> list[int]:
        """Those along which a cell can have a neighbour on either side."""
        return [axis for axis, size in enumerate(self.cells.shape) if size >= 3]

    @cached_property
    def filled(self) -> Cells:
        """An unknown neighbour is read as the nearest known cell, as one beyond the edge is."""
        if self.known.all():
            return self.cells
        nearest = ndimage.distance_transform_edt(~self.known, return_distances=False, return_indices=True)
        return np.asarray(self.cells[tuple(nearest)])

    @cached_property
    def window(self) -> Cells:
        """The part on which the image is measured: the middle of its known cells, if it is large."""
        part = self.filled[ndimage.find_objects(self.known.view(np.uint8))[0]]
        return middle(part if all(part.shape[axis] >= 3 for axis in self.axes) else self.filled, _MOST_MEASURED)

    @cached_property
    def lengths(self) -> list[float]:
        """How many cells long the bodies are along each axis. Speckle would shorten runs, but not correlations."""
        return [_LENGTHS_A_RANGE * _range(self.window, axis) if axis in self.axes else 0 for axis in range(3)]

    def fit(
        self, path: Path, spacing: Triple, sites: Neighbourhood, *, rows: int, ridge: float, variance: float
    ) -> Level:
        """A coarse level learns from every placing of its grid on the image."""
        cells, weights = self._sample(self._usable(path, spacing), spacing, rows)
        found = [self._arrangements(cells, pattern, spacing) for pattern in sites.patterns]
        features = Features(self.facies, sites, tuple(arrangements for arrangements, _ in found))
        design = mesh.Design(features.terms, self.filled, spacing, cells, weights)
        coefficients = estimate(design, (features.terms.features, self.facies), ridge=ridge, variance=variance)
        if found and path.halved is not None:
            # The ridge leaves a small chance for what a common arrangement never has, and that shows as specks.
            counts = np.concatenate([counts for _, counts in found])
            never = (counts == 0) & (counts.sum(axis=1, keepdims=True) >= _TELLING_COUNT)
            coefficients[-len(counts) :] -= _DISCOURAGED * never
        # A known neighbour turns on one feature of its pair, so this changes nothing but what an unknown one
        # counts for: the average facies.
        pairs = features.of_pairs(coefficients)
        means = self.proportions @ pairs
        pairs -= means[:, None]
        coefficients[0] += means.sum(axis=0)
        return Level(path, features, coefficients).having(coefficients)

    def _usable(self, path: Path, spacing: Triple) -> NDArray[np.bool_]:
        """Known cells away from the edges, whose nearest neighbours are known too if enough such cells exist.

        Otherwise the stand-in for a neighbour could be the very cell that is to be foretold.
        """
        margins = [
            min(2 * spacing[axis], max(size // 5, 1)) * (axis in self.axes)
            for axis, size in enumerate(self.cells.shape)
        ]
        inner = np.zeros_like(self.known)
        inner[tuple(slice(margin, size - margin) for margin, size in zip(margins, inner.shape, strict=True))] = True
        usable = self.known & inner if (self.known & inner).any() else self.known
        if self.known.all():
            return usable
        steps = [np.array(step) - 1 for step in np.ndindex(3, 3, 3)]
        least = max(int(usable.sum()) // 20, 1)
        for step in sorted(steps, key=lambda step: abs(step).sum()):
            if path.is_behind(tuple(step)) and set(np.flatnonzero(step)) <= set(self.axes) and not step.all():
                fewer = usable & np.roll(self.known, -step * spacing, (0, 1, 2))
                usable = fewer if np.count_nonzero(fewer) >= least else usable
        return usable

    def _sample(self, usable: NDArray[np.bool_], spacing: Triple, rows: int) -> tuple[Indices, Floats]:
        """About `rows` cells, and weights that undo the preference for those near a boundary, which say the most."""
        cells = np.flatnonzero(usable)
        if len(cells) <= rows:
            return cells, np.ones(len(cells))
        box = [2 * step + 1 if axis in self.axes else 1 for axis, step in enumerate(spacing)]
        mixed = ndimage.minimum_filter(self.filled, box) != ndimage.maximum_filter(self.filled, box)
        chances = np.where(mixed.ravel()[cells], 1, _INTERIOR_CHANCE)
        chances = np.minimum(chances * rows / chances.sum(), 1)
        taken = np.random.default_rng(0).random(len(cells)) < chances
        return cells[taken], chances.max() / chances[taken]

    def _arrangements(self, cells: Indices, sites: Sites, spacing: Triple) -> tuple[Cells, Indices]:
        """Those that occur, or the commonest of them, and how often each came with each facies."""
        places = np.array(np.unravel_index(cells, self.cells.shape))
        shape = (self.facies,) * len(sites)
        held = [
            self.filled.ravel()[np.ravel_multi_index(tuple(places + step[:, None]), self.cells.shape, mode="clip")]
            for step in np.multiply(sites, spacing)
        ]
        keys, which, counts = np.unique(np.ravel_multi_index(held, shape), return_inverse=True, return_counts=True)
        kept = np.sort(np.argsort(-counts, kind="stable")[:_MOST_ARRANGEMENTS])
        table = np.bincount(which * self.facies + self.cells.ravel()[cells], minlength=len(keys) * self.facies)
        return np.array(np.unravel_index(keys[kept], shape), np.uint8).T, table.reshape(-1, self.facies)[kept]


def middle(cells: Cells, most: int) -> Cells:
    """At most so many cells, by trimming the longest sides."""
    while cells.size > most:
        axis = int(np.argmax(cells.shape))
        cut = -(-cells.shape[axis] // 20)
        cells = np.moveaxis(np.moveaxis(cells, axis, 0)[cut:-cut], 0, axis)
    return cells


def _range(cells: Cells, axis: int) -> float:
    """The lag at which the indicators' correlation falls to 1/e, or half the image if it does not."""
    lines, lag, correlation = np.moveaxis(cells, axis, 0), 0, 1.0
    by_chance = 1 - ((np.bincount(cells.ravel()) / cells.size) ** 2).sum()
    while by_chance > 0 and (further := lag + 1 + lag // 4) <= len(lines) // 2:
        lower = 1 - (lines[further:] != lines[:-further]).mean() / by_chance
        if lower < 1 / np.e:
            return float(lag + (further - lag) * (correlation - 1 / np.e) / (correlation - lower))
        lag, correlation = further, lower
    return lag
