"""Gathering the logs of all tables, each row with the position of its hole."""

import numpy as np
import pandas as pd

from ...errors import InputError, listed
from ..table import tidy
from .columns import not_found
from .facies import from_indicators
from .identity import keys_of, near_misses, own_name, spellings
from .layout import OF_WELL, Layout
from .notes import Notes
from .options import Options
from .units import Column, Lengths

_NOT_LENGTHS = ("well", "facies", "stratum", "azimuth", "dip", "inclination")


def length_columns(layout: Layout) -> dict[str, Column]:
    return {role: Column(layout.table, name) for role, name in layout.roles.items() if role not in _NOT_LENGTHS}


def gather(pairs: list[tuple[Layout, list[Layout]]], lengths: Lengths, options: Options, notes: Notes) -> pd.DataFrame:
    """The rows of the logs, with what their collars say. `well` is the id as written; `source` numbers the tables."""
    # Logs with the same collars are joined to them at once: a hole that one table lacks may be in the next.
    groups: dict[object, list[int]] = {}
    for source, (_, collars) in enumerate(pairs):
        key = tuple((id(one.table), *one.roles.items(), one.link) for one in collars)
        groups.setdefault(key or source, []).append(source)
    parts = []
    for sources in groups.values():
        logs, collars = pairs[sources[0]]
        collars = [one for one in collars if len(one.roles) > 1 and one.link == collars[0].link]
        link = collars[0].link if collars else None
        own = [_own_rows(pairs[source][0], link, lengths, options, notes).assign(source=source) for source in sources]
        rows = pd.concat(own, ignore_index=True)
        if collars:
            rows = _with_collars(rows, logs, collars, lengths, notes)
        parts.append(_with_position(rows, logs, collars, options, notes))
    return pd.concat(parts, ignore_index=True).sort_values("source", kind="stable", ignore_index=True)


def _own_rows(logs: Layout, link: str | None, lengths: Lengths, options: Options, notes: Notes) -> pd.DataFrame:
    table = logs.table
    rows = _numbers(logs, lengths)
    for role in options.constants:
        rows[role] = lengths.constant(role)
    if logs.indicators:
        rows["facies"] = from_indicators(table, logs.indicators, options, notes)
    else:
        rows["facies"] = table.texts(logs.roles["facies"])
    if "stratum" in logs.roles:
        rows["stratum"] = table.texts(logs.roles["stratum"])
    rows["well"] = _ids(logs, rows, notes)
    if link is not None:
        rows["link"] = pd.Series(spellings(table, link)).groupby(rows.well).transform("first").fillna(rows.well)
    return rows


def _with_position(
    rows: pd.DataFrame, logs: Layout, collars: list[Layout], options: Options, notes: Notes
) -> pd.DataFrame:
    where = collars[0].table if collars else logs.table
    for role in ("x", "y", "ground"):
        if role in options.named and role not in rows:
            raise not_found(where, role, options)
    if "x" not in rows and "y" not in rows and len(set(keys_of(rows.well))) == 1:
        notes.add(
            f"{logs.table.name} gives no position, so its well was put at x = 0, y = 0. Set `collars`, or `x` and `y`."
        )
        return rows.assign(x=0.0, y=0.0)
    for role in ("x", "y"):
        if role not in rows:
            remedy = f"{'' if collars else '; or give `collars`'}; or `{role}=0` if it does not matter"
            raise not_found(where, role, options, remedy)
    return rows


def _numbers(layout: Layout, lengths: Lengths) -> pd.DataFrame:
    columns = {role: lengths.read(role, column) for role, column in length_columns(layout).items()}
    return pd.DataFrame(columns, pd.RangeIndex(len(layout.table.frame)))


def _ids(logs: Layout, rows: pd.DataFrame, notes: Notes) -> "pd.Series[str]":
    table = logs.table
    if "well" not in logs.roles:
        position = [role for role in ("x", "y") if role in logs.roles]
        hole = rows[position].ffill().groupby(position, sort=False, dropna=False).ngroup() if position else None
        if hole is None or hole.max() == 0:
            return pd.Series(own_name(table), rows.index)
        notes.add(f"{table.name} has no column of ids, so each position is a well, numbered from 1. Or set `well`.")
        return (hole + 1).astype(str)
    ids = pd.Series(spellings(table, logs.roles["well"]))
    if (empty := ids.isna()).any():
        moved = (rows[[role for role in ("x", "y") if role in rows]].ffill().diff().abs() > 0).any(axis=1)
        if (lost := empty & (moved | (ids.index == 0))).any():
            raise InputError(
                f"{table.name}, row {table.frame.index[int(lost.argmax())]}: column {logs.roles['well']!r} is empty; "
                "give the well's id."
            )
        ids = ids.ffill()
        notes.by_well("Rows without an id were given that of the row above", ids[empty].map(tidy))
    return ids


def _with_collars(
    rows: pd.DataFrame, logs: Layout, layouts: list[Layout], lengths: Lengths, notes: Notes
) -> pd.DataFrame:
    parts = [_numbers(one, lengths).assign(well=spellings(one.table, one.roles["well"])) for one in layouts]
    collars = pd.concat(parts, ignore_index=True).dropna(subset="well")
    collars["key"] = keys_of(collars.well)
    roles = [role for role in OF_WELL if role in collars]
    codes, ids = pd.factorize(rows.pop("link") if "link" in rows else rows.well)
    # An id as it is written comes first: two collars whose ids differ only in spaces may be two holes.
    exact = collars.groupby("well", sort=False)[roles].first().reindex(ids)
    loose = collars.groupby("key", sort=False)[roles].first().reindex(keys_of(pd.Series(ids)))
    matched = loose.index.isin(collars.key)
    hint = near_misses(ids[~matched], collars.well)
    if not matched.any():
        raise InputError(
            f"No id in {logs.table.name} ({listed(map(tidy, ids), 4)}) is among those in {layouts[0].table.name} "
            f"({listed(map(tidy, collars.well.unique()), 4)}){hint}; spell them alike, or set `well` or `collars`."
        )
    names = rows.well.groupby(codes).first().map(tidy)
    notes.by_well(f"Logs without a collar were left out{hint}", names[~matched], "Spell the ids alike in both tables.")
    notes.by_well("Collars without a log were left out", collars.well[~collars.key.isin(loose.index)].map(tidy))
    apart = collars.well.isin(ids)
    for one, many in ((collars[apart], "well"), (collars[~apart], "key")):
        differing = one.groupby(many)[roles].transform("nunique").max(axis=1) > 1
        repeats = one.duplicated(many)
        notes.by_well("Repeated collars were read once", one.well[repeats & ~differing].map(tidy))
        notes.by_well("Of repeated collars that differ, the first was kept", one.well[repeats & differing].map(tidy))
    values = np.where(exact.isna(), loose, exact)[codes]
    return rows.assign(**dict(zip(roles, values.T, strict=True)))[matched[codes]]


def fill_down_wells(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Give each row what another row of its well says of the hole, and leave out the wells that have no position."""
    for role in (role for role in (*OF_WELL, "east", "north") if role in rows and rows[role].isna().any()):
        rows = rows.assign(**{role: rows[role].groupby(rows.well, observed=True).ffill()})
        rows = rows.assign(**{role: rows[role].groupby(rows.well, observed=True).bfill()})
    lost = rows.x.isna() | rows.y.isna()
    if lost.all():
        raise InputError(f"The wells {listed(map(tidy, rows.well.unique()))} have no x or no y; give both.")
    notes.by_well("Logs without an x or a y were left out", rows.well[lost].drop_duplicates().map(tidy))
    return rows[~lost]
