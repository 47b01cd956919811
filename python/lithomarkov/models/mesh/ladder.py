"""The coarse-to-fine grids (Kolbjørnsen et al. 2014), and the size of the model on each."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from .level import Level
from .neighbourhood import Neighbourhood, neighbourhood
from .options import MOST_LEVELS, Options
from .path import Path, Triple
from .steering import nudged
from .training import MeshImage

_MOST_FEATURES = 800  # Of the pairs and strips, unless the user sets their sizes.
_CELLS_A_FEATURE = 10
_FEWEST_CELLS = 12  # Of the image along an axis, at the coarsest level.
_SHORTEST_BODY = 3  # In cells of a level, for it to be made coarser along that axis.


class Ladder:
    """Depth 0 is the image's own grid, and each depth doubles the spacing along one axis.

    A finer level does not depend on what lies above it, so it is fitted once for every depth that is tried.
    """

    def __init__(self, image: MeshImage, options: Options) -> None:
        self._image, self._options = image, options
        self._halvings = _halvings(image, options.levels)
        self._finer: list[Level] = []
        self.deepest = len(self._halvings)

    def orders(self) -> list[Path]:
        """Each of the image's axes as the slowest, and of the others that with the longer bodies along the rows."""
        axes = sorted(self._image.axes, key=self._image.lengths.__getitem__)
        flat = [axis for axis in range(3) if axis not in axes]
        return [Path((*flat, slowest, *(axis for axis in axes if axis != slowest))) for slowest in axes]

    def finer(self, depth: int) -> list[Level]:
        """The levels that lead from a depth down to the image's grid."""
        for at in range(len(self._finer), depth):
            self._finer.append(self.fit(at, replace(self.orders()[0], halved=self._halvings[at])))
        return self._finer[:depth][::-1]

    def fit(self, depth: int, path: Path) -> Level:
        image, options = self._image, self._options
        spacing = tuple(2 ** self._halvings[:depth].count(axis) for axis in range(3))
        rows = (50_000 if path.halved is None else 30_000) * (3 if len(image.axes) == 3 else 2) // 2
        sites = self._sites(path, spacing)
        level = image.fit(path, spacing, sites, rows=rows, ridge=options.ridge, variance=options.variance)
        return nudged(level, np.zeros(image.facies), image.proportions)

    def _sites(self, path: Path, spacing: Triple) -> Neighbourhood:
        """The paper's sizes on the first level, or less if the image is small or its facies many."""
        image, options, first = self._image, self._options, path.halved is None
        sizes = enumerate(image.cells.shape)
        room = [max((size // spacing[axis] - 1) // 2, 1) * (axis in image.axes) for axis, size in sizes]
        pattern = {2: 12, 3: 10}.get(image.facies, 8) if options.pattern is None else options.pattern
        most = min(_MOST_FEATURES, int(image.known.sum()) // _CELLS_A_FEATURE)
        for size in range((5 if first else 3) - (len(image.axes) == 3), 0, -1):
            reach = options.reaches if first and options.reaches else (size,) * 3
            strip = (options.strip or size + size // 2) if first else 1
            sites = neighbourhood(path, tuple(map(min, reach, room)), strip, pattern, image.facies)
            if sites.features(image.facies) <= most:
                break
        return sites


def _halvings(image: MeshImage, levels: int | None) -> list[int]:
    """From the finest. Long bodies go first, but a spacing far from square would lose the bodies that lie aslant."""
    lengths, sizes, spacing = np.array(image.lengths, float), np.array(image.cells.shape), np.ones(3)
    halvings: list[int] = []
    while len(halvings) + 1 < (levels or MOST_LEVELS):
        able = (sizes >= 2 * _FEWEST_CELLS * spacing) & (lengths >= _SHORTEST_BODY * spacing)
        if levels is not None and not able.any():
            able = sizes >= 6 * spacing
        if not able.any():
            break
        halvings.append(int(np.where(able, lengths / spacing**2, -1).argmax()))
        spacing[halvings[-1]] *= 2
    if levels is not None and len(halvings) + 1 < levels:
        raise InputError(
            f"levels is {levels}, and an image of shape {image.cells.shape} has room for {len(halvings) + 1}; "
            "give fewer, or a larger image."
        )
    return halvings
