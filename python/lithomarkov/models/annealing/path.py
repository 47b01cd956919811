"""The order in which MPASIM visits the cells, and their weights in its test of acceptance."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...labels import MISSING
from ..sampler import check_stop
from .blocks import blocks, dilated
from .levels import Level, Triple

_DATA_WEIGHT = 2


def edge_weights(shape: Triple, window: Triple) -> NDArray[np.float32]:
    """Lyster et al., Figure 1: a cell weighs as much more as it lies in fewer windows."""
    result = np.ones(shape, np.float32)
    for axis, (size, side) in enumerate(zip(shape, window, strict=True)):
        check_stop()
        position = np.arange(size)
        windows = np.minimum(position, size - side) - np.maximum(position - side + 1, 0) + 1
        result *= np.expand_dims((side / windows).astype(np.float32), [other for other in range(3) if other != axis])
    return result


def weights(level: Level, window: Triple) -> NDArray[np.float32]:
    """The edge weights, doubled where a cell shares a window with a datum."""
    result = edge_weights(level.known.shape, window)
    if (known := level.known != MISSING).any():
        np.multiply(result, _DATA_WEIGHT, out=result, where=dilated(known, [side - 1 for side in window]))
    return result


def plain_path(level: Level) -> NDArray[np.uint32]:
    """The free cells in the grid's own order, in which neighbouring visits find their windows in the cache."""
    free = level.free.ravel()
    return np.concatenate(
        [(np.flatnonzero(free[block]) + block.start).astype(np.uint32) for block in blocks(free.size)]
    )


def outward_path(level: Level, random: np.random.Generator) -> NDArray[np.uint32]:
    """The free cells by their distance from the nearest datum, and at random where that is equal."""
    path = random.permutation(plain_path(level))
    if (unknown := level.known == MISSING).all():
        return path
    distance = np.asarray(ndimage.distance_transform_edt(unknown)).ravel()
    return path[np.argsort(distance[path], kind="stable")]
