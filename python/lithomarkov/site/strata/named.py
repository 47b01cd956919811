"""Units that the user names: in a column of the logs, or in a table of picks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Floats, floats
from ...errors import InputError, listed
from ...labels import MISSING, Cells
from ...wells import Wells
from ..boreholes import Boreholes
from .chain import bases

MOST_NAMED_UNITS = 64


def logged_units(wells: Wells) -> list[str]:
    table = wells.intervals
    return list(table.stratum.dropna().unique()) if "stratum" in table else []


def unit_numbers(wells: Wells, units: Sequence[str]) -> Cells:
    """For each interval; `MISSING` where its stratum is blank or none of these."""
    table = wells.intervals
    found = pd.Index(units).get_indexer(pd.Index(table.stratum)) if "stratum" in table else np.full(len(table), -1)
    return np.where(found < 0, MISSING, found).astype(np.uint8)


def _successions(wells: Wells, units: Sequence[str]) -> pd.DataFrame:
    """A row for each time that a log enters a unit."""
    table = wells.intervals.assign(unit=unit_numbers(wells, units).astype(int))
    table = table[table.unit != MISSING]
    return table[(table.unit != table.unit.shift()) | (table.well != table.well.shift())]


def inferred_order(wells: Wells) -> list[str]:
    """The order that the fewest pairs of beds contradict. Units that no log shows together go by their depth."""
    units = logged_units(wells)
    entered = _successions(wells, units)
    pairs = entered.merge(entered, on="well")
    pairs = pairs[pairs.top_x > pairs.top_y].drop_duplicates(["well", "unit_x", "unit_y"])
    above = np.zeros((len(units), len(units)))
    np.add.at(above, (pairs.unit_x, pairs.unit_y), 1)
    depths = entered.well.map(wells.intervals.groupby("well").top.max()) - entered.top
    order = depths.groupby(entered.unit).mean().sort_values(kind="stable").index.tolist()
    return _least_contradicted(above[np.ix_(order, order)], [units[number] for number in order])


def _least_contradicted(above: Floats, units: Sequence[str]) -> list[str]:
    """Moves one unit at a time while that helps. `above` counts the wells in which one unit lies above another."""
    order = list(range(len(units)))

    def contradictions(order: list[int]) -> float:
        return float(np.tril(above[np.ix_(order, order)], -1).sum())

    def moves(order: list[int]) -> list[list[int]]:
        rests = ((unit, [other for other in order if other != unit]) for unit in order)
        return [[*rest[:place], unit, *rest[place:]] for unit, rest in rests for place in range(len(order))]

    while contradictions(best := min(moves(order), key=contradictions)) < contradictions(order):
        order = best
    return [units[number] for number in order]


def contradicting_logs(wells: Wells, units: Sequence[str]) -> list[str]:
    """A note, if some logs name a unit below an older one."""
    entered = _successions(wells, units)
    entered = entered.assign(over=entered.groupby("well").unit.shift())
    wrong = entered[entered.unit < entered.over].drop_duplicates("well")
    rows = zip(wrong.well, wrong.over, wrong.unit, strict=True)
    cases = [f"{well} ({units[int(over)]} on {units[unit]})" for well, over, unit in rows]
    note = f"These logs contradict the order of the units, and were read as best fits it: {listed(cases, 50)}."
    return [note] if cases else []


def named_levels(holes: Boreholes, count: int) -> Floats:
    """A first guess (column, surface): under the last bed named as that unit or a younger, or else the usual depth."""
    levels = np.empty((len(holes), count - 1))
    for surface, own in enumerate(levels.T):
        younger = holes.units <= surface
        own[:] = holes.tops
        np.minimum.at(own, holes.column[younger], holes.base[younger])
        older = np.isin(np.arange(len(holes)), holes.column[~younger & (holes.units != MISSING)])
        usual = holes.collars - np.median((holes.collars - own)[older if older.any() else slice(None)])
        own[:] = np.where(older, own, np.minimum(own, usual))
    return levels


def checked_picks(picks: Any) -> pd.DataFrame:
    """The columns well, unit and base."""
    if not isinstance(picks, pd.DataFrame):
        raise InputError(f"picks is a {type(picks).__name__}; give a table like `Strata.picks`.")
    picks = picks.rename(columns=lambda name: str(name).strip().lower())
    if absent := [name for name in ("well", "unit", "base") if list(picks.columns).count(name) != 1]:
        raise InputError(f"The picks need one column {listed(absent)}; they have {listed(picks.columns)}.")
    if picks.empty or picks[["well", "unit"]].isna().any(axis=None):
        raise InputError("The picks must name a well and a unit in each row, and have at least one.")
    names = {name: picks[name].astype(str).str.strip().to_numpy() for name in ("well", "unit")}
    table = pd.DataFrame({**names, "base": floats(picks.base, "The picks' base", allow_nan=True)})
    if (twice := table[table.duplicated(["well", "unit"])]).size:
        raise InputError(f"The picks give {twice.unit.iloc[0]!r} twice in well {twice.well.iloc[0]!r}; keep one row.")
    return table


def order_of_picks(picks: pd.DataFrame) -> list[str]:
    """That of the rows in the well with the most, unless the bases say otherwise, as after sorting by name."""
    fullest = picks[picks.well == picks.well.value_counts(sort=False).idxmax()]
    units = list(dict.fromkeys([*fullest.unit, *picks.unit]))
    levels = picks.assign(base=picks.base.fillna(-np.inf)).pivot(index="well", columns="unit", values="base")[units]
    values = levels.to_numpy()
    return _least_contradicted(np.array([(own[:, None] > values).sum(axis=0) for own in values.T]), units)


def with_picks(holes: Boreholes, picks: pd.DataFrame, units: Sequence[str]) -> Boreholes:
    """The logs with the units that the picks put them in. Where a pick is left out, the logs' own names stand."""
    for name, known in (("well", holes.names), ("unit", units)):
        if unknown := sorted(set(picks[name]) - set(known)):
            raise InputError(
                f"The picks have no known {name} in {listed(unknown)}; use {listed(dict.fromkeys(known))}."
            )
    rows = picks.assign(base=picks.base.fillna(-np.inf)).pivot(index="well", columns="unit", values="base")
    given = rows.reindex(index=list(holes.names), columns=list(units[:-1])).to_numpy(np.float64, copy=True)
    # A blank base lies below the hole, unless a later one is given.
    given[np.isinf(given) & (np.fmax.accumulate(given[:, ::-1], axis=1)[:, ::-1] > -np.inf)] = np.nan
    given[np.isinf(np.fmin.accumulate(given, axis=1))] = -np.inf
    ends = bases(np.where(np.isnan(given), np.inf, given))
    if (crossed := np.argwhere(given > ends + 1e-3 * holes.bed)).size:
        column, unit = crossed[0]
        raise InputError(
            f"In well {holes.names[column]!r} the base of {units[unit]!r}, at {given[column, unit]:g}, lies above that "
            "of a younger unit. Give elevations; where a unit is absent, its base is that of the unit above."
        )
    bed, parts = holes.cut_at(ends)
    picked = np.pad(~np.isnan(given), ((0, 0), (1, 1)), constant_values=True)
    sure = picked[parts.column, parts.units] & picked[parts.column, parts.units + 1]
    return replace(parts, units=np.where(sure, parts.units, holes.units[bed]))


def checked_names(units: object) -> list[str]:
    if isinstance(units, str | bytes | Mapping) or not isinstance(units, Iterable):
        raise InputError(f"units is {units!r:.60}; give a number of units, or a list of their names from the top down.")
    names = [str(name).strip() for name in units]
    if not 0 < len(names) <= MOST_NAMED_UNITS or len(set(names)) < len(names) or not all(names):
        raise InputError(
            f"There are {len(names)} units ({listed(names)}); give 1 to {MOST_NAMED_UNITS}, each with its own name."
        )
    return names


def given_names(units: object, wells: Wells, picks: pd.DataFrame | None) -> list[str]:
    """From the top down; none if they are to be found."""
    logged = logged_units(wells)
    if units is None and picks is not None:
        return checked_names(order_of_picks(picks))
    if units is None:
        return logged and checked_names(logged) and inferred_order(wells)
    names = checked_names(units)
    if picks is None and (unknown := [name for name in logged if name not in names]):
        raise InputError(f"The logs also name the units {listed(unknown)}; list every unit, from the top down.")
    return names
