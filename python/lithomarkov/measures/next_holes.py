"""Where to drill next."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, finite, floats, one_of, whole
from .._resources import require_memory
from ..ensembles.subject import Names, Subject
from ..errors import InputError, warn
from ..labels import MISSING
from .data_worth import Anomalies, DataWorth, Indices

QUANTITIES = ("thickness", "depth", "top", "presence", "volume")
_FEWEST, _ENOUGH, _MOST = 10, 50, 400  # Realizations.
_TARGETS, _CANDIDATES, _MAPS = 4000, 1500, 120  # Columns and layers are thinned evenly to these.


def where_to_drill(
    result: xr.Dataset,
    of: Names = None,
    *,
    unit: Names = None,
    quantity: str = "thickness",
    holes: int = 10,
    candidates: ArrayLike | None = None,
    noise: float | None = None,
) -> pd.DataFrame:
    """The places at which further holes would narrow a map or a volume most, each given those before it.

    Parameters
    ----------
    result
        An ensemble, best of 100 realizations or more.
    of, unit
        As in `maps`. With neither, what is to be narrowed is the facies of every cell.
    quantity
        The map of "thickness", "depth", "top" or "presence"; or the whole "volume".
    holes
        How many to choose. Each is taken to be vertical, and to go through the whole grid.
    candidates
        The points (x, y) at which one can drill. By default an even lattice of the active columns.
    noise
        The share of a log's variance that says nothing of the ground around it. By default that of the ensemble's
        model, or else 0.

    Returns
    -------
    pandas.DataFrame
        By `rank`: `x` and `y`; `narrowing`, the share of today's variance that the hole is expected to remove after
        those before it; `cumulative`, the sum of that; and `alone`, the share that it would remove as the only one.
        With `candidates`, `candidate` is the index of the point.
    """
    subject, count = Subject(result, of, unit), whole(holes, "holes")
    if one_of(quantity, "quantity", QUANTITIES) != "thickness" and not subject.name:
        raise InputError(f"The {quantity} of what is to be narrowed? Give a facies or a unit as `of`.")
    if not 0 <= (share := finite(result.attrs.get("noise", 0) if noise is None else noise, "noise")) < 1:
        raise InputError(f"noise is {share!r}; give a share from 0 to less than 1.")
    if subject.count < _FEWEST:
        raise InputError(f"There are {subject.count} realizations; simulate at least {_FEWEST}, and better 100.")
    if subject.count < _ENOUGH:
        warn([f"With {subject.count} realizations the ranking is rough; simulate 100 or more."])
    grid, active = subject.grid, subject.cells(0) != MISSING
    if not active.any():
        raise InputError("All cells are inactive, so there is nowhere to drill.")
    targets = _lattice(active.any(axis=0), _TARGETS)
    if candidates is None:
        offered = _lattice(active.any(axis=0), _CANDIDATES)
        table = pd.DataFrame({axis: on.ravel()[offered] for axis, on in zip("xy", grid.column_centres(), strict=True)})
    else:
        offered, table = _columns_of(candidates, subject, active.any(axis=0))
    if count > len(offered):
        warn([f"There are only {len(offered):,} places to choose from."])

    columns = np.concatenate([targets, offered])
    values, logged = (
        _maps(subject, quantity, columns, len(targets)) if subject.name else _cells(subject, columns, active)
    )
    places = np.column_stack(np.divmod(columns, grid.nx)) * np.array([grid.dy, grid.dx]) / min(grid.dx, grid.dy)
    worth = DataWorth(values, places, len(targets), share / (1 - share) * logged, total=quantity == "volume")
    if not worth.variance > 0:
        raise InputError(f"All realizations agree on {subject.name or 'every cell'}, so no hole would narrow it.")
    chosen, *gains = zip(*worth.best(len(targets) + np.arange(len(offered)), count), strict=True)
    after, alone = (np.array(gains) / worth.variance).clip(0, 1)
    cumulative = after.cumsum().clip(0, 1)
    ranked = table.iloc[list(chosen)].assign(
        narrowing=np.diff(cumulative, prepend=0), cumulative=cumulative, alone=alone
    )
    return ranked.set_axis(pd.RangeIndex(1, len(ranked) + 1, name="rank"))


def _lattice(active: NDArray[np.bool_], most: int) -> Indices:
    """Every second, third, ... of the active columns each way, as flat indices."""
    rows, columns = np.nonzero(active)
    for step in range(1, max(active.shape) + 1):
        # Through a middle column, so that a narrow site is not missed.
        kept = ((rows - rows[len(rows) // 2]) % step == 0) & ((columns - columns[len(rows) // 2]) % step == 0)
        if kept.sum() <= most:
            break
    return np.asarray(rows[kept] * active.shape[1] + columns[kept])


def _columns_of(candidates: ArrayLike, subject: Subject, active: NDArray[np.bool_]) -> tuple[Indices, pd.DataFrame]:
    named = isinstance(candidates, pd.DataFrame) and {"x", "y"} <= set(candidates.columns)
    points = floats(pd.DataFrame(candidates)[["x", "y"]] if named else candidates, "candidates")  # type: ignore[arg-type]
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"candidates has shape {points.shape}; give rows of (x, y).")
    row, column = subject.grid.column_of(*points.T)
    inside = (row >= 0) & active[row, column]
    if not inside.any():
        x, y = subject.grid.column_centres()
        raise InputError(
            f"No candidate lies in the active grid, at x {x.min():.8g} to {x.max():.8g}, y {y.min():.8g} to "
            f"{y.max():.8g}; give map coordinates."
        )
    if not inside.all():
        warn([f"{(~inside).sum():,} of {len(points):,} candidates lie outside the active grid, and are left out."])
    table = pd.DataFrame({"candidate": np.arange(len(points)), "x": points[:, 0], "y": points[:, 1]})
    return (row * subject.grid.nx + column)[inside], table[inside]


def _maps(subject: Subject, quantity: str, columns: Indices, targets: int) -> tuple[Anomalies, Floats]:
    """One map, and the variance to which a log's noise is in proportion: the mean of the map's."""

    def mapped(index: int) -> Floats:
        found = subject.columns(index)
        # A hole that finds none has learnt that it lies deeper than the grid.
        top = np.where(np.isnan(found.top), found.bottom, found.top) - subject.grid.origin[2]
        values = {"presence": ~np.isnan(found.top), "top": top, "depth": top}.get(quantity, found.thickness)
        return np.nan_to_num(np.ravel(values)[None, columns].astype(np.float64))

    values = _stacked(subject, 1, len(columns), mapped)
    return values, values[..., :targets].var(axis=1, ddof=1, dtype=np.float64).mean(axis=1)


def _cells(subject: Subject, columns: Indices, active: NDArray[np.bool_]) -> tuple[Anomalies, Floats]:
    """A map for each facies in some of the layers, and the variance of that facies in a log."""
    codes, layers = np.arange(len(subject.facies)), np.flatnonzero(active.any(axis=(1, 2)))
    step = -(-len(layers) // max(_MAPS // len(codes), 1))
    layers = layers[step // 2 :: step]

    def indicators(index: int) -> NDArray[np.bool_]:
        cells = subject.cells(index)[layers].reshape(len(layers), -1)[:, columns]
        return np.asarray(cells == codes[:, None, None]).reshape(-1, len(columns))

    values = _stacked(subject, len(codes) * len(layers), len(columns), indicators)
    amounts = values.reshape(len(codes), -1).sum(axis=1, dtype=np.float64)
    proportions = np.repeat(amounts / max(amounts.sum(), 1), len(layers))
    varies = np.array([np.ptp(one, axis=0).any() for one in values])
    return values[varies], (proportions * (1 - proportions))[varies]


def _stacked(subject: Subject, maps: int, places: int, read: Callable[[int], ArrayLike]) -> Anomalies:
    count = min(subject.count, _MOST)
    require_memory(12.0 * maps * count * places + 4000.0 * places, "The ranking", "Give fewer candidates, or a map.")
    values = np.empty((maps, count, places), np.float32)
    for index in range(count):
        values[:, index] = read(index)
    return values
