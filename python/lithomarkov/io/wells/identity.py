"""Which rows belong to one well."""

import re
from collections.abc import Iterable
from pathlib import PurePath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError, listed
from ..table import Table, tidy
from .notes import Notes

_FLOAT = re.compile(r"\d{1,15}[.,]0*|\d\.\d+[eE]\+?0*\d", re.ASCII)


def key_of(name: str) -> str:
    """What the spellings of one id share: letter case, spaces and the `.0` of a float do not count, but zeros do."""
    return "".join(_without_point(tidy(name)).casefold().split())


def _without_point(name: str) -> str:
    if _FLOAT.fullmatch(name):
        number = float(name.replace(",", "."))
        return str(int(number)) if number.is_integer() else name
    return name


def spellings(table: Table, heading: str) -> NDArray[np.object_]:
    """The ids as they are written, with None for an empty cell."""
    codes, values = table.distinct(heading)
    return np.array([value if tidy(value) else None for value in values], object)[codes]


def own_name(table: Table) -> str:
    """The name of the one well in a table that has no ids."""
    return table.sheet or PurePath(table.name).stem


def ids_in(table: Table, heading: str) -> set[str]:
    return set(map(key_of, table.distinct(heading)[1])) - {""}


def mark_excluded(table: Table, heading: str, exclude: list[str]) -> None:
    """So that a fault in a well that is to be left out cannot stop the others from being read."""
    if exclude:
        keys = keys_of(pd.Series(spellings(table, heading)).ffill())
        table.unwanted = pd.Series(keys).isin(set(map(key_of, exclude))).to_numpy()


def keys_of(ids: "pd.Series[str]") -> NDArray[np.object_]:
    codes, values = pd.factorize(ids)
    return np.array([*map(key_of, values), None], object)[codes]


def near_misses(ids: Iterable[str], others: Iterable[str]) -> str:
    """A hint at ids that differ only in punctuation or leading zeros."""

    def loose(name: str) -> str:
        return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", key_of(name))

    known = {loose(name): name for name in others}
    pair = next(((name, known[loose(name)]) for name in ids if loose(name) in known), None)
    return "" if pair is None else f" (is {tidy(pair[0])!r} the same as {tidy(pair[1])!r}?)"


def name_wells(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Give `well` one name for each hole. Logs under one id that cover the same depths at two places are two holes."""
    spelling, written = pd.factorize(rows.well)
    tidied = np.array([_without_point(tidy(name)) for name in written], object)
    keys = np.array([key_of(name) for name in tidied], object)
    key = pd.factorize(keys)[0][spelling]
    start = next(role for role in ("top", "base", "depth", "z", "thickness", "x") if role in rows)
    place = rows.groupby(["x", "y"], sort=False, dropna=False).ngroup().to_numpy()
    parts = pd.DataFrame({"key": key, "place": place, "at": rows[start].to_numpy(), "spelling": spelling})
    hole = parts.assign(place=np.where(np.isin(key, _reused(parts)), place, 0)).groupby(["key", "place"], sort=False)
    codes = hole.ngroup().to_numpy()

    counts = parts.groupby([codes, spelling], sort=False).size().sort_values(ascending=False, kind="stable")
    _, commonest = np.unique(counts.index.get_level_values(0), return_index=True)
    usual = counts.index.get_level_values(1)[commonest]
    ids = tidied[usual].tolist()
    names = _told_apart(ids)
    well = pd.Categorical.from_codes(codes, pd.Index(names))
    variants = pd.Series(tidied[counts.index.get_level_values(1)])
    respelt = variants.groupby(counts.index.get_level_values(0).to_numpy()).nunique() > 1
    notes.by_well("Ids that differ only in letter case or spaces were merged", pd.Series(names)[respelt])
    notes.with_items(
        "An id stands for holes at different places, which were kept apart as {}.",
        [name for name, old in zip(names, ids, strict=True) if name != old],
    )
    return rows.assign(well=well, key=pd.Categorical(keys[usual]).take(codes))


def _reused(parts: pd.DataFrame) -> NDArray[np.intp]:
    """The keys with two places whose ranges of depth overlap. The places along one inclined hole follow each other."""
    ranges = parts.groupby(["key", "place"], sort=False)["at"].agg(["min", "max", "size"]).reset_index()
    ranges = ranges.sort_values(["key", "min", "max"])
    before = ranges.groupby("key")[["max", "size"]].shift()
    few = ranges.groupby("key")["size"].transform("size") <= 10
    # A single row at another place, inside a longer log, is a slip of the pen.
    slip = (ranges["size"] == 1) & (before["size"] > 1)
    return np.asarray(ranges.key[few & ~slip & (ranges["min"] <= before["max"])].unique())


def _told_apart(ids: list[str]) -> list[str]:
    taken, seen, names = set(ids), set(), []
    for name in ids:
        new, count = name, 1
        while new in seen or (new != name and new in taken):
            count += 1
            new = f"{name} ({count})"
        seen.add(new)
        names.append(new)
    return names


def without_excluded(rows: pd.DataFrame, exclude: list[str]) -> pd.DataFrame:
    if not exclude:
        return rows
    known = {key_of(name): name for name in rows.well.cat.categories}
    if unknown := [name for name in exclude if key_of(name) not in known]:
        raise InputError(f"exclude: no well is called {listed(unknown)}; choose from {listed(known.values())}.")
    unwanted = set(map(key_of, exclude))
    rows = rows[~rows.well.isin([name for name in rows.well.cat.categories if key_of(name) in unwanted])]
    if rows.empty:
        raise InputError("exclude names every well; leave at least one.")
    return rows
