"""Training images with unknown cells.

A mesh learns how a cell follows from all its neighbours, so it needs whole neighbourhoods. Small gaps can be closed
from the cells around them; nothing can stand in for the space between a few sections.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...labels import MISSING, Cells

_REACH = 2  # Cells. The terms that weigh most lie within it.
_WHOLE = 0.9  # Of the cells within reach of the known ones, for those that stand in for the others to do no harm.
_WIDEST_GAP = 6  # Cells.


def with_gaps_closed(cells: Cells, facies: int) -> tuple[Cells, list[str]]:
    """The image to learn from, and a note if its known cells lack many of their neighbours."""
    known = cells != MISSING
    if known.all() or not known.any() or (share := _known_neighbours(known)) >= _WHOLE:
        return cells, []
    notes, gaps = [], _closing(known) & ~known
    if gaps.any():
        cells = np.where(gaps, _commonest_nearby(cells, facies, share), cells)
        notes.append(
            f"{gaps.sum():,} unknown cells between the image's {known.sum():,} known ones were given the commonest "
            "facies around them. Bodies thinner than those gaps are lost, and outlines are less exact."
        )
    if (share := _known_neighbours(known | gaps)) < _WHOLE:
        notes.append(
            f"Only {share:.0%} of the neighbours of the image's known cells are known, as on sections or in strips. "
            "A mesh cannot learn the shapes across them, so its realizations may look nothing like the image. Give a "
            "solid piece of the image, or one section as an image of its own."
        )
    return cells, notes


def _known_neighbours(known: NDArray[np.bool_]) -> float:
    box = [min(2 * _REACH + 1, size) for size in known.shape]
    return float(ndimage.uniform_filter(known.astype(np.float32), box)[known].mean())


def _closing(known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The known cells and the narrow gaps between them."""
    box = [min(_WIDEST_GAP + 1, size | 1) for size in known.shape]
    return np.asarray(ndimage.minimum_filter(ndimage.maximum_filter(known, box), box))


def _commonest_nearby(cells: Cells, facies: int, share: float) -> Cells:
    """By Gaussian weights, as wide as half the spacing of the known cells."""
    width = share ** (-1 / sum(size > 1 for size in cells.shape)) / 2
    best, most = np.zeros_like(cells), np.zeros(cells.shape, np.float32)
    for code in range(facies):
        weight = ndimage.gaussian_filter((cells == code).astype(np.float32), width, radius=_WIDEST_GAP // 2)
        best[weight > most], most = code, np.maximum(most, weight)
    return best
