"""How strongly a datum draws the cells before it on the path towards its facies.

The paper leaves conditioning to Kjønsberg & Kolbjørnsen (2008), who multiply a cell's probabilities by a ratio that
kriging gives for the data ahead. Here that ratio is read from the image: how much likelier the datum is if the cell
has its facies than if it has another.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import fft

from ..._engine import mesh
from ...errors import InputError
from ...labels import Cells
from .training import TrainingImage

_FURTHEST = {1: 24, 2: 24, 3: 12}  # Cells, by the image's number of axes.


def pull_kernel(image: TrainingImage, strength: float = 1) -> Cells:
    """(facies, z, y, x) about the datum, in the engine's steps of a logit."""
    cells = image.window
    radii = [min(_FURTHEST[len(image.axes)], size // 3) * (axis in image.axes) for axis, size in enumerate(cells.shape)]
    padded = [fft.next_fast_len(size + radius, real=True) for size, radius in zip(cells.shape, radii, strict=True)]
    lags = np.ix_(*(np.arange(-radius, radius + 1) for radius in radii))
    everywhere = fft.rfftn(np.ones(cells.shape), padded)
    pairs = fft.irfftn(abs(everywhere) ** 2, padded)[lags]
    kernel = []
    for code in range(image.facies):
        own = fft.rfftn(cells == code, padded)
        both = fft.irfftn(abs(own) ** 2, padded)[lags]
        one = fft.irfftn((own * everywhere.conj()).real, padded)[lags]
        share = (one + 1) / (pairs + 2)
        ratio = (both + share) / (one + 1) / ((one - both + share) / (pairs - one + 1))
        kernel.append(np.log(ratio) * (one > 0.5))
    return np.asarray(np.clip(np.round(strength * np.array(kernel) / mesh.PULL_STEP), 0, 255), np.uint8)


def kernel_to_json(kernel: Cells) -> dict[str, Any]:
    """Two hexadecimal digits for each cell, and a string for each row."""
    return {"shape": list(kernel.shape), "rows": [row.tobytes().hex() for row in kernel.reshape(-1, kernel.shape[3])]}


def kernel_from_json(stored: Mapping[str, Any], facies: int) -> Cells:
    kernel = np.frombuffer(bytes.fromhex("".join(stored["rows"])), np.uint8).reshape(stored["shape"])
    if kernel.ndim != 4 or len(kernel) != facies or not all(size % 2 for size in kernel.shape[1:]):
        raise InputError(f"Its pull has the shape {kernel.shape}, unfit for {facies} facies; save the model again.")
    return kernel
