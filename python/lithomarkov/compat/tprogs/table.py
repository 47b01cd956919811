"""The 3-D model of T-PROGS: transition probabilities (from, to, z, y, x) on a lattice of lags around 0."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..._checks import Floats
from ...chains.ellipsoid import facing, flux_over
from ...chains.rates import with_background

_NUMBERS_AT_ONCE = 1_000_000


def tabulate(
    rates: Floats, proportions: Floats, background: int, spacing: Floats, reach: Sequence[int]
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The model and its determinants' roots, `reach` nodes each way. Arguments go by x, y, z.

    Each rate lies on the ellipsoid through its values on the axes (Carle & Fogg 1997), and the background's follow.
    """
    count, shape = len(proportions), tuple(2 * nodes + 1 for nodes in reach[::-1])
    fluxes = proportions[:, None] * rates
    table, roots = np.empty((count, count, np.prod(shape)), np.float32), np.empty(np.prod(shape), np.float32)
    batch = _NUMBERS_AT_ONCE // count**2
    for first in range(0, len(roots), batch):
        nodes = np.arange(first, min(first + batch, len(roots)))
        lags = (np.column_stack(np.unravel_index(nodes, shape)[::-1]) - reach) * spacing
        sign = np.where((facing(fluxes, lags) < 0).all(axis=1) | np.eye(count, dtype=bool), -1, 1)
        exponents = with_background(sign * flux_over(fluxes, lags) / proportions[:, None], proportions, background)
        table[..., nodes] = linalg.expm(exponents).transpose(1, 2, 0)
        roots[nodes] = np.exp(np.trace(exponents, axis1=1, axis2=2) / (count - 1))
    return table.reshape(count, count, *shape), roots.reshape(shape)
