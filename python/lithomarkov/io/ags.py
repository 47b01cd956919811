"""AGS4 and AGS3, the formats of ground investigations.

python-ags4 is not used: it reads nothing from AGS3, and stops at a line break inside a description.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .table import NoRowsError, Table, unique_headings

_GROUPS = ("GEOL", "LOCA", "HOLE", "HORN")  # Strata; holes in AGS4 and in AGS3; orientations.
_AGS4_GROUP = re.compile(r'(?m)^ *"?GROUP"? *([,;\t]) *"?[A-Z0-9]{2,4}"?[,;\t "]*$')
_AGS4_RECORD = re.compile(r' *"?(GROUP|HEADING|UNIT|TYPE|DATA)"? *[,;\t]')
_AGS3_GROUP = re.compile(r'(?m)^ *"\*\*\??[A-Z0-9]{2,4}"')


@dataclass
class _Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: dict[int, list[str]] = field(default_factory=dict)


def is_ags(text: str) -> bool:
    start = text[:20_000]
    return bool((_AGS4_GROUP.search(start) and "HEADING" in start) or _AGS3_GROUP.search(start))


def parse_ags(text: str, name: str) -> list[Table]:
    """The groups that describe holes and their strata, each as a table named for it."""
    check_table_memory(text.count("\n") + text.count('"') // 2, name)
    found = _AGS4_GROUP.search(text[:20_000])
    groups = _ags4_groups(text, found[1]) if found else _ags3_groups(text)
    tables = [_table(group, name, title) for title, group in groups if title in _GROUPS and group.rows]
    if not tables:
        raise no_geology(name)
    return tables


def no_geology(name: str) -> NoRowsError:
    return NoRowsError(f"{name} has no rows in a GEOL group; use a file that logs the strata.")


def _ags4_groups(text: str, delimiter: str) -> list[tuple[str, _Group]]:
    records: dict[int, list[str]] = {}
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if _AGS4_RECORD.match(line):
            lines = records[number] = []
        if line.strip(f' "{delimiter}') or line.strip() == '"' or (line.strip() and _is_open(lines)):
            lines.append(line)
    groups = [("", _Group())]
    for number, lines in records.items():
        title, group = groups[-1]
        if title not in _GROUPS and "GROUP" not in lines[0][:10]:
            continue
        kind, *cells = _cells("\n".join(lines), delimiter)
        if kind.strip() == "GROUP":
            groups.append(("".join(cells[:1]).strip(), _Group()))
        elif kind.strip() == "HEADING":
            group.headings = cells
        elif kind.strip() == "UNIT":
            group.units = cells
        elif kind.strip() == "DATA":
            group.rows[number] = cells
    return groups


def _is_open(lines: list[str]) -> bool:
    return sum(line.count('"') for line in lines[-20:]) % 2 == 1


def _ags3_groups(text: str) -> list[tuple[str, _Group]]:
    groups = [("", _Group())]
    for number, record in _ags3_records(text):
        group = groups[-1][1]
        cells = _cells(record.removesuffix(","), ",")
        first = cells[0].strip()
        if first.startswith("**"):
            groups.append((first.lstrip("*?"), _Group()))
        elif first.startswith("*") and not group.rows:  # Headings wrap over several lines.
            group.headings += [cell.strip().lstrip("*?") for cell in cells]
        elif first == "<UNITS>":
            group.units = ["", *cells[1:]]
        elif first == "<CONT>" and group.rows:
            row = group.rows[next(reversed(group.rows))]
            row += [""] * (len(cells) - len(row))
            for position, cell in enumerate(cells[1:], 1):
                row[position] += cell
        elif group.units and not group.rows and len(group.units) < len(group.headings) > len(cells):
            group.units += cells
        else:
            group.rows[number] = cells
    return groups


def _ags3_records(text: str) -> Iterator[tuple[int, str]]:
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            lines.append(line.strip())
            if re.search(r'(?<!,)",?$|,"",?$', lines[-1]):
                yield number - len(lines) + 1, "\n".join(lines)
                lines = []
    if lines:
        yield number - len(lines) + 1, "\n".join(lines)


def _cells(record: str, delimiter: str) -> list[str]:
    record = record.strip()
    try:
        return next(csv.reader([record], delimiter=delimiter, skipinitialspace=True, strict=True), None) or [""]
    except csv.Error:  # A quote that was not doubled, as in 6" cobbles.
        return re.split(f'" *{delimiter} *"', record.removeprefix('"').removesuffix('"'))


def _table(group: _Group, name: str, title: str) -> Table:
    while group.headings and not group.headings[-1].strip():
        group.headings.pop()
    headings, width = unique_headings(group.headings), len(group.headings)
    for number, row in group.rows.items():
        if len(row) < width or any(map(str.strip, row[width:])):
            raise InputError(
                f"{name}, line {number}: the row has {len(row)} fields, and group {title} has {width} headings; "
                "mend its quotes and commas."
            )
    frame = pd.DataFrame([row[:width] for row in group.rows.values()], list(group.rows), headings, dtype=object)
    return Table(f"{name}, group {title}", frame, title, dict(zip(headings, group.units, strict=False)), format="AGS")
