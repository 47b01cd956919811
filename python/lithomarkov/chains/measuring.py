"""Measuring transiograms along logs, between wells and on grids (Carle & Fogg 1996)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import spatial

from .. import _engine
from .._checks import Floats, floats, frozen, one_of, positive, whole
from ..errors import InputError
from ..labels import Label, check_count
from ..wells import Wells
from .lines import Source, is_image
from .samples import MOST_LAG, listed_samples
from .succession import Succession
from .transiogram import Transiogram

Direction = str | tuple[float, float]

_AXES = {"x": (90.0, 0.0), "y": (0.0, 0.0), "z": (0.0, 90.0), "lateral": (0.0, 0.0)}
_MOST_LEVELS = 1e12


def measure_transiogram(
    source: Succession | Source,
    direction: Direction = "z",
    *,
    lags: int = 20,
    spacing: float | None = None,
    angle: float = 22.5,
    band: float | None = None,
) -> Transiogram:
    """Transition probabilities at 0 and at `lags` multiples of `spacing`.

    `direction` is "x", "y", "z", "lateral" (all map directions, both ways), or (azimuth clockwise from y, dip upward)
    in degrees. A succession or a transect is measured along itself, and so are wells in "z". Between wells, a pair
    may be `angle` degrees off the azimuth and `band` above or below the dip, by default half a sampling step.
    On a grid, directions go by its own axes, and each lag is the nearest whole offset.
    """
    lags = whole(lags, "lags", most=MOST_LAG)
    spacing = None if spacing is None else positive(spacing, "spacing")
    azimuth, dip = _angles(direction)
    lateral = isinstance(direction, str) and direction == "lateral"
    if is_image(source):
        return _on_grid(source, (azimuth, dip), lateral, lags, spacing)
    if isinstance(source, Wells) and abs(dip) < 90:
        return _between_wells(source, (azimuth, dip), lateral, lags, spacing, positive(angle, "angle"), band)
    if isinstance(source, Succession) and dip != 90:
        raise InputError(f"A succession is measured along itself; for the direction {direction!r} give its source.")
    succession = Succession(source, step=spacing, downward=dip == -90)
    samples = listed_samples(succession._hit, lags)[None, None]
    offsets = [(0, 0, lag) for lag in range(lags + 1)]
    if not samples.size:
        raise InputError(f"A spacing of {succession.step:g} is longer than every log; give a smaller one.")
    pairs = _engine.succession.grid_pairs(samples, len(succession.facies), offsets).astype(np.float64)
    return _made(succession.facies, np.arange(lags + 1) * succession.step, succession._directed(pairs))


def _made(facies: Sequence[Label], lags: Any, pairs: Floats) -> Transiogram:
    return Transiogram(list(facies), frozen(np.asarray(lags, np.float64)), frozen(pairs))


def _angles(direction: Direction) -> tuple[float, float]:
    if isinstance(direction, str):
        return _AXES[one_of(direction, "direction", _AXES)]
    angles = floats(direction, "direction")
    if angles.shape != (2,) or abs(angles[1]) > 90:
        raise InputError(f"direction is {direction!r}; give (azimuth, dip) in degrees, with a dip from -90 to 90.")
    return float(angles[0]), float(angles[1])


def _on_grid(source: Any, angles: tuple[float, float], lateral: bool, lags: int, spacing: float | None) -> Transiogram:
    from ..ensembles.result import as_result, facies_array, grid_of, labels_of

    result = as_result(source)
    grid, facies = grid_of(result, anywhere=True), labels_of(result)
    check_count(facies)
    azimuth, dip = np.radians(angles)
    units = np.array([[np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)]])
    if lateral:
        units = np.eye(3)[1:][[grid.ny > 1, grid.nx > 1 or grid.ny == 1]]
    in_cells = units / grid.spacing
    spacing = spacing or float(1 / abs(in_cells).max(axis=1).min())
    reach = (np.arange(lags + 1)[:, None, None] * spacing * in_cells).clip(-(2**40), 2**40)
    offsets = np.rint(reach).astype(np.int64)
    counts = np.zeros((offsets.size // 3, len(facies), len(facies)))
    for realization in facies_array(result):
        counts += _engine.succession.grid_pairs(realization.values, len(facies), offsets.reshape(-1, 3).tolist())
    counts = counts.reshape(*offsets.shape[:2], *counts.shape[1:])
    if not counts[1:].any():
        raise InputError(
            f"No two cells of the {grid.nx} x {grid.ny} x {grid.nz} grid lie {spacing:g} apart in that direction; "
            "choose another direction or spacing."
        )
    distances = np.linalg.norm(offsets * grid.spacing, axis=2)
    lag = np.average(distances, axis=1, weights=counts.sum(axis=(2, 3)) + 1e-9)
    pairs = counts.sum(axis=1)
    return _made(facies, lag, _both_ways(pairs) if lateral else pairs)


def _both_ways(pairs: Floats) -> Floats:
    """Each pair half in either order, so that the total stays the number of pairs."""
    return (pairs + pairs.swapaxes(1, 2)) / 2


def _between_wells(
    wells: Wells,
    angles: tuple[float, float],
    lateral: bool,
    lags: int,
    spacing: float | None,
    angle: float,
    band: float | None,
) -> Transiogram:
    step = Succession(wells).step
    band = step / 2 if band is None else positive(band, "band")
    step = min(step, 2 * band)
    beds, count = _on_levels(wells, step), len(wells.facies)
    places = wells.intervals.groupby("well")[["x", "y"]].mean().drop_duplicates().to_numpy()
    if len(places) < 2 and spacing is None:
        raise InputError('All wells stand in one place, so only "z" can be measured; give wells that stand apart.')
    spacing = spacing or float(np.median(spatial.KDTree(places).query(places, [2])[0]))
    search = (angles[0], 90 if lateral else angle, np.inf, angles[1], 90, band)
    totals, distance, pairs = _engine.succession.log_pairs(beds, count, step, search, spacing, lags)
    # The engine's lag 0 would mix the samples themselves with close neighbours, which real sites have many of.
    pairs[0], distance[0] = np.diag(np.bincount(beds[:, 4].astype(np.intp), beds[:, 3] - beds[:, 2], count)), 0
    lag = np.divide(distance, totals, out=np.arange(lags + 1) * spacing, where=totals > 0)
    return _made(wells.facies, lag, _both_ways(pairs) if lateral else pairs)


def _on_levels(wells: Wells, step: float) -> Floats:
    """Rising beds as x, y, their first level, the one after their last, and their code. All wells share levels."""
    table = wells.intervals
    # The levels keep clear of round depths, where contacts lie.
    low, high = (np.ceil(table[end].to_numpy() / step - 0.4973) for end in ("base", "top"))
    if not (high > low).any() or max(abs(low).max(), abs(high).max()) > _MOST_LEVELS:
        raise InputError(f"That band samples the logs every {step:g}, which does not suit them; give another.")
    place = table[["x", "y"]].to_numpy()
    rows = np.column_stack([place - place[0], low, high, wells.codes])[high > low][::-1]
    continued = (rows[1:, [0, 1, 2, 4]] == rows[:-1, [0, 1, 3, 4]]).all(axis=1)
    beds: Floats = rows[np.r_[True, ~continued]]
    beds[:, 3] = rows[np.r_[~continued, True], 3]
    return beds
