"""The order in which MPASIM visits the cells, and their weights in its test of acceptance."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...labels import MISSING
from .levels import Level, Triple

_DATA_WEIGHT = 2


def edge_weights(shape: Triple, window: Triple) -> NDArray[np.float32]:
    """Lyster et al., Figure 1: a cell weighs as much more as it lies in fewer windows."""
    result = np.ones(shape, np.float32)
    for axis, (size, side) in enumerate(zip(shape, window, strict=True)):
        position = np.arange(size)
        windows = np.minimum(position, size - side) - np.maximum(position - side + 1, 0) + 1
        result *= np.expand_dims(side / windows, [other for other in range(3) if other != axis])
    return result


def weights(level: Level, window: Triple) -> NDArray[np.float32]:
    """The edge weights, doubled where a cell shares a window with a datum."""
    result = edge_weights(level.known.shape, window)
    if (known := level.known != MISSING).any():
        result[ndimage.maximum_filter(known, [2 * side - 1 for side in window], mode="constant")] *= _DATA_WEIGHT
    return result


def outward_path(level: Level, random: np.random.Generator) -> NDArray[np.uint32]:
    """The free cells by their distance from the nearest datum, and at random where that is equal."""
    path = random.permutation(np.flatnonzero(level.free).astype(np.uint32))
    if (unknown := level.known == MISSING).all():
        return path
    distance = np.asarray(ndimage.distance_transform_edt(unknown)).ravel()
    return path[np.argsort(distance[path], kind="stable")]
