"""From the vertical columns, whichever they are, to intervals from `upper` to `lower`, both rising down the hole."""

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from .columns import VERTICAL
from .direction import Axis, axis_of
from .facies import without_interpolated
from .notes import Notes
from .options import Options
from .samples import evenly_spaced, sample_intervals


def to_intervals(
    rows: pd.DataFrame, headings: dict[str, str], options: Options, notes: Notes, *, sampled: bool
) -> tuple[pd.DataFrame, Axis | None, str]:
    """The rows with `upper` and `lower`, the axis of the columns, and in words what a row is.

    `upper` and `lower` are depths if the axis counts from the ground, and otherwise elevations, negated.
    """
    if not headings.keys() & set(VERTICAL):
        notes.add("No column holds a depth or an elevation, so the rows were read as points on a map, from z = 0 to 1.")
        return rows.assign(upper=-1.0, lower=0.0), None, "a point on a map"
    roles = [role for role in ("top", "base", "thickness") if role in rows] or ["depth" if "depth" in rows else "z"]
    names = [headings[role] for role in roles]
    unknown = rows[roles].isna().any(axis=1)
    if roles == ["top", "base"]:
        rows = _with_next_top(rows, notes) if unknown.any() else rows
        unknown = rows[roles].isna().any(axis=1)
    if unknown.all():
        raise InputError(f"No row has a number in {listed(names)}; check that the right columns are named.")
    notes.by_well(f"Rows without a value in {' or '.join(map(repr, names))} were left out", rows.well[unknown])
    rows = rows[~unknown]
    if roles == ["thickness"]:
        notes.add(f"The beds of {names[0]!r} were stacked down from the ground in the order of their rows.")
        lower = rows.thickness.abs().groupby(rows.well, observed=True).cumsum()
        upper = lower.groupby(rows.well, observed=True).shift(fill_value=0)
        return rows.assign(upper=upper, lower=lower), Axis.DEPTH, "a bed below that of the row before"

    ends = [role for role in roles if role != "thickness"]
    axis = axis_of(rows, {role: headings[role] for role in ends}, options, notes)
    rows = rows.assign(**{role: axis.sign * rows[role] for role in ends})
    if roles == ["top", "base"]:
        turned = rows.top > rows.base
        notes.by_well("Intervals with top and base the wrong way round were turned", rows.well[turned])
        rows = rows.assign(upper=np.minimum(rows.top, rows.base), lower=np.maximum(rows.top, rows.base))
        return rows, axis, "an interval"
    if roles == ["top", "thickness"]:
        return rows.assign(upper=rows.top, lower=rows.top + rows.thickness.abs()), axis, "an interval"
    if roles == ["base", "thickness"]:
        return rows.assign(upper=rows.base - rows.thickness.abs(), lower=rows.base), axis, "an interval"

    rows = rows.assign(down=rows[roles[0]])
    rows = rows.iloc[np.lexsort((rows.down, rows.well.cat.codes))]
    kind = roles[0]
    if kind == "depth" and not (sampled or "depth" in options.named or options.step):
        kind = _meaning_of_depths(rows, names[0], notes)
    if kind in ("top", "base"):
        return _between_contacts(rows, kind, axis.from_ground, notes), axis, f"the {kind} of a bed"
    return sample_intervals(without_interpolated(rows, notes), options.step, notes), axis, "a sample"


def _with_next_top(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Fill an empty base from the next row's top, and an empty top from the base of the row before."""
    wells = rows.groupby("well", observed=True)
    filled = rows.assign(top=rows.top.fillna(wells.base.shift()), base=rows.base.fillna(wells.top.shift(-1)))
    down = np.sign((rows.base - rows.top).median())
    mended = (rows.top.isna() != rows.base.isna()) & (np.sign(filled.base - filled.top) == down)
    notes.by_well("An empty top or base was taken from the neighbouring row", rows.well[mended])
    return rows.assign(top=rows.top.mask(mended, filled.top), base=rows.base.mask(mended, filled.base))


def _meaning_of_depths(rows: pd.DataFrame, heading: str, notes: Notes) -> str:
    """Whether one column of depths holds samples, the tops of beds or their bases."""
    from_zero = rows.groupby("well", observed=True).down.first() == 0
    if evenly_spaced(rows):
        kind, meaning = "depth", "samples, as they are evenly spaced"
    elif from_zero.mean() > 0.8:
        kind, meaning = "top", "the tops of beds, as they start at 0"
    elif from_zero.mean() < 0.2:
        kind, meaning = "base", "the bases of beds, as they are uneven and start below 0"
    else:
        raise InputError(
            f"Column {heading!r} could hold the tops of beds, their bases or the depths of samples; "
            "name it as `top`, `base` or `depth`."
        )
    notes.add(
        f"The depths in {heading!r} were read as {meaning}. Name the column as `top`, `base` or `depth` to choose."
    )
    return kind


def _between_contacts(rows: pd.DataFrame, kind: str, is_depth: bool, notes: Notes) -> pd.DataFrame:
    """Each bed reaches to the next contact; the first starts at the ground, and the last ends at the total depth."""
    contacts = rows.groupby("well", observed=True).down
    nothing = pd.Series(np.nan, rows.index)
    surface = pd.Series(0.0, rows.index) if is_depth else -rows.get("ground", nothing)
    if kind == "base":
        rows = rows.assign(upper=contacts.shift().fillna(surface.clip(upper=rows.down)), lower=rows.down)
        fault, remedy = "The first bed has no top, and was left out", "Set `ground` to keep it."
        open_ended = rows.upper.isna() | (surface.isna() & contacts.shift().isna())
    else:
        end = surface + rows.get("total", nothing)
        rows = rows.assign(upper=rows.down, lower=contacts.shift(-1).fillna(end.where(end >= rows.down)))
        fault, remedy = "The last bed has no base, and was left out", "Add a column `total depth` to keep it."
        open_ended = rows.lower.isna()
    notes.by_well(fault, rows.well[open_ended & rows.facies.notna()], remedy)
    return rows[~open_ended]
