"""Sorting the tables of the files into logs, collars and surveys."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby

import pandas as pd

from ..._files import PathLike
from ...errors import InputError, listed
from ..ags import no_geology
from ..table import NoRowsError, Table, tidy
from ..text import read_tables
from .columns import VERTICAL, candidates
from .degrees import read_minutes_and_seconds
from .facies import indicator_columns
from .geometry import read_points
from .headings import rank
from .las_sections import logs_and_surveys
from .notes import Notes
from .options import ANGLES, Options

Source = PathLike | pd.DataFrame


@dataclass
class Tables:
    """Tables that belong together: logs, with the collars and surveys of their holes."""

    logs: list[Table] = field(default_factory=list)
    collars: list[Table] = field(default_factory=list)
    surveys: list[Table] = field(default_factory=list)
    idle: list[Table] = field(default_factory=list)  # The other sheets of the logs' file.


def open_sources(
    source: Source | Iterable[Source],
    given: dict[str, Source | None],
    options: Options,
    notes: Notes,
    *,
    encoding: str | None,
    decimal: str | None,
) -> list[Tables]:
    """The tables of each file of logs. Collars and surveys in files by themselves serve all that have none."""
    texts = {options.named[role].casefold() for role in ("well", "facies", "stratum") if role in options.named}

    def is_length(heading: str) -> bool:
        roles = ("x", "y", "ground", *VERTICAL)
        return tidy(heading).casefold() not in texts and any(rank(heading, role) is not None for role in roles)

    def opened(one: Source, is_measure: Callable[[str], bool] = lambda _: False) -> list[Table]:
        tables = read_tables(one, encoding=encoding, decimal=decimal, is_measure=is_measure)
        for table in tables:
            if not _has(table, ["x"], options.of_collars):
                read_points(table)
            read_minutes_and_seconds(table, options)
        return tables

    files: list[list[Table]] = []
    empty = []
    for one in _several(source):
        try:
            tables = opened(one, is_length)
        except NoRowsError as cause:
            empty.append(cause)
            notes.add(f"{str(cause).rpartition(';')[0]}, and was left out.")
        else:
            files += _by_hole(tables, options)
    if not files:
        raise empty[0]
    apart = Tables()
    for kind, value in given.items():
        if value is None:
            continue
        sheets = [table for tables in files for table in tables if isinstance(value, str) and _is_sheet(table, value)]
        files = [[table for table in tables if table not in sheets] for tables in files]
        tables = sheets or opened(value)
        fitting = _is_collars if kind == "collars" else _is_surveys
        setattr(apart, kind, [table for table in tables if fitting(table, options)] or tables[:1])

    sorted_files = [_sorted(tables, options, notes) for tables in files]
    sites = [tables for tables in sorted_files if tables.logs]
    if not sites:
        sites = [_likeliest([table for tables in files for table in tables], options)]
    for kind in given:
        shared = [table for tables in sorted_files if not tables.logs for table in getattr(tables, kind)]
        for site in sites:
            others = getattr(apart, kind) or getattr(site, kind) or shared
            setattr(site, kind, [table for table in others if table not in site.logs])
    used = [table for site in sites for table in (*site.logs, *site.collars, *site.surveys)]
    for tables in files:
        if tables and not any(table in used for table in tables):
            lacks = "columns recognised as logs, collars or surveys"
            if tables[0].format == "AGS":
                lacks = "column of facies" if any(table.sheet == "GEOL" for table in tables) else "rows in a GEOL group"
            notes.add(f"{_file_of(tables[0])} has no {lacks}, and was left out.")
    for site in sites:
        site.idle = [table for tables in files if site.logs[0] in tables for table in tables if table not in used]
    for note in (note for table in used for note in table.notes):
        notes.add(note)
    return sites


def _by_hole(tables: list[Table], options: Options) -> list[list[Table]]:
    """A file that describes one hole after another is read as a file for each."""
    holes = [list(own) for _, own in groupby(tables, lambda table: table.hole)]
    if not str(tables[0].format).startswith("LAS"):
        return holes
    return [part for own in holes for part in logs_and_surveys(own, lambda table: _is_logs(table, options))]


def _file_of(table: Table) -> str:
    return table.name.removesuffix(f", group {table.sheet}")


def _several(source: Source | Iterable[Source]) -> list[Source]:
    if isinstance(source, str | os.PathLike | pd.DataFrame):
        return [source]
    if not isinstance(source, Iterable) or isinstance(source, dict | bytes) or hasattr(source, "read"):
        raise InputError(f"source is a {type(source).__name__}; give a path, several paths or a DataFrame.")
    if not (sources := list(source)):
        raise InputError("source is an empty list; give at least one path or DataFrame.")
    return sources


def _is_sheet(table: Table, name: str) -> bool:
    return table.sheet is not None and tidy(table.sheet).casefold() == tidy(name).casefold()


def _has(table: Table, roles: Iterable[str], options: Options) -> bool:
    return any(candidates(table, role, options) for role in roles)


def _is_logs(table: Table, options: Options) -> bool:
    if table.format == "AGS" and table.sheet != "GEOL":
        return False
    if options.sheet is not None and table.sheet is not None:
        return _is_sheet(table, options.sheet)
    return _has(table, VERTICAL, options) and (
        _has(table, ["facies"], options) or ("facies" not in options.named and bool(indicator_columns(table, options)))
    )


def _is_collars(table: Table, options: Options) -> bool:
    return _has(table, ["x", "ground"], options.of_collars)


def _is_surveys(table: Table, options: Options) -> bool:
    angles = _has(table, ["azimuth"], options.of_surveys) and _has(table, ANGLES, options.of_surveys)
    return angles and not _has(table, ["x"], options.of_collars)


def _sorted(tables: list[Table], options: Options, notes: Notes) -> Tables:
    logs = [table for table in tables if _is_logs(table, options)]
    # A sheet of collars may have an elevation and a `type` too, but has no intervals.
    logs = [table for table in logs if _has(table, ("top", "base", "thickness"), options)] or logs
    if len({tuple(heading.casefold() for heading in table.headings) for table in logs}) > 1:
        raise InputError(
            f"{listed(table.name for table in logs)} could each hold the logs; set `sheet` to the one meant."
        )
    if len(logs) > 1:
        notes.with_items("The sheets {} were all read as logs. Set `sheet` to read one.", [t.sheet for t in logs])
    rest = [table for table in tables if table not in logs]
    collars = [table for table in rest if _is_collars(table, options)]
    return Tables(logs, collars, [table for table in rest if _is_surveys(table, options)])


def _likeliest(tables: list[Table], options: Options) -> Tables:
    """The table that is nearest to being logs, so that the message can say which column it lacks."""
    if options.sheet is not None or not tables:
        sheets = [table.sheet for table in tables if table.sheet]
        raise InputError(
            f"There is no sheet of logs called {options.sheet!r}; set `sheet` to one of {listed(sheets, 30)}."
        )
    if all(table.format == "AGS" and table.sheet != "GEOL" for table in tables):
        raise no_geology(_file_of(tables[0]))

    def fit(table: Table) -> tuple[bool, int]:
        roles = ("facies", "top", "base", "thickness", "well")
        return not _is_surveys(table, options), sum(_has(table, [role], options) for role in roles)

    return Tables([max(tables, key=fit)])
