"""Choosing the column for each role."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._checks import Floats
from ...errors import InputError, listed
from ..spellings import METRES, NULLS
from ..table import Table
from .headings import rank, says_degrees, unit_of
from .notes import Notes
from .options import Options

VERTICAL = ("top", "base", "thickness", "depth", "z")
_HIGH_NULLS = (9999.0, 9999.9, 9999.99, 99999.0, 999999.0)  # Of ground levels; depths and positions may be these.
_TEXT = ("well", "facies", "description")
_MEANING = {
    "well": "the wells' names",
    "x": "x, the easting",
    "y": "y, the northing",
    "z": "elevations",
    "ground": "the ground level",
    "total": "the total depth",
    "facies": "the facies",
}


def candidates(table: Table, role: str, options: Options) -> list[str]:
    """The headings that could play a role, best first. One that the user named stands alone."""
    if role in options.constants:
        return []
    if role in options.named:
        found = table.find(options.named[role])
        return [] if found is None else [found]
    taken = {other: table.find(name) for other, name in options.named.items()}
    headings = recognised(table, role, [*taken.values(), *map(table.find, options.indicators)])
    if role in ("x", "y") and options.xy_units == "degrees":
        return [heading for heading in headings if says_degrees(heading)] or headings
    if role == "facies" and options.groups is not None:
        described = recognised(table, "description", taken.values())
        in_table = [name for name in described + headings if options.groups.lists(set(table.texts(name)))]
        if chosen := in_table or (described if options.groups.reads_descriptions else []):
            return chosen[:1]
    if role == "facies" and not headings and taken.pop("stratum", None):  # The units may be all that is logged.
        return recognised(table, role, taken.values())
    return headings


def recognised(table: Table, role: str, taken: Iterable[str | None] = ()) -> list[str]:
    others = set(taken)
    ranks = {heading: found for heading in table.headings if (found := rank(heading, role)) is not None}
    return [
        heading
        for heading in sorted(ranks, key=ranks.__getitem__)
        if heading not in others
        and not table.is_empty(heading)
        and (role in _TEXT or not ranks[heading] or table.is_numeric(heading))
    ]


def choose(table: Table, role: str, found: list[str], notes: Notes) -> str | None:
    """The best of the candidates. Equally good ones that differ are a choice for the user."""
    if len(found) < 2:
        return next(iter(found), None)
    if role not in _TEXT:
        found = _plausible(table, role, found, notes)
    best = [heading for heading in found if rank(heading, role) == rank(found[0], role)]
    best.sort(key=lambda heading: unit_of(heading) is not None)
    rivals = [heading for heading in found if heading != best[0] and not _alike(table, role, best[0], heading)]
    meaning = _MEANING.get(role, f"the {role}")
    if tied := [heading for heading in rivals if heading in best]:
        remedy = f"set `{role}` to the one meant" if role in (*_TEXT, *VERTICAL, "x", "y", "ground") else "remove one"
        if role in ("azimuth", "dip", "inclination"):
            remedy = "name the one meant in `survey_columns`, or in `collar_columns`"
        raise InputError(f"{table.name}: the columns {listed([best[0], *tied])} could each be {meaning}; {remedy}.")
    if role == "facies" and rivals:
        notes.add(f"{table.name}: {meaning} were read from {best[0]!r}. Set `facies` to use {listed(rivals)} instead.")
    return best[0]


def _plausible(table: Table, role: str, found: list[str], notes: Notes) -> list[str]:
    """Without the columns of text or of zeros, and without coordinates in degrees, if there are others."""
    found = [name for name in found if table.is_numeric(name) and np.nan_to_num(table.numbers(name)).any()] or found[:1]
    if role in ("x", "y"):
        projected = [name for name in found if not says_degrees(name) and (abs(table.numbers(name)) > 360).any()]
        rivals = [name for name in found if projected and rank(name, role) == rank(projected[0], role)]
        if unclear := [name for name in rivals if name not in projected]:
            notes.add(
                f"{table.name}: {role} was read from {projected[0]!r}, as {listed(unclear)} may be in degrees. "
                f"Set `{role}` to choose."
            )
        return projected or found
    return found


def _alike(table: Table, role: str, one: str, other: str) -> bool:
    """Whether two columns say the same, perhaps in other words or another unit."""
    if role in _TEXT:
        first, second = (pd.factorize(table.texts(heading))[0] for heading in (one, other))
        return np.array_equal(first, second)
    feet = METRES["ft"]
    factors = (1,) if unit_of(one) == unit_of(other) else (1, feet, 1 / feet)
    slack = {"rtol": 1e-3, "atol": 0.05} if len(factors) > 1 else {"rtol": 0, "atol": 1e-6}
    values, others = table.numbers(one), table.numbers(other)
    both = ~np.isnan(values) & ~np.isnan(others)
    if len(factors) == 1 and 2 * both.sum() > len(both):  # One may be the other, rounded or with nulls.
        return bool(np.allclose(values[both], others[both], rtol=0, atol=0.0051))
    return any(np.allclose(values * factor, others, slack["rtol"], slack["atol"], True) for factor in factors)


def numbers_if_any(table: Table, heading: str) -> Floats | None:
    """The numbers of a column that nobody asked for, which may hold anything."""
    if table.is_empty(heading) or not table.is_numeric(heading):
        return None
    try:
        values = table.numbers(heading)
    except InputError:
        return None
    return np.where(np.isin(values, NULLS), np.nan, values)


def measurements(table: Table, heading: str, options: Options, notes: Notes, *, is_ground: bool = False) -> Floats:
    """A column of numbers, with NaN for nulls. A null's value is real where others lie near it, as depths may."""
    values = table.numbers(heading)
    if table.may_be_thousands(heading):
        notes.add(
            f"{table.name}: the points in the text of column {heading!r} were read as decimal points. "
            "Set `decimal` to ',' if they mark thousands."
        )
    is_null = np.isin(values, (*NULLS, *_HIGH_NULLS) if is_ground else NULLS)
    ordinary = values[~is_null & ~np.isnan(values)]
    for null in np.unique(values[is_null]):
        # -99 is a likely elevation, and is a null only if nothing else is below zero.
        reach = 99 if null == -99 else abs(null) / 4
        if not (abs(ordinary - null) < reach).any():
            notes.add(f"{table.name}: {null:.10g} in column {heading!r} was read as no value.")
            values[values == null] = np.nan
    if options.missing:
        values[np.isin(values, pd.to_numeric(pd.Series(options.missing), errors="coerce"))] = np.nan
    return values


def not_found(table: Table, role: str, options: Options, remedy: str = "") -> InputError:
    if role in options.named:
        return table.missing_column(options.named[role], role)
    if role == "facies" and (described := recognised(table, "description")):
        remedy += f"; or `groups='descriptions'` (--group descriptions) to classify the text of {described[0]!r}"
    if empty := [name for name in table.headings if rank(name, role) is not None and table.is_empty(name)]:
        other = f"set `{role}` to another{remedy if role == 'facies' else ''}"
        return InputError(f"{table.name}: the column {empty[0]!r} is empty; fill it in, or {other}.")
    return InputError(
        f"{table.name} has no column that is recognised as {_MEANING[role]}; "
        f"set `{role}` to one of {listed(table.headings, 30)}{remedy}."
    )
