"""Which way the vertical columns run, and from where they count."""

from enum import Enum

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from .headings import says_which_end, vertical_of
from .notes import Notes
from .options import Options

_AT_GROUND = 0.02  # Of a log's length: how near the ground it must start, for that to be no chance.
_CLEARLY = 0.8  # Of the steps from row to row, for the rows to be in order.


class Axis(Enum):
    DEPTH = "depths below the ground"
    NEGATIVE_DEPTH = "negative depths below the ground"
    ELEVATION = "elevations"
    SUBSEA = "depths below sea level, or the datum of elevations"

    @property
    def sign(self) -> int:
        """That which makes the values rise down the hole."""
        return 1 if self in (Axis.DEPTH, Axis.SUBSEA) else -1

    @property
    def from_ground(self) -> bool:
        return self in (Axis.DEPTH, Axis.NEGATIVE_DEPTH)


class _Evidence:
    """What the values say. Each reading is called by its value of the option `vertical`."""

    def __init__(self, rows: pd.DataFrame, roles: list[str]) -> None:
        wells = rows.groupby("well", observed=True)
        low, high = wells[roles].min().min(axis=1), wells[roles].max().max(axis=1)
        ground = wells.ground.first() if "ground" in rows else low * np.nan
        self.negative, self.lowest = bool(high.max() <= 0 and low.min() < 0), float(low.min())
        self.median = float(rows[roles[0]].median())
        # How far below the ground each log starts, under each reading.
        below = {"depth": -high if self.negative else low, "elevation": ground - high, "subsea": ground + low}
        self.below = {name: float(gaps.dropna().median()) if gaps.count() else np.nan for name, gaps in below.items()}
        self.gap = {name: float(gaps.abs().median()) if gaps.count() else np.nan for name, gaps in below.items()}
        near = {name: (gaps.abs() <= _AT_GROUND * (high - low))[gaps.notna()] for name, gaps in below.items()}
        self.at_ground = {name for name, logs in near.items() if 2 * logs.sum() > len(logs)}
        steps = wells[roles[0]].diff().dropna()
        self.longest_step = float(steps.abs().max())
        order = np.sign(steps).sum() / max(len(steps), 1)
        self.rows_rise, self.rows_fall = order > _CLEARLY, order < -_CLEARLY


def axis_of(rows: pd.DataFrame, headings: dict[str, str], options: Options, notes: Notes) -> Axis:
    """`headings` are those of both ends, or of the one vertical column, by role."""
    roles, names = list(headings), listed(headings.values())
    said, values = next(filter(None, map(vertical_of, headings.values())), None), _Evidence(rows, roles)
    if options.vertical is not None:
        found = usual = options.vertical
    elif len(roles) == 2:
        rising = _rises(rows, names)
        found = _of_rising(values, said, headings["top"]) if rising else _of_falling(values, said, names)
        usual = said or ("depth" if rising or "from" in names.lower() else "elevation")
    else:
        if roles == ["z"] and said == "depth":
            notes.add(f"{names} was named as `z`, and read as elevations. If it holds depths, name it as `depth`.")
        usual = said if said == "subsea" else {"z": "elevation", "depth": said or "depth"}.get(roles[0], said) or ""
        found = _of_one_column(values, usual)
        if usual == "depth" and "elevation" in values.at_ground and "depth" not in values.at_ground:
            notes.add(f"{names} reaches the ground level, as elevations would. If it holds those, set `vertical`.")
    axis = Axis.NEGATIVE_DEPTH if found == "depth" and values.negative else Axis[found.upper()]
    is_plain = found == usual.replace("datum", "elevation") and axis in (Axis.DEPTH, Axis.ELEVATION)
    if options.vertical is None and not is_plain:
        notes.add(f"The values of {names} were read as {axis.value}. If that is wrong, set `vertical`.")
    return axis


def _rises(rows: pd.DataFrame, names: str) -> bool:
    """Whether the bases hold larger numbers than the tops."""
    signs = pd.Series(np.sign(rows.base - rows.top)).groupby(rows.well, observed=True)
    by_well = signs.sum()
    ups, downs = (list(by_well.index[(sign * by_well > 0) & (signs.size() > 1)]) for sign in (1, -1))
    if ups and downs:
        raise InputError(
            f"{names} run like depths in the wells {listed(ups, 4)} and like elevations in {listed(downs, 4)}; "
            "make them alike, or set `vertical` to 'depth' or 'elevation' to turn the intervals that disagree."
        )
    return bool(by_well.sum() >= 0)


def _of_rising(values: _Evidence, said: str | None, top: str) -> str:
    """The axis points down. As elevations every row would need turning, and that takes evidence."""
    if said == "subsea" or (said == "depth" and not values.negative):
        return said
    has_ground = not np.isnan(values.gap["elevation"])
    # A log that starts at 0 has depths, unless the datum is named and no ground level stands against it.
    if "depth" in values.at_ground and (said in (None, "depth") or (has_ground and values.at_ground == {"depth"})):
        return "depth"
    if values.at_ground & {"subsea", "elevation"}:
        return "subsea" if "subsea" in values.at_ground else "elevation"
    if said == "elevation":  # Beds may be listed from their bases to their tops, or the columns be swapped.
        return "elevation" if values.rows_fall or not says_which_end(top) else "subsea"
    if said is None and values.negative and not says_which_end(top):
        return "elevation"
    return "subsea" if said == "datum" or values.negative else "depth"


def _of_falling(values: _Evidence, said: str | None, names: str) -> str:
    as_depth, as_elevation = values.gap["depth"], values.gap["elevation"]
    if values.negative and (said == "depth" or (said is None and as_depth < as_elevation / 10)):
        return "elevation" if as_elevation < as_depth else "depth"
    ends_at_zero = "depth" in values.at_ground and "elevation" not in values.at_ground
    if said == "depth" and (as_depth < as_elevation / 10 or ends_at_zero):
        raise InputError(
            f"{names} fall down the holes like elevations, but end at 0 like depths; set `vertical` to "
            "'elevation', or to 'depth' if top and base are swapped."
        )
    return "elevation"


def _of_one_column(values: _Evidence, said: str) -> str:
    as_depth, as_elevation = values.gap["depth"], values.gap["elevation"]
    if said in ("depth", "elevation"):
        return said
    if said:  # From the datum, with either sign. No log starts above the ground, and most start near it.
        if values.below["elevation"] != values.below["subsea"] and not np.isnan(as_elevation):
            fits = {name: (values.below[name] < 0, values.gap[name]) for name in ("elevation", "subsea")}
            return min(fits, key=lambda name: (name not in values.at_ground, *fits[name]))
        return "subsea" if (values.median > 0 if said == "subsea" else values.rows_rise) else "elevation"
    # In high country, deep contacts are near the ground level by chance.
    if as_elevation < as_depth / 2 and not (values.rows_rise and as_elevation > values.longest_step):
        return "elevation"
    if as_depth < as_elevation / 2 or as_elevation < as_depth / 2:
        return "depth"
    return "elevation" if values.lowest < 0 or values.rows_fall else "depth"
