"""Work on whole grids, in pieces between which a run can be stopped."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..sampler import check_stop

Mask = NDArray[np.bool_]
_BLOCK = 2**20


def blocks(size: int) -> Iterator[slice]:
    for start in range(0, size, _BLOCK):
        check_stop()
        yield slice(start, min(start + _BLOCK, size))


def dilated(mask: Mask, reach: Sequence[int]) -> Mask:
    """True within so many cells of a true one, along each axis."""
    mask = mask.copy()
    for axis, cells in enumerate(reach):
        lines = np.moveaxis(mask, axis, 0)
        for _ in range(cells):
            check_stop()
            lines[1:] |= lines[:-1]
            lines[:-1] |= lines[1:]
    return mask
