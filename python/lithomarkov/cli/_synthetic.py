"""The synthetic inputs of the demo: a layered river valley and a map of channels. No Markov model draws them."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..labels import Cells

LENGTH, WIDTH = 1200, 600
_WELLS = 70
_STEP = 0.1
_WAVES = 150


def synthetic_logs() -> pd.DataFrame:
    """A table of intervals, with `top` and `base` as depths below `ground`. Seven wells stand on the middle line."""
    rng = np.random.default_rng(2012)
    x, y = rng.uniform(0, [LENGTH, WIDTH], (_WELLS, 2)).round().T
    x[:7], y[:7] = np.linspace(90, LENGTH - 90, 7), WIDTH / 2
    ground = (42 - 3 * x / LENGTH + 2 * (2 * y / WIDTH - 1) ** 2).round(1)
    depths = np.arange(_STEP / 2, 26, _STEP)
    places = np.stack(np.broadcast_arrays(x[:, None], y[:, None], ground[:, None] - depths), axis=-1)
    facies = _facies(places, ground[:, None], rng)
    rows = []
    for well, samples in enumerate(rng.integers(190, len(depths), _WELLS)):
        log = facies[well, :samples]
        contacts = np.r_[0, np.flatnonzero(log[1:] != log[:-1]) + 1, samples]
        for top, base in pairwise(contacts):
            rows.append((f"BH{well + 1:02}", x[well], y[well], ground[well], top * _STEP, base * _STEP, log[top]))
    return pd.DataFrame(rows, columns=["well", "x", "y", "ground", "top", "base", "facies"]).round(1)


def _facies(places: Floats, ground: Floats, rng: np.random.Generator) -> NDArray[np.str_]:
    """From the top down: floodplain clay, peat, sand with lenses of clay, gravel, and the old clay that it cuts into.

    The valley crosses the site obliquely. The gravel lies on its floor and the peat over it, and both pinch out.
    """
    x, y, z = np.moveaxis(places, -1, 0)

    def undulation(height: float, length: float) -> Floats:
        return height * _smooth_field(places[:, :1] * [1, 1, 0], (length, length, 1), rng)

    valley = np.exp(-(((x - 0.55 * LENGTH - 0.5 * (y - WIDTH / 2)) / 300) ** 2))
    floor = 28.5 - 9 * valley + undulation(0.7, 130)
    gravel_top = floor + 5.5 * valley - 0.8 + undulation(0.5, 150)
    clay_base = ground - 2.5 + undulation(0.4, 150)
    peat_base = clay_base - 2.6 * valley + 0.5 + undulation(0.4, 150)
    lens = _smooth_field(places, (110, 80, 0.9), rng) > 0.9
    layers = [z > clay_base, z > peat_base, z < floor, z < gravel_top, lens]
    return np.select(layers, ["clay", "peat", "clay", "gravel", "clay"], "sand")


def synthetic_image(size: int = 150, channels: int = 7) -> Cells:
    """A map (y, x) of floodplain (0), with winding channels (1) between levees (2)."""
    rng = np.random.default_rng(2011)
    x = np.arange(size)
    distance = np.full((size, size), np.inf)
    for middle in (np.arange(channels) + rng.uniform(0.3, 0.7, channels)) * size / channels:
        lengths, phases = rng.uniform([70, 35], [120, 55]), rng.uniform(0, 2 * np.pi, 2)
        course = middle + np.sin(2 * np.pi * x[:, None] / lengths + phases) @ [8, 3]
        distance = np.minimum(distance, abs(x[:, None] - course) / np.hypot(1, np.gradient(course)))
    return np.select([distance < 2.5, distance < 4.2], [1, 2], 0).astype(np.uint8)


def _smooth_field(places: Floats, scales: tuple[float, float, float], rng: np.random.Generator) -> Floats:
    """A standard Gaussian field, as a sum of random waves, that changes over `scales` along x, y and z."""
    waves = rng.standard_normal((3, _WAVES)) / np.array(scales)[:, None]
    return np.asarray(np.cos(places @ waves + rng.uniform(0, 2 * np.pi, _WAVES)).sum(axis=-1) * np.sqrt(2 / _WAVES))
