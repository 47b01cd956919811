"""The few earlier points on which each point of a Gaussian surface is conditioned (Vecchia 1988)."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._checks import Floats
from ..grids.collars import neighbours

Neighbours = NDArray[np.int32]  # (point, neighbour), with -1 for none.

_BLOCK = 1 << 15


def scattered_order(count: int) -> NDArray[np.intp]:
    """An order whose first points spread over all of a grid or a list, and that is the same everywhere."""
    return np.random.Generator(np.random.PCG64(0)).permutation(count)


def nearest(known: Floats, places: Floats, count: int) -> Neighbours:
    return neighbours(places, known, count)[1].astype(np.int32)


def nearest_earlier(places: Floats, count: int) -> Neighbours:
    """Points are taken in blocks that are short beside all before them, so most near points are earlier ones."""
    found, start = np.full((len(places), count), -1, np.int32), 1
    while start < len(places):
        stop = min(max(start + start // 4, 2 * count), len(places))
        tree, ranks = KDTree(places[:stop]), list(range(1, min(2 * count, stop) + 1))
        for first in range(start, stop, _BLOCK):  # Ctrl-C acts between blocks.
            rows = np.arange(first, min(first + _BLOCK, stop))
            near = np.asarray(tree.query(places[rows], ranks)[1])
            near = np.take_along_axis(near, np.argsort(near >= rows[:, None], axis=1, kind="stable")[:, :count], 1)
            found[rows, : near.shape[1]] = np.where(near < rows[:, None], near, -1)
        start = stop
    return found
