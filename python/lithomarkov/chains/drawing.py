"""The arguments of whatever is drawn at random."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._checks import whole
from ..errors import InputError
from ..grids.geometry import MAX_CELLS
from ..labels import MISSING, Cells, Label, codes_of

Seed = int | np.random.SeedSequence | np.random.Generator | np.random.BitGenerator | None


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng is {rng!r}; give a whole number of at least 0, or a NumPy generator.") from None


def engine_seed(rng: Seed) -> int:
    return int(generator(rng).integers(2**63))


def sample_shape(length: int, n: int | None) -> tuple[int, int]:
    length = whole(length, "length", most=MAX_CELLS)
    return length, 1 if n is None else whole(n, "n", most=MAX_CELLS // length)


def known_cells(known: Mapping[int, Label] | None, length: int, facies: Sequence[Label]) -> Cells:
    if not isinstance(known, Mapping | None):
        raise InputError(f"known is a {type(known).__name__}; give a mapping from positions to labels.")
    cells = np.full(length, MISSING, np.uint8)
    for position, label in (known or {}).items():
        index = whole(position, "A known position", least=-length, most=length - 1)
        (code,) = codes_of([label], facies, "known")
        if cells[index] not in (MISSING, code):
            raise InputError(f"known gives cell {index % length} two facies; keep one.")
        cells[index] = code
    return cells
