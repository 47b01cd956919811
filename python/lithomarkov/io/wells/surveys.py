"""Reading the directions of inclined holes."""

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ...wells import TOUCHING
from ..table import Table, tidy
from .collars import take_ids
from .columns import candidates, measurements, recognised
from .headings import degrees_in_unit
from .identity import key_of, keys_of, near_misses, spellings
from .layout import Layout
from .notes import Notes
from .options import ANGLES, Options
from .units import Column, Lengths

_FLAT = 70  # Degrees off the vertical, beyond which a hole is more often a slip than a fact.


def survey_layout(table: Table, logs: Layout, options: Options, notes: Notes, *, of_collars: bool) -> Layout | None:
    """A table of collars may give each hole one direction; None if it does not."""
    own, option = (options.collar_columns, "collar") if of_collars else (options.survey_columns, "survey")
    options, layout = options.of_collars if of_collars else options.of_surveys, Layout(table)
    for role, heading in own.items():
        if table.find(heading) is None:
            raise table.missing_column(heading, f"{option}_columns[{role!r}]")
    for role in ("azimuth", *sorted(ANGLES, key=lambda role: role not in own)):
        if len(layout.roles.keys() & ANGLES) == 0:
            layout.take(role, candidates(table, role, options), notes)
    complete = len(layout.roles) == 2 and "azimuth" in layout.roles
    complete = complete and take_ids(layout, logs, own.get("well"), options.exclude) and layout.link is None
    if of_collars:
        return layout if complete else None
    if complete:
        _take_depths(layout, options, notes)
    is_placed = layout.roles.keys() & {"depth", "top"}
    if not is_placed and (not complete or table.frame[layout.roles["well"]].duplicated().any()):
        raise InputError(
            f"{table.name} has the columns {listed(table.headings, 30)}; head those of a survey 'well', 'depth', "
            "'azimuth', and 'dip' or 'inclination', or name them in `survey_columns`."
        )
    return layout


def _take_depths(layout: Layout, options: Options, notes: Notes) -> None:
    """Stations have a depth. Sections, as in AGS, have a top and mostly a base, and one direction between them."""
    table = layout.table
    found = {role: candidates(table, role, options) for role in ("depth", "top", "base")}
    if found["top"] and ("top" in options.named or not found["depth"]):
        is_section = bool(found["base"]) or table.format == "AGS" or "top" in options.named
        layout.take("top" if is_section else "depth", found["top"], notes)
        layout.take("base", found["base"], notes)
    else:
        others = [name for name in layout.unused if table.is_numeric(name)]
        layout.take("depth", found["depth"] or (others if len(others) == 1 else []), notes)


def curves_layout(logs: Layout, notes: Notes) -> Layout | None:
    """The survey that a LAS file holds as curves, unless others give the whole path. A dip there is of the beds."""
    table, roles = logs.table, logs.roles
    if table.format != "LAS" or "depth" not in roles:
        return None
    angles, azimuths = recognised(table, "inclination"), recognised(table, "azimuth")
    has_position = "east" in roles or ("x" in roles and roles["x"] not in table.origins)
    if not angles or (has_position and roles.keys() & {"z", "tvd"}):
        return None
    if not azimuths or has_position:
        if not roles.keys() & {"z", "tvd"}:
            notes.add(f"{table.name}: {angles[0]!r} was not used, and the depths were taken as vertical. Add a TVD.")
        return None
    azimuths.sort(key=lambda name: not name.startswith("H"))  # Beside HAZI, another is that of a tool's pad.
    own = {"well": roles["well"], "depth": roles["depth"], "azimuth": azimuths[0], "inclination": angles[0]}
    return Layout(table, own)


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
    """The columns key, depth, azimuth and inclination, which is in degrees off the downward vertical.

    The inclination is NaN where the angle is impossible.
    """
    table, roles = layout.table, layout.roles
    heading = roles.get("dip") or roles["inclination"]
    depths = {r: abs(lengths.read(r, Column(table, roles[r]))) for r in ("depth", "top", "base") if r in roles}

    def degrees(name: str) -> object:
        return measurements(table, name, options, notes) * degrees_in_unit(name, table.units.get(name, ""))

    stations = pd.DataFrame(
        {
            "well": spellings(table, roles["well"]),
            "depth": depths.get("depth", depths.get("top", 0.0)),
            "base": depths.get("base", np.nan),
            "azimuth": degrees(roles["azimuth"]),
            "angle": degrees(heading),
        }
    )
    stations = stations.assign(well=stations.well.ffill()).dropna(subset="well")
    stations["key"] = keys_of(stations.well)
    logged = stations.key.isin(set(keys_of(pd.Series(ids.unique()))))
    optional = table.format is not None or not depths
    if not optional:
        hint = near_misses(stations.well[~logged].unique(), ids.unique())
        if not logged.any():
            raise InputError(
                f"No id in {table.name} ({listed(stations.well.unique(), 4)}) is among those of the logs "
                f"({listed(ids.unique(), 4)}){hint}; spell them alike."
            )
        notes.by_well(f"Surveys without a log were left out{hint}", stations.well[~logged].drop_duplicates().map(tidy))
    # In AGS files, pits and vertical holes are often given an inclination of 0, or none.
    unstated = stations.angle.isna() | ((stations.angle == 0) & (table.format == "AGS"))
    stations = stations[logged & ~(unstated & optional) & ~stations.key.isin(set(map(key_of, options.exclude)))]
    kind = options.angles or _kind_of_angles(stations, layout, heading, notes)
    faulty = _impossible(stations, table, heading, kind, notes, optional=optional)
    stations, faulty_stations = stations[~faulty], stations[faulty].assign(inclination=np.nan)
    stations = stations.assign(inclination=stations.angle if kind == "inclination" else _from_dips(stations, notes))
    stations = stations.assign(azimuth=stations.azimuth.mask(stations.inclination == 0, 0))
    incomplete = stations[["depth", "azimuth", "inclination"]].isna().any(axis=1)
    notes.by_well("Survey stations that lack a depth or an angle were left out", stations.well[incomplete].map(tidy))
    stations = stations[~incomplete].sort_values("depth", kind="stable")
    _note_doubtful(stations, layout, heading, kind, options, notes)
    return pd.concat([_with_section_ends(stations) if "top" in roles else stations, faulty_stations])


def _kind_of_angles(stations: pd.DataFrame, layout: Layout, heading: str, notes: Notes) -> str:
    if "dip" in layout.roles or str(layout.table.format).startswith("LAS"):
        return "dip" if "dip" in layout.roles else "inclination"
    at_collar = stations.sort_values("depth").groupby("key").angle.first()
    kind = "dip" if (stations.angle < 0).any() or at_collar.median() > 60 else "inclination"
    origin = "below the horizontal" if kind == "dip" else "off the vertical"
    notes.add(
        f"{layout.table.name}: the angles in {heading!r} were read as degrees {origin}. Set `angles` to 'dip' (from "
        "the horizontal) or 'inclination' (from the vertical) to choose."
    )
    return kind


def _impossible(
    stations: pd.DataFrame, table: Table, heading: str, kind: str, notes: Notes, *, optional: bool
) -> "pd.Series[bool]":
    """The stations of the holes that have an impossible angle. If a survey has no others, it was misunderstood."""
    bad = (stations.angle.abs() > 90) if kind == "dip" else (stations.angle < 0) | (stations.angle > 180)
    faulty = stations.key.isin(stations.key[bad])
    if bad.any():
        row = stations[bad].iloc[0]
        fault = (
            f"{table.name}: {heading!r} is {row.angle:g} in well {tidy(row.well)!r}; a dip lies within 90 degrees of "
            "the horizontal, and an inclination 0 to 180 off the vertical."
        )
        if faulty.all() and not optional:
            raise InputError(f"{fault} Correct it, or set `angles`.")
        holes = stations.well[bad].drop_duplicates().map(tidy)
        notes.by_well(f"{fault} Holes with such angles were left out", holes, "Correct them, or set `angles`.")
    return faulty


def _from_dips(stations: pd.DataFrame, notes: Notes) -> "pd.Series[float]":
    # Programs differ on the sign of a downward dip, and most holes go down.
    angle = stations.angle
    downward = -1 if (angle < 0).sum() >= (angle > 0).sum() else 1
    upward = np.sign(angle) == -downward
    notes.by_well("Dips of the less common sign were read as upward", stations.well[upward].map(tidy))
    return 90 - downward * angle


def _note_doubtful(
    stations: pd.DataFrame, layout: Layout, heading: str, kind: str, options: Options, notes: Notes
) -> None:
    first = stations.drop_duplicates("key")
    if str(layout.table.format).startswith("LAS"):
        notes.by_well(
            "The curves start below the collar, and the hole was taken to run straight to there",
            first.well[(first.depth * np.sin(np.radians(first.inclination)) > 1)].map(tidy),
            "Give its whole path as `surveys`.",
        )
    elif options.angles is None:
        # A well may be steered until it is level, but few start so.
        checked = stations if layout.table.format == "AGS" else first
        origin = "from the horizontal" if kind == "dip" else "off the vertical"
        notes.by_well(
            f"Holes lie almost flat, as {heading!r} was read in degrees {origin}",
            checked.well[abs(checked.inclination - 90) < 90 - _FLAT].drop_duplicates().map(tidy),
            "If they do not, correct the angles, or list the holes in `exclude`.",
        )


def _with_section_ends(starts: pd.DataFrame) -> pd.DataFrame:
    """A second station just above each section's end keeps the hole straight in it."""
    ends = np.fmin(starts.base, starts.groupby("key").depth.shift(-1)) - TOUCHING
    return pd.concat([starts, starts.assign(depth=ends)[ends > starts.depth]])


def without_faulty_surveys(rows: pd.DataFrame, surveys: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The rows of the holes that can be placed, and all stations."""
    if not surveys:
        return rows, None
    stations = pd.concat(surveys, ignore_index=True)
    faulty = stations.inclination.isna()
    if (lost := rows.key.isin(stations.key[faulty])).all():
        raise InputError(
            f"The wells {listed(rows.well.unique())} have angles such as {stations.angle[faulty].iloc[0]:g}, which no "
            "dip or inclination can be; correct them, or set `angles`."
        )
    return rows[~lost], stations[~faulty]
