"""From the sections of a LAS file to a table for each well."""

import re
from itertools import count
from pathlib import PurePath

import pandas as pd

from ...errors import InputError
from .._packed import check_table_memory
from ..table import Table, unique_headings
from .datum import depth_reference
from .header import Header
from .rows import read_rows
from .sections import SURVEY_TITLE, Section, wells_of

_POSITION = {  # Header items, best first.
    ("x", "y"): (
        ("X", "XCOORD", "XCOO", "XWELL", "X_LOC", "XLOC", "EAST", "EASTING", "UTMX", "UTM_X"),
        ("Y", "YCOORD", "YCOO", "YWELL", "Y_LOC", "YLOC", "NORTH", "NORTHING", "UTMY", "UTM_Y"),
    ),
    ("longitude", "latitude"): (("LONG", "LON", "LONGITUDE"), ("LATI", "LAT", "LATITUDE")),
}


def is_las(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*~V", text[:20_000]) and re.search(r"(?mi)^[ \t]*~[CW]", text[:20_000]))


def parse_las(text: str, name: str) -> list[Table]:
    """The curves of each log and the other sets of LAS 3.0, each with its well's name and position as columns."""
    check_table_memory(text.count("\n") + len(text) // 10, name)  # A value and its spaces take about 10 characters.
    wells, stem = list(wells_of(text)), PurePath(name).stem
    runs = count(1) if sum(len(well.logs) for well in wells) > 1 else None
    tables: list[Table] = []
    for number, well in enumerate(wells, 1):
        unnamed, first, faults = f"{stem} {number}" if len(wells) > 1 else stem, len(tables), []
        for sections, data in well.logs:
            own = name if runs is None else f"{name}, log {next(runs)}"
            header = Header(sections, own)
            tables.append(_with_well(_curves(header, data, own), header, unnamed))
        for title, (definition, parts) in well.sets.items():
            own = f"{name}{f', well {number}' * (len(wells) > 1)}, section {title}"
            try:
                header = Header(well.header | {"C": definition}, own)
                tables.append(_with_well(_set(header, parts, own, title), header, unnamed))
            except InputError as fault:  # Most sets, such as tests and perforations, are never needed.
                faults.append(fault)
        if faults and len(tables) == first:
            raise faults[0]
        for table in tables[first:]:
            table.hole = number
            table.notes += [f"A section was left out. {fault}" for fault in faults]
    if not tables:
        raise InputError(f"{name} has no ~A section, so it holds no log; export it again as LAS 2.0.")
    return tables


def _units(header: Header, name: str) -> dict[str, str]:
    """By heading."""
    if not header.curves:
        raise InputError(f"{name} names no curves; export it again as LAS 2.0.")
    mnemonics, units = zip(*header.curves, strict=True)
    return dict(zip(unique_headings(mnemonics), units, strict=True))


def _set(header: Header, parts: list[Section], name: str, title: str) -> Table:
    units = _units(header, name)
    frame = pd.concat([read_rows(part.text, part.line, list(units), header, name, is_log=False) for part in parts])
    return Table(name, frame, title, units, decimal=".", format="LAS set")


def _curves(header: Header, data: Section, name: str) -> Table:
    units = _units(header, name)
    headings = list(units)
    frame = read_rows(data.text, data.line, headings, header, name, is_log=True)
    table = Table(name, frame, "LAS", units, decimal=".", format="LAS")
    of_range = next(filter(None, map(header.unit, ("STRT", "STOP", "STEP"))), "")
    units[headings[0]] = units[headings[0]].strip("_-") or of_range
    if of_range and of_range[0].lower() != units[headings[0]][0].lower():
        table.notes.append(
            f"{name}: the curve {headings[0]!r} is in {units[headings[0]]!r} and its range in {of_range!r}. The "
            "curve's unit was taken; correct the header if that is wrong."
        )
    return table


def _with_well(table: Table, header: Header, unnamed: str) -> Table:
    well, item = header.well_name()
    table.add("well", well or unnamed, origin=f"the header's {item}" if well else "the file's name")
    if table.format != "LAS" and SURVEY_TITLE.match(str(table.sheet)):  # With a position it would pass for collars.
        return table
    for roles, mnemonics in _POSITION.items():
        found = {role: header.first(keys, angle=role != role[0]) for role, keys in zip(roles, mnemonics, strict=True)}
        if any(one is not None and one.value != 0 for one in found.values()):  # 0, 0 is what an empty form holds.
            for role, one in found.items():
                if one is not None:
                    table.add(f"header {role}", one.value, one.unit, origin=f"the header's {one.mnemonic}")
    if (reference := depth_reference(header, table.name, table.notes)) is not None:
        table.add("header ground", reference.value, reference.unit, origin=f"the header's {reference.mnemonic}")
    return table
