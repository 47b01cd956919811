"""Bringing lengths to one unit, and degrees to metres."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._checks import Floats
from ...errors import InputError, listed
from .._extras import require
from ..table import Table
from .columns import measurements
from .headings import says_degrees, unit_of
from .notes import Notes
from .options import METRES, Options


@dataclass(frozen=True)
class Column:
    table: Table
    heading: str

    @property
    def unit(self) -> str | None:
        return unit_of(self.heading, self.table.units.get(self.heading, ""))


class Lengths:
    """Reads columns of lengths. They keep the files' unit, unless units differ or are given: then all are metres."""

    def __init__(self, columns: list[tuple[str, Column]], options: Options, notes: Notes) -> None:
        self._options, self._notes = options, notes
        flat = {column.unit for role, column in columns if role in ("x", "y")} - {None}
        upright = [unit for role, column in columns if role not in ("x", "y") and (unit := column.unit)]
        stated = {*flat, *upright}
        self._convert = len(stated) > 1 or options.units is not None or options.xy_units is not None
        self._upright = options.units or next(iter(upright), None)
        silent = [column.heading for role, column in columns if role not in ("x", "y") and column.unit is None]
        if silent and options.units is None and len(set(upright)) > 1:
            raise InputError(
                f"The columns have different units, and {listed(silent)} states none; set `units` to 'm' or 'ft'."
            )
        if silent and options.units is None and self._upright not in (None, "m"):
            notes.add(
                f"{listed(silent)} states no unit, and was read in {self._upright}. If that is wrong, set `units`."
            )
        if not self._convert and stated - {"m"}:
            unit = next(iter(stated))
            notes.add(f"Lengths are in {unit}, and stay so. Set `units={unit!r}` to convert them to metres.")

    def read(self, role: str, column: Column) -> Floats:
        values = measurements(column.table, column.heading, self._options, self._notes)
        given = self._options.xy_units or self._options.units if role in ("x", "y") else self._upright
        unit = column.unit or given
        if not self._convert or unit is None or unit in ("m", "degrees"):
            return values
        self._notes.add(f"Column {column.heading!r} was converted from {unit} to metres.")
        return values * METRES[unit]

    def constant(self, role: str) -> float:
        unit = self._options.xy_units or self._options.units if role in ("x", "y") else self._upright
        return self._options.constants[role] * (METRES.get(unit or "m", 1) if self._convert else 1)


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
