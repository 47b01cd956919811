"""Simple predictors of held-out samples, which a model has to beat."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._checks import Floats

_WINDOW = 1.5  # Steps above and below a point that count as its elevation.


def baselines(known: Floats, codes: NDArray[np.intp], count: int, where: Floats, step: float) -> dict[str, Floats]:
    """Probabilities (point, facies) at `where` from samples at `known`, both (point, 3), that lie `step` apart."""
    indicators = np.eye(count)[codes]
    overall = indicators.mean(axis=0)

    order = np.argsort(known[:, 2], kind="stable")
    running = np.vstack([np.zeros(count), indicators[order].cumsum(axis=0)])
    first, last = (np.searchsorted(known[order, 2], where[:, 2] + sign * _WINDOW * step) for sign in (-1, 1))
    # One further sample of the overall proportions answers for elevations that no well reaches.
    by_elevation = (running[last] - running[first] + overall) / (last - first + 1)[:, None]

    # A step up or down outweighs any distance on the map, so that the nearest well with that elevation wins.
    width = 2 * float(np.ptp(np.vstack([known, where])[:, :2], axis=0).sum()) + 1

    def stretched(points: Floats) -> Floats:
        return np.column_stack([points[:, :2], np.floor((points[:, 2] - known[:, 2].min()) / step + 0.5) * width])

    nearest = indicators[KDTree(stretched(known)).query(stretched(where))[1]]
    return {"proportions": np.tile(overall, (len(where), 1)), "by elevation": by_elevation, "nearest well": nearest}
