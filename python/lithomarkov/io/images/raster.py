"""What every image format is parsed into, and the limit on its size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ...errors import InputError

MAX_IMAGE_CELLS = 64_000_000

Shape = tuple[int, int, int]


@dataclass(frozen=True)
class Raster:
    """Numbers (z, y, x), and where they are known. `spacing` and `origin` run (x, y, z)."""

    values: NDArray[Any]
    known: NDArray[Any]
    spacing: Sequence[float] = (1, 1, 1)
    origin: Sequence[float] = (0, 0, 0)
    coloured: bool = False  # The numbers are 0xRRGGBB.
    notes: list[str] = field(default_factory=list)


def checked_shape(sizes: Sequence[int]) -> Shape:
    """Up to three sizes as (z, y, x), refused before anything is allocated for them."""
    told = " x ".join(str(size) for size in reversed(sizes))
    if not 1 <= len(sizes) <= 3 or min(sizes) < 1:
        raise InputError(f"Its size is given as {told or 'nothing'}; an image has one to three sizes, each at least 1.")
    if math.prod(sizes) > MAX_IMAGE_CELLS:
        raise InputError(
            f"Its size is given as {told} cells; an image has at most {MAX_IMAGE_CELLS:,}. "
            "Check the size, or cut out a part."
        )
    nz, ny, nx = (1, 1, *sizes)[-3:]
    return nz, ny, nx
