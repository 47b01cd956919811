"""Conditioning weights: how strongly a datum draws the cells before it on the path towards its facies.

The paper leaves conditioning to Kjønsberg & Kolbjørnsen (2008), who multiply a cell's probabilities by a ratio that
kriging gives for the data ahead. Here that ratio is read from the image: how much likelier the datum is if the cell
has its facies than if it has another. The cells behind already say part of that, the more so the further the datum
lies, so the weight falls off faster than the ratio's logarithm, and pilots set its strength.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..._checks import Floats
from ..._engine import mesh
from ...errors import InputError
from ...labels import MISSING, Cells
from .level import Level
from .sampler import MeshSampler
from .training import MeshImage, middle

_FURTHEST = {1: 24, 2: 24, 3: 12}  # Cells, by the image's number of axes.
_PILOT_CELLS = 150_000
_DATA_SHARE = 1 / 400


def conditioning_kernel(image: MeshImage, levels: Sequence[Level], proportions: Floats, rounds: int) -> Cells:
    """(facies, z, y, x) about the datum, in the engine's steps of a logit.

    Pilots honour points of the image. Each facies' strength is adjusted until its points differ from their neighbours
    as often as its other cells do: a smaller weight leaves spikes, and a larger one swells the bodies about the data.
    """
    ratios = np.maximum(_log_ratios(image), 0)
    profile = (ratios / 4 + ratios**2 / 2) / mesh.WEIGHT_STEP

    def kernel(logarithms: Floats) -> Cells:
        return np.asarray((profile * np.exp(logarithms)[:, None, None, None]).round().clip(0, 255), np.uint8)

    cells, rng, history = middle(image.window, _PILOT_CELLS), np.random.default_rng(0), [np.zeros(image.facies)]
    for seed in range(rounds):
        points = rng.random(cells.shape) < _DATA_SHARE
        hard = np.where(points, cells, np.uint8(MISSING))
        pilot = MeshSampler(levels, cells.shape, proportions, hard, kernel(history[-1])).draw(seed).cells
        excess = _log_excess(pilot, points, image.facies)
        history.append(np.clip(history[-1] + excess * 2 / (seed + 4), -2, 1.5))
    return kernel(np.mean(history[len(history) // 2 :], axis=0))


def _log_excess(pilot: Cells, points: NDArray[np.bool_], facies: int) -> Floats:
    """For each facies, how much more often the `points` differ from a neighbour than all its cells do."""
    unlike = np.zeros(pilot.shape, np.uint8)
    for axis in range(3):
        lines, counts = np.moveaxis(pilot, axis, 0), np.moveaxis(unlike, axis, 0)
        changes = lines[1:] != lines[:-1]
        counts[1:] += changes
        counts[:-1] += changes
    usual = np.bincount(pilot.ravel(), unlike.ravel(), facies) / (np.bincount(pilot.ravel(), minlength=facies) + 1)
    found, due = (np.bincount(pilot[points], weights, facies) for weights in (unlike[points], usual[pilot[points]]))
    return np.asarray(np.log((found + 3) / (due + 3)))


def _log_ratios(image: MeshImage) -> Floats:
    """By correlating each facies' indicator with itself, at all lags at once."""
    cells = image.window
    radii = [min(_FURTHEST[len(image.axes)], size // 3) * (axis in image.axes) for axis, size in enumerate(cells.shape)]
    padded = [fft.next_fast_len(size + radius, real=True) for size, radius in zip(cells.shape, radii, strict=True)]
    lags = np.ix_(*(np.arange(-radius, radius + 1) for radius in radii))
    everywhere = fft.rfftn(np.ones(cells.shape), padded)
    pairs = fft.irfftn(abs(everywhere) ** 2, padded)[lags]
    ratios = []
    for code in range(image.facies):
        own = fft.rfftn(cells == code, padded)
        both = fft.irfftn(abs(own) ** 2, padded)[lags]
        one = fft.irfftn((own * everywhere.conj()).real, padded)[lags]
        share = (one + 1) / (pairs + 2)  # Each count gets one pair more, so that none is 0.
        ratio = (both + share) / (one + 1) / ((one - both + share) / (pairs - one + 1))
        ratios.append(np.log(ratio) * (one > 0.5))
    return np.array(ratios)


def kernel_to_json(kernel: Cells) -> dict[str, Any]:
    """Two hexadecimal digits for each cell, and a string for each row."""
    return {"shape": list(kernel.shape), "rows": [row.tobytes().hex() for row in kernel.reshape(-1, kernel.shape[3])]}


def kernel_from_json(stored: Mapping[str, Any], facies: int) -> Cells:
    kernel = np.frombuffer(bytes.fromhex("".join(stored["rows"])), np.uint8).reshape(stored["shape"])
    if kernel.ndim != 4 or len(kernel) != facies or not all(size % 2 for size in kernel.shape[1:]):
        raise InputError(f"Its pull has the shape {kernel.shape}, unfit for {facies} facies; save the model again.")
    return kernel
