from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from ..labels import Cells

def sample_chain(matrix: Floats, first: Floats, known: Cells, count: int, seed: int) -> Cells: ...
def sample_second_order(table: Floats, start: Cells, skipped: int, length: int, count: int, seed: int) -> Cells: ...
def grid_pairs(cells: Cells, facies: int, offsets: Sequence[Sequence[int]]) -> NDArray[np.uint64]: ...
def point_pairs(
    positions: Floats, values: Floats, direction: Sequence[float], spacing: float, tolerance: float, lags: int
) -> tuple[Floats, Floats, Floats]: ...
def log_pairs(
    beds: Floats, facies: int, step: float, direction: Sequence[float], spacing: float, lags: int
) -> tuple[Floats, Floats, Floats]: ...
