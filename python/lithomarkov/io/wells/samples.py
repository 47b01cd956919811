"""From point samples to the intervals that they stand for. The rows are in order of `down` within each well."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats
from ...errors import InputError
from ...wells import TOUCHING
from .notes import Notes

_SKIPPED = 1.5  # Samples more than this many steps apart have a gap between them.


def _spacing(rows: pd.DataFrame) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """For each row: the distance to the next sample of its well, the well's usual distance, and whether it keeps it."""
    well = rows.well.cat.codes.to_numpy()
    distance = pd.Series(np.where(np.diff(well, append=-1) == 0, np.diff(rows.down, append=0), np.nan))
    apart = distance.where(distance > TOUCHING)
    # The lower median is a distance that occurs, even in a well of three samples.
    usual = apart.groupby(well).quantile(0.5, interpolation="lower").reindex(well).to_numpy()
    steps = (apart / usual).to_numpy()
    kept = pd.Series(abs(steps - 1) < 0.05).where(apart.notna()).astype(float)
    whole = pd.Series(abs(steps - steps.round()) < 0.05).where(apart.notna()).astype(float)
    even = (kept.groupby(well).transform("mean") > 0.8) | (whole.groupby(well).transform("min") == 1)
    return np.asarray(distance, np.float64), np.asarray(usual, np.float64), even.to_numpy()


def evenly_spaced(rows: pd.DataFrame) -> bool:
    distance, usual, _ = _spacing(rows)
    apart = distance > TOUCHING
    return bool(apart.sum() > 2 * rows.well.nunique() and np.mean(abs(distance / usual - 1)[apart] < 0.05) > 0.85)


def sample_intervals(rows: pd.DataFrame, step: float | None, notes: Notes) -> pd.DataFrame:
    """Each sample reaches half way to its neighbours, and half a step where the next is skipped or there is none."""
    rows = _one_at_each_point(rows, notes)
    distance, usual, even = _spacing(rows)
    if step is not None:
        usual, even = np.full(len(rows), step), np.ones(len(rows), bool)
    elif np.isnan(usual).all():
        raise InputError(
            "Every well has a single sample, so their spacing is unknown; set `step` to the thickness that one stands "
            "for, or `well` to the column that joins them, or `top` and `base` if the rows are intervals."
        )
    alone = np.isnan(usual)
    usual = np.where(alone, np.nanmedian(usual), usual)
    notes.by_well(
        "Samples are unevenly spaced, and each was taken to reach half way to the next",
        rows.well[~even & ~alone].drop_duplicates(),
        "Set `step` to limit their reach, or name the column as `top` or `base` if it holds contacts.",
    )
    # Where every change of facies is sampled on both sides, the rows list the ends of beds.
    well, facies = rows.well.cat.codes.to_numpy(), rows.facies.cat.codes.to_numpy()
    changes = pd.Series(distance).where(facies != np.roll(facies, -1))
    ends_listed = (changes.groupby(well).transform("max") <= TOUCHING).to_numpy() & ~alone
    ends_listed &= (pd.Series(distance).groupby(well).transform("last") > TOUCHING).to_numpy()
    ends_listed &= (pd.Series(distance).groupby(well).transform("first") > TOUCHING).to_numpy()

    down, reach = rows.down.to_numpy(), np.where(ends_listed, 0, usual / 2)
    joined = (distance <= _SKIPPED * usual) | ((~even | ends_listed) & ~np.isnan(distance))
    lower = np.where(joined, down + distance / 2, down + reach)
    upper = np.where(np.roll(joined, 1), np.roll(lower, 1), down - reach)
    return rows.assign(upper=upper, lower=lower)


def _one_at_each_point(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Keep the first of repeated samples, or two where they are the beds above and below a contact."""
    well, facies = rows.well.cat.codes.to_numpy(), rows.facies.cat.codes.to_numpy()
    starts = np.flatnonzero((np.diff(well, prepend=-1) != 0) | (np.diff(rows.down, prepend=-np.inf) > TOUCHING))
    if len(starts) == len(rows):
        return rows
    ends = np.r_[starts[1:], len(rows)]
    kept = np.c_[starts, np.full(len(starts), -1)]

    def labels_at(point: int, of_well: int) -> list[int]:
        inside = 0 <= point < len(starts) and well[starts[point]] == of_well
        return facies[starts[point] : ends[point]].tolist() if inside else []

    conflicts = []
    for point in np.flatnonzero(ends - starts > 1).tolist():
        start = starts[point]
        here = labels_at(point, well[start])
        logged = [label for label in dict.fromkeys(here) if label >= 0] or [-1]
        above, below = labels_at(point - 1, well[start]), labels_at(point + 1, well[start])
        above = [facies[kept[point - 1, int(kept[point - 1, 1] >= 0)]]] if above else []
        orders = [logged, logged[::-1]] if len(logged) == 2 and above and below else []
        contact = next((order for order in orders if order[0] in above and order[1] in below), None)
        for side, label in enumerate(contact or logged[:1]):
            kept[point, side] = start + here.index(label)
        if len(logged) > 1 and contact is None:
            conflicts.append(start)
    on_contact = kept[:, 1] >= 0
    repeated = (ends - starts > 1 + on_contact) & ~np.isin(starts, conflicts)
    notes.by_well("Repeated samples were read once", rows.well.iloc[starts[repeated]])
    notes.by_well("Two samples at one point were read as a contact there", rows.well.iloc[starts[on_contact]])
    notes.by_well("Of repeated samples that disagree, the first was kept", rows.well.iloc[conflicts])
    return rows.take(kept[kept >= 0])
