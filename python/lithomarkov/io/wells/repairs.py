"""Making the intervals of each well follow one another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from ...wells import TOUCHING
from .notes import Notes


def repaired(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The logged intervals in order down each well, without repeats, overlaps or zero thicknesses."""
    thin = rows.lower - rows.upper <= TOUCHING
    notes.by_well("Intervals of zero thickness were left out", rows.well[thin & rows.facies.notna()])
    rows = _sorted(rows[~thin])
    notes.by_well("Gaps in the logs stay unlogged", rows.well[rows.upper > _reached(rows) + TOUCHING])
    notes.by_well("Rows with no facies count as unlogged", rows.well[rows.facies.isna()])
    rows = rows[rows.facies.notna()]
    if rows.empty:
        raise InputError("No row has both a facies and a thickness; check `facies`, `top` and `base`.")
    if not (rows.upper < _reached(rows) - TOUCHING).any():
        return rows

    repeats = rows.duplicated(["well", "upper", "lower", "facies"], keep="last")
    notes.by_well("Repeated intervals were read once", rows.well[repeats])
    rows = rows[~repeats]
    overlaps = (rows.upper < _reached(rows) - TOUCHING).to_numpy()
    notes.by_well(
        "Where intervals overlap, the one that starts deeper was kept, then the thinner, then the first",
        rows.well[overlaps],
    )
    return _without_overlaps(rows, overlaps)


def _sorted(rows: pd.DataFrame) -> pd.DataFrame:
    """Thicker first at one top, and later rows first among equals: the last in this order wins an overlap."""
    next_well = np.diff(rows.well.cat.codes)
    if ((next_well > 0) | ((next_well == 0) & (np.diff(rows.upper) > 0))).all():
        return rows
    return rows.take(np.lexsort((-np.arange(len(rows)), -rows.lower, rows.upper, rows.well.cat.codes)))


def _reached(rows: pd.DataFrame) -> "pd.Series[float]":
    """How far down the earlier intervals of each row's well go; NaN for the first."""
    well = rows.well.cat.codes
    return rows.lower.groupby(well).cummax().shift().where(well == well.shift())


def _without_overlaps(rows: pd.DataFrame, overlaps: np.ndarray) -> pd.DataFrame:
    tangled = overlaps | np.roll(overlaps, -1)
    if not tangled.any():
        return rows
    members = np.flatnonzero(tangled)
    upper, lower = rows.upper.to_numpy(), rows.lower.to_numpy()
    found = np.array(list(_visible(upper[members].tolist(), lower[members].tolist(), overlaps[members].tolist())))
    found = found.reshape(-1, 3)
    pieces = rows.iloc[members[found[:, 0].astype(np.intp)]].assign(upper=found[:, 1], lower=found[:, 2])
    rows = pd.concat([rows[~tangled], pieces], ignore_index=True)
    return rows.iloc[np.lexsort((rows.upper, rows.well.cat.codes))]


def _visible(upper: list[float], lower: list[float], overlaps: list[bool]) -> Iterator[tuple[int, float, float]]:
    """The parts of intervals that no later one covers. An interval that covers others shows again between them."""
    open_rows: list[int] = []
    position = 0.0
    for row in range(len(upper) + 1):
        until = upper[row] if row < len(upper) and overlaps[row] else np.inf
        while open_rows and position < until:
            end = min(lower[open_rows[-1]], until)
            if end > position + TOUCHING:
                yield open_rows[-1], position, end
            position = max(position, end)
            if lower[open_rows[-1]] <= until:
                open_rows.pop()
        if row < len(upper):
            open_rows.append(row)
            position = upper[row]
