"""Positions in degrees: reading them, and telling them from lengths."""

import math

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ..spellings import decimal_degrees
from ..table import Table, tidy
from .columns import candidates
from .headings import says_degrees
from .options import Options


def read_minutes_and_seconds(table: Table, options: Options) -> None:
    """Make numbers of the cells such as 52:10:05.2 and 1.5W, in the columns that hold degrees."""
    headings = set(filter(says_degrees, table.headings))
    if options.xy_units == "degrees":
        headings.update(heading for role in "xy" for heading in candidates(table, role, options.of_collars))
    for heading in headings:
        if table.frame[heading].dtype.kind not in "iuf":
            codes, cells = table.distinct(heading)
            table.frame[heading] = np.array([_as_degrees(cell) for cell in cells], object)[codes]


def _as_degrees(cell: str) -> object:
    degrees = decimal_degrees(tidy(cell))
    return cell if math.isnan(degrees) else degrees


def check_not_degrees(collars: pd.DataFrame, rows: pd.DataFrame, headings: list[str], options: Options) -> None:
    """Refuse positions that are in degrees by their headings, or whose holes are far longer than the site is wide."""
    if options.xy_units is not None or len(headings) < 2:
        return
    x, y = collars.x.to_numpy(), collars.y.to_numpy()
    if max(abs(x).max(), abs(y).max()) > 360 or min(abs(x).max(), abs(y).max()) > 90:
        return
    width = max(np.ptp(x), np.ptp(y))
    length = (rows.top - rows.base).groupby(rows.well, observed=True).sum().median()
    fine = not np.allclose([x, y], np.round([x, y], 1), rtol=0, atol=1e-9)
    off_origin = max(abs(x).min(), abs(y).min()) > 3 * width
    if (any(map(says_degrees, headings)) and width > 0) or (0 < width < min(5, length) and fine and off_origin):
        raise InputError(
            f"The columns {listed(headings)} look like degrees (x {x.min():.7g} to {x.max():.7g}, y {y.min():.7g} to "
            f"{y.max():.7g}), and distances need a length. Set `x` and `y` to projected coordinates, or "
            "`xy_units='degrees'` to project these to UTM, or `xy_units='m'` if they are lengths."
        )
