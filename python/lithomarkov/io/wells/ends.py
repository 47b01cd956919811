"""Telling the tops and bases of intervals by how they meet, where the headings do not tell."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats
from ..table import Table
from .columns import numbers_if_any

Holes = NDArray[np.intp]  # The number of each row's hole.

MOST = 0.5
_NEARLY_ALL = 0.9
_CLOSE = 0.006  # Contacts are commonly rounded to two decimals.


def meeting_pair(table: Table, holes: Holes, tops: list[str], bases: list[str]) -> tuple[str, str] | None:
    """The top and the base of which each base is another row's top, if clearly no other pair is so."""
    columns = {heading: numbers_if_any(table, heading) for heading in (*tops, *bases)}
    meetings = {}
    for top, base in product(tops, bases):
        upper, lower = columns[top], columns[base]
        if upper is not None and lower is not None:
            starts, ends = (pd.MultiIndex.from_arrays([holes, values.round(2)]) for values in (upper, lower))
            meetings[top, base] = int((ends.isin(starts) & (abs(lower - upper) > 0)).sum())
    best, second, *_ = *sorted(meetings.values(), reverse=True), 0, 0
    return max(meetings, key=meetings.__getitem__) if best > 2 * second else None


def other_ends(table: Table, holes: Holes, heading: str, role: str, unused: list[str]) -> dict[str, tuple[float, str]]:
    """The unused columns that could close the intervals of which `heading` holds the end `role`.

    Each comes with the share of its intervals that then touch, and its role. One that only fits between the contacts
    could as well hold the depths of samples.
    """
    known, found = numbers_if_any(table, heading), dict[str, tuple[float, str]]()
    if known is None:
        return {}
    for other in unused:
        values = numbers_if_any(table, other)
        if values is None or _counts_rows(values, holes):
            continue
        # Tops lie on the lower side of bases if both are depths, and on the higher if they are elevations.
        as_end = max(_fit(sign * known, sign * values, holes) for sign in (1, -1))
        as_thickness = max(_fit(sign * known, sign * known - values, holes) for sign in (1, -1))
        if as_thickness >= MOST and as_thickness > as_end:
            found[other] = as_thickness, "thickness"
        elif as_end >= 0:
            found[other] = as_end, "base" if role == "top" else "top"
    return found


def _fit(ends: Floats, starts: Floats, holes: Holes) -> float:
    """The share of the intervals from `starts` up to `ends` that touch; -1 if they overlap or have no length."""
    rows = pd.DataFrame({"hole": holes, "start": starts, "end": ends}).dropna().sort_values(["hole", "end"])
    gaps = (rows.start - rows.groupby("hole").end.shift()).dropna()
    if gaps.empty or len(rows) < _NEARLY_ALL * np.isfinite(ends).sum():
        return -1
    if min((rows.end > rows.start).mean(), (gaps > -_CLOSE).mean()) < _NEARLY_ALL:
        return -1
    return float((gaps.abs() < _CLOSE).mean())


def _counts_rows(values: Floats, holes: Holes) -> bool:
    steps = np.diff(values)[np.diff(holes) == 0]
    return bool(steps.size and (steps == 1).all())
