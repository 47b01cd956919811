"""Bringing the positions of all holes into one coordinate system."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ..projection import WGS_84, converted, is_same, metres_in, title, utm_zone
from ..spellings import METRES
from .notes import Notes
from .options import Options

_IN_DEGREES = (WGS_84, "EPSG:4258")  # The second is ETRS89, in which the Dutch register has its holes at sea.


def in_one_system(
    rows: pd.DataFrame, stated: Sequence[str | None], options: Options, unit: str | None, notes: Notes
) -> tuple[pd.DataFrame, str | None]:
    """The rows, and their system if it is known. `stated` is the system that each table of logs names."""
    is_assumed = options.xy_units == "degrees"
    systems = [one or (WGS_84 if is_assumed else None) for one in stated]
    x, y = rows.x.to_numpy(copy=True), rows.y.to_numpy(copy=True)
    in_degrees = np.array([one in _IN_DEGREES for one in systems])[rows.source]
    _check_degrees(rows[in_degrees])
    usual = Counter(one for one in systems if one not in (None, *_IN_DEGREES)).most_common(1)
    target = options.crs or (usual[0][0] if usual else None)
    if options.crs is not None:
        check_unit(options.crs, unit, "`crs`")
    if is_utm := target is None and bool(in_degrees.any()):
        target = utm_zone(x[in_degrees], y[in_degrees])
    if target is None:
        return rows, None
    for system in dict.fromkeys(one for one in systems if one is not None and not is_same(one, target)):
        own = np.array([one == system for one in systems])[rows.source]
        x[own], y[own] = converted(x[own], y[own], system, target)
        if system == WGS_84 and is_assumed:
            where = f"UTM metres, {target}" if is_utm else title(target)
            notes.add(f"Longitude and latitude were taken to be on WGS 84, and projected to {where}.")
        else:
            notes.by_well(
                f"Positions were converted from {system} to {title(target)}", rows.well[own].drop_duplicates()
            )
    if np.isnan(x).any():
        raise InputError(f"Well {rows.well[np.isnan(x)].iloc[0]!r} lies beyond what {title(target)} covers; check it.")
    return rows.assign(x=x, y=y), target


def _check_degrees(rows: pd.DataFrame) -> None:
    if (bad := (rows.x.abs() > 360) | (rows.y.abs() > 84)).any():
        row = rows[bad].iloc[0]
        raise InputError(
            f"Well {row.well!r} lies at {row.x:g}, {row.y:g}, which is no longitude and latitude that UTM covers; "
            "check `x`, `y` and `xy_units`."
        )


def check_unit(crs: str, unit: str | None, name: str) -> None:
    """Feet beside metres would distort the site, and nothing in the result would show it."""
    if unit is not None and not math.isclose(METRES[unit], metres := metres_in(crs), rel_tol=1e-4):
        remedy = f"set `units={unit!r}` and `xy_units='m'`" if metres == 1 else f"use a system in {unit}"
        raise InputError(
            f"The wells' lengths are in {unit}, and {name} is in {title(crs)}, whose unit is {metres:.4g} m; {remedy}."
        )
