"""Positions in degrees: reading them, telling them from lengths, and projecting them."""

import math

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from .._extras import require
from ..spellings import decimal_degrees
from ..table import Table, tidy
from .columns import candidates
from .headings import says_degrees
from .notes import Notes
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


def check_not_degrees(rows: pd.DataFrame, headings: list[str], options: Options) -> None:
    """Refuse positions that are in degrees by their headings, or whose holes are far longer than the site is wide."""
    if options.xy_units is not None or len(headings) < 2:
        return
    x, y = rows.x.to_numpy(), rows.y.to_numpy()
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


def projected(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Longitude and latitude on WGS 84, as metres in the UTM zone of the site."""
    if (bad := (rows.x.abs() > 360) | (rows.y.abs() > 84)).any():
        row = rows[bad].iloc[0]
        raise InputError(
            f"Well {row.well!r} lies at {row.x:g}, {row.y:g}, which is no longitude and latitude that UTM covers; "
            "check `x`, `y` and `xy_units`."
        )
    pyproj = require("pyproj", "crs", "Projecting degrees")
    code = (32601 if rows.y.median() >= 0 else 32701) + int((rows.x.quantile(0.5, "lower") + 180) % 360 // 6)
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(rows.x.to_numpy(), rows.y.to_numpy())
    notes.add(f"Longitude and latitude were taken to be on WGS 84, and projected to UTM metres, EPSG:{code}.")
    return rows.assign(x=x, y=y)
