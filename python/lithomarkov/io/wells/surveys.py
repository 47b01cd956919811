"""Reading the directions of inclined holes."""

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ..table import Table, tidy
from .columns import measurements, recognised
from .headings import rank
from .identity import keys_of, near_misses, spellings
from .layout import Layout, take_ids
from .notes import Notes
from .options import Options
from .units import Column, Lengths

_AGS = ("HORN", "HOLE")


def survey_layout(table: Table, logs: Layout, notes: Notes, *, of_collars: bool) -> Layout | None:
    """A table of collars may give each hole one direction; None if it does not."""
    layout = Layout(table)
    for role in ("azimuth", "dip", "inclination"):
        if "dip" not in layout.roles:
            layout.take(role, recognised(table, role), notes)
    complete = len(layout.roles) == 2 and "azimuth" in layout.roles and take_ids(layout, logs)
    if of_collars:
        return layout if complete else None
    if complete:
        others = [name for name in table.headings if name not in layout.roles.values() and table.is_numeric(name)]
        tops = [name for name in others if rank(name, "top") is not None or name == "HORN_TOP"]
        layout.take("depth", recognised(table, "depth") or tops or (others if len(others) == 1 else []), notes)
    if "depth" not in layout.roles and (not complete or table.frame[layout.roles["well"]].duplicated().any()):
        raise InputError(
            f"{table.name} has the columns {listed(table.headings, 30)}; head those of a survey "
            "'well', 'depth', 'azimuth', and 'dip' or 'inclination'."
        )
    return layout


def note_unused_angles(logs: Table, notes: Notes) -> None:
    """Angles beside the logs may be those of the beds, so only the user can say that they are the holes'."""
    azimuths, angles = recognised(logs, "azimuth"), recognised(logs, "dip") or recognised(logs, "inclination")
    if azimuths and angles:
        notes.add(
            f"{logs.name}: {azimuths[0]!r} and {angles[0]!r} were not used. If they are the holes' directions, and "
            "x and y those of the collars, give the table as `surveys` too."
        )


def read_stations(
    layout: Layout, ids: "pd.Series[str]", lengths: Lengths, options: Options, notes: Notes
) -> pd.DataFrame:
    """The columns key, depth, azimuth and inclination, which is in degrees off the downward vertical."""
    table, roles = layout.table, layout.roles
    heading = roles.get("dip") or roles["inclination"]
    stations = pd.DataFrame(
        {
            "well": spellings(table, roles["well"]),
            "depth": abs(lengths.read("depth", Column(table, roles["depth"]))) if "depth" in roles else 0.0,
            "azimuth": measurements(table, roles["azimuth"], options, notes),
            "angle": measurements(table, heading, options, notes),
        }
    )
    stations = stations.assign(well=stations.well.ffill()).dropna(subset="well")
    stations["key"] = keys_of(stations.well)
    logged = stations.key.isin(set(keys_of(pd.Series(ids.unique()))))
    optional = table.sheet in _AGS or "depth" not in roles
    if not optional:
        hint = near_misses(stations.well[~logged].unique(), ids.unique())
        if not logged.any():
            raise InputError(
                f"No id in {table.name} ({listed(stations.well.unique(), 4)}) is among those of the logs "
                f"({listed(ids.unique(), 4)}){hint}; spell them alike."
            )
        notes.by_well(f"Surveys without a log were left out{hint}", stations.well[~logged].drop_duplicates().map(tidy))
    # In AGS files, pits and vertical holes are often given an inclination of 0, or none.
    unstated = stations.angle.isna() | ((stations.angle == 0) & (table.sheet in _AGS))
    stations = stations[logged & ~(unstated & optional)]
    stations = stations.assign(inclination=_inclinations(stations, table, heading, "dip" in roles, options, notes))
    stations = stations.assign(azimuth=stations.azimuth.mask(stations.inclination == 0, 0))
    incomplete = stations[["depth", "azimuth", "inclination"]].isna().any(axis=1)
    notes.by_well("Survey stations that lack a depth or an angle were left out", stations.well[incomplete].map(tidy))
    return stations[~incomplete]


def _inclinations(
    stations: pd.DataFrame, table: Table, heading: str, is_dip: bool, options: Options, notes: Notes
) -> "pd.Series[float]":
    angle = stations.angle
    at_collar = stations.sort_values("depth").groupby("key").angle.first()
    kind = options.angles or ("dip" if is_dip or (angle < 0).any() or at_collar.median() > 60 else "inclination")
    if options.angles is None and not is_dip:
        origin = "below the horizontal" if kind == "dip" else "off the vertical"
        notes.add(
            f"{table.name}: the angles in {heading!r} were read as degrees {origin}. Set `angles` to 'dip' (from the "
            "horizontal) or 'inclination' (from the vertical) to choose."
        )
    if (bad := (angle.abs() > 90) if kind == "dip" else (angle < 0) | (angle > 180)).any():
        row = stations[bad].iloc[0]
        raise InputError(
            f"{table.name}: {heading!r} is {row.angle:g} in well {tidy(row.well)!r}; a dip lies within 90 degrees of "
            "the horizontal, and an inclination 0 to 180 off the vertical. Correct it, or set `angles`."
        )
    if kind == "inclination":
        return angle
    # Programs differ on the sign of a downward dip, and most holes go down.
    downward = -1 if (angle < 0).sum() >= (angle > 0).sum() else 1
    upward = np.sign(angle) == -downward
    notes.by_well("Dips of the less common sign were read as upward", stations.well[upward].map(tidy))
    return 90 - downward * angle
