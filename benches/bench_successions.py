"""Measured transiograms of synthetic wells and grids. For wells, a "cell" is a sample."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import lithomarkov as lm
from harness import Row, timed
from lithomarkov.chains import measure_transiogram

CHAIN = lm.Chain(0.8 * np.eye(4) + 0.05)
WELLS, DEPTH, LAGS, SPACING = 1000, 100, 20, 50


def drilled(count: int) -> tuple[np.ndarray, np.ndarray, lm.Wells]:
    """Wells on a site of 1 km, all within reach of each other."""
    logs, places = CHAIN.sample(DEPTH, n=count, rng=0), np.random.default_rng(0).uniform(0, 1000, (count, 2))
    well, level = (index.ravel() for index in np.indices(logs.shape))
    columns = {"well": well, "x": places[well, 0], "y": places[well, 1], "top": level + 1, "base": level}
    return logs, places, lm.Wells(pd.DataFrame(columns).assign(facies=logs.ravel()))


def every_pair(logs: np.ndarray, places: np.ndarray) -> np.ndarray:
    """NumPy's count over all pairs of samples on each level, in both orders."""
    lag = np.rint(np.linalg.norm(places[:, None] - places, axis=2) / SPACING).astype(np.intp)
    counts = sum(np.bincount((16 * lag + 4 * level[:, None] + level).ravel(), minlength=640) for level in logs.T)
    return np.reshape(counts, (-1, 4, 4))[: LAGS + 1]


def rows() -> Iterator[Row]:
    logs, places, wells = drilled(WELLS)
    pairs = measure_transiogram(wells, "lateral", lags=LAGS, spacing=SPACING).pairs[1:]
    same = np.array_equal(2 * pairs, every_pair(logs, places)[1:])
    seconds = timed(lambda: measure_transiogram(wells, "lateral", lags=LAGS, spacing=SPACING))
    plain = timed(lambda: every_pair(logs, places), 1)
    quality = f"{pairs.sum():,.0f} pairs; {'the same' if same else 'OTHER'} counts"
    case = f"sideways, {WELLS:,} wells of {DEPTH} samples"
    yield Row("Transiogram", case, logs.size, seconds, "bincount", plain / seconds, quality)

    cells = CHAIN.sample(200, n=200 * 100, rng=0).reshape(100, 200, 200)
    seconds = timed(lambda: measure_transiogram(cells, "x", lags=LAGS))
    plain = timed(lambda: [np.bincount((4 * cells[..., :-h] + cells[..., h:]).ravel()) for h in range(1, LAGS + 1)], 1)
    yield Row("Transiogram", f"200 x 200 x 100 cells, {LAGS} lags", cells.size, seconds, "bincount", plain / seconds)
