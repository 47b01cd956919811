"""The ground that the wells inform: near a log, and no deeper than it goes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import listed, warn
from ..wells import Wells
from .collars import neighbours
from .geometry import Geometry

_LONE = 2  # Times the depth of the next deepest logs.


def usual_reach(wells: Wells) -> float:
    """A distance that leaves hardly a gap among evenly scattered wells: 99.8 % of such a site lies within it of one."""
    places = np.unique(wells.intervals.drop_duplicates("well")[["x", "y"]].to_numpy(), axis=0)
    if len(places) < 2:
        return np.inf
    return 1.25 * float(np.quantile(neighbours(places, places, 3, skip=1)[0][:, -1], 0.75))


def log_lengths(table: pd.DataFrame) -> "pd.Series[float]":
    return table.top.groupby(table.well).max() - table.base.groupby(table.well).min()


def shortened(table: pd.DataFrame, length: float) -> pd.DataFrame:
    """The intervals within `length` of the top of their log."""
    end = table.top.groupby(table.well).transform("max") - length
    return table.assign(base=np.maximum(table.base, end))[table.top > end + min(1e-6, length / 2)]


def without_lone_depths(wells: Wells) -> Wells:
    """One or two logs that go far below all others inform only their own columns there, and would set the box."""
    lengths = log_lengths(wells.intervals).sort_values(ascending=False)
    if len(lengths) < 4:
        return wells
    lone = lengths > _LONE * lengths.iloc[1 if len(lengths) < 10 else 2]
    if not lone.any():
        return wells
    others = float(lengths[~lone].max())
    warn(
        [
            f"The grid follows {listed(lengths.index[lone])} only {others:.4g} down, as no other log goes deeper. "
            "Give a base to keep the rest."
        ]
    )
    return wells.with_intervals(shortened(wells.intervals, others))


def informed_base(wells: Wells, grid: Geometry, ground: Floats, reach: float) -> Floats:
    """For each column (y, x), the lowest end of a log within `reach`, or infinity.

    An end counts at its elevation and at its depth below the `ground`, so that the slope beside a hole is kept too.
    """
    table = wells.intervals
    row, column = grid.column_of(table.x, table.y)
    ends = table.base[row >= 0].groupby([row[row >= 0], column[row >= 0]]).min()
    base = np.full(grid.shape[1:], np.inf)
    for (j, i), end, (window, distance) in zip(ends.index, ends, around(grid, list(ends.index), reach), strict=True):
        # The cell that holds the end stays, whichever side its centre is on.
        level = end - 0.49995 * grid.dz + np.fmin(ground[window] - ground[j, i], 0)
        base[window] = np.where(distance <= reach, np.minimum(base[window], level), base[window])
    return base


def far_from_logs(wells: Wells, grid: Geometry) -> NDArray[np.bool_]:
    """The active cells (z, y, x) with no log within the usual reach that goes as deep."""
    active = np.broadcast_to(True if grid.active is None else grid.active, grid.shape)
    ground = grid.origin[2] + grid.dz * (grid.nz - active[::-1].argmax(axis=0))
    base = informed_base(wells, grid, ground, max(usual_reach(wells), 1.5 * max(grid.dx, grid.dy)))
    return np.asarray(active & (grid.z[:, None, None] < base))


def around(
    grid: Geometry, columns: list[tuple[int, int]], reach: Floats | float
) -> Iterator[tuple[tuple[slice, slice], Floats]]:
    """For each column, the window of those within its reach, and their distances from it."""
    for (j, i), far in zip(columns, np.broadcast_to(reach, len(columns)), strict=True):
        rows, cells = int(min(far / grid.dy, grid.ny)), int(min(far / grid.dx, grid.nx))
        y = np.arange(max(j - rows, 0), min(j + rows + 1, grid.ny))
        x = np.arange(max(i - cells, 0), min(i + cells + 1, grid.nx))
        yield (slice(y[0], y[-1] + 1), slice(x[0], x[-1] + 1)), np.hypot((y[:, None] - j) * grid.dy, (x - i) * grid.dx)
