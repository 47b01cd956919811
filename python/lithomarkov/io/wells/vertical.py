"""From the vertical columns, whichever they are, to intervals from `upper` to `lower`, both rising down the hole."""

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from .columns import VERTICAL
from .facies import without_interpolated
from .headings import says_subsea, vertical_of
from .notes import Notes
from .options import Options
from .samples import evenly_spaced, sample_intervals


def to_intervals(
    rows: pd.DataFrame, headings: dict[str, str], options: Options, notes: Notes, *, sampled: bool
) -> tuple[pd.DataFrame, bool]:
    """The rows with `upper` and `lower`, and whether those are depths; if not, they are elevations, negated."""
    if not headings.keys() & set(VERTICAL):
        notes.add("No column holds a depth or an elevation, so the rows were read as points on a map, from z = 0 to 1.")
        return rows.assign(upper=-1.0, lower=0.0), False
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
        return rows.assign(upper=lower.groupby(rows.well, observed=True).shift(fill_value=0), lower=lower), True

    ends = [role for role in roles if role != "thickness"]
    sign, is_depth = _direction(rows, {role: headings[role] for role in ends}, options, notes)
    rows = rows.assign(**{role: sign * rows[role] for role in ends})
    if roles == ["top", "base"]:
        turned = rows.top > rows.base
        notes.by_well("Intervals with top and base the wrong way round were turned", rows.well[turned])
        return rows.assign(upper=np.minimum(rows.top, rows.base), lower=np.maximum(rows.top, rows.base)), is_depth
    if roles == ["top", "thickness"]:
        return rows.assign(upper=rows.top, lower=rows.top + rows.thickness.abs()), is_depth
    if roles == ["base", "thickness"]:
        return rows.assign(upper=rows.base - rows.thickness.abs(), lower=rows.base), is_depth

    rows = rows.assign(down=rows[roles[0]])
    rows = rows.iloc[np.lexsort((rows.down, rows.well.cat.codes))]
    kind = roles[0]
    if kind == "depth" and not (sampled or "depth" in options.named or options.step):
        kind = _meaning_of_depths(rows, names[0], notes)
    if kind in ("top", "base"):
        return _between_contacts(rows, kind, is_depth, notes), is_depth
    return sample_intervals(without_interpolated(rows, notes), options.step, notes), is_depth


def _with_next_top(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Fill an empty base from the next row's top, and an empty top from the base of the row before."""
    wells = rows.groupby("well", observed=True)
    filled = rows.assign(top=rows.top.fillna(wells.base.shift()), base=rows.base.fillna(wells.top.shift(-1)))
    down = np.sign((rows.base - rows.top).median())
    mended = (rows.top.isna() != rows.base.isna()) & (np.sign(filled.base - filled.top) == down)
    notes.by_well("An empty top or base was taken from the neighbouring row", rows.well[mended])
    return rows.assign(top=rows.top.mask(mended, filled.top), base=rows.base.mask(mended, filled.base))


def _direction(rows: pd.DataFrame, headings: dict[str, str], options: Options, notes: Notes) -> tuple[int, bool]:
    """The sign that makes the values rise down the hole, and whether they are depths."""
    roles, names = list(headings), listed(headings.values())
    said = next(filter(None, map(vertical_of, headings.values())), None)
    if roles == ["z"] and says_subsea(headings["z"]) and options.vertical is None and rows.z.median() > 0:
        notes.add(f"The values of {names} were read as depths below sea level. If that is wrong, set `vertical`.")
        return 1, False
    if roles == ["z"] and said == "depth" and options.vertical is None:
        notes.add(f"{names} was named as `z`, and read as elevations. If it holds depths, name it as `depth`.")
    said = {"z": "elevation", "depth": said or "depth"}.get(roles[0], said)
    by_well = rows.groupby("well", observed=True)[roles]
    low, high = by_well.min().min(axis=1), by_well.max().max(axis=1)
    ground = rows.groupby("well", observed=True).ground.first().dropna() if "ground" in rows else high.iloc[:0]
    negative = bool(high.max() <= 0 and low.min() < 0)

    # How far the logs start from the ground, under each reading.
    as_depth = (high if negative else low).abs().median()
    as_elevation = (ground - high).abs().median() if len(ground) else np.nan
    if options.vertical is not None:
        found = options.vertical
    elif len(roles) == 2:
        found = _from_both_ends(rows, said, as_depth, as_elevation, negative, names)
    elif said is not None:
        found = "elevation" if as_elevation < as_depth / 10 else said
    elif as_depth < as_elevation / 2 or as_elevation < as_depth / 2:
        found = "depth" if as_depth < as_elevation else "elevation"
    else:
        steps = np.sign(rows[roles[0]].groupby(rows.well, observed=True).diff())
        found = "elevation" if low.min() < 0 or steps.mean() < -0.8 else "depth"

    rising = len(roles) == 2 and (rows.base > rows.top).sum() >= (rows.base < rows.top).sum()
    usual = said or (None if len(roles) == 1 else "depth" if rising or "from" in names.lower() else "elevation")
    if options.vertical is None and (found != usual or (found == "depth" and negative)):
        meaning = "elevations" if found == "elevation" else f"{'negative ' if negative else ''}depths below the ground"
        notes.add(f"The values of {names} were read as {meaning}. If that is wrong, set `vertical`.")
    return (-1 if found == "elevation" or negative else 1), found == "depth"


def _from_both_ends(
    rows: pd.DataFrame, said: str | None, as_depth: float, as_elevation: float, negative: bool, names: str
) -> str:
    signs = pd.Series(np.sign(rows.base - rows.top)).groupby(rows.well, observed=True)
    by_well = signs.sum()
    ups, downs = (list(by_well.index[(sign * by_well > 0) & (signs.size() > 1)]) for sign in (1, -1))
    if ups and downs:
        raise InputError(
            f"{names} run like depths in the wells {listed(ups, 4)} and like elevations in {listed(downs, 4)}; "
            "make them alike, or set `vertical` to 'depth' or 'elevation' to turn the intervals that disagree."
        )
    if by_well.sum() >= 0:
        return "elevation" if said == "elevation" or negative or as_elevation < as_depth / 10 else "depth"
    if negative and said != "elevation" and (as_depth < as_elevation / 10 or said == "depth"):
        return "elevation" if as_elevation < as_depth else "depth"
    if said != "elevation" and not negative and as_depth < as_elevation / 10 and said == "depth":
        raise InputError(
            f"{names} fall down the holes like elevations, but end at 0 like depths; set `vertical` to "
            "'elevation', or to 'depth' if top and base are swapped."
        )
    return "elevation"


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
