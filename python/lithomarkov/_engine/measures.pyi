from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from ..labels import Cells

def layer_counts(cells: Cells, facies: int) -> NDArray[np.uint64]:
    """Counts (layer, facies)."""

def run_lengths(cells: Cells, facies: int, axis: int) -> NDArray[np.uint64]:
    """Counts (facies, length - 1, cut ends)."""

def label_bodies(cells: Cells, facies: int, neighbours: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Each cell's body, from 1, and a row for each body: facies, cells, inner faces, first and last index (z, y, x)."""

def connected_pairs(
    cells: Cells, labels: NDArray[np.uint32], facies: int, axis: int, lags: Sequence[int]
) -> NDArray[np.uint64]:
    """Counts (lag, kind, facies) of the pairs in one facies (kind 0), and in one body (kind 1)."""

@final
class Patterns:
    def __new__(cls, cells: Cells, facies: int, window: Sequence[int]) -> Self: ...
    def divergence(self, other: Patterns) -> float: ...
