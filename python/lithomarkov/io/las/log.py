"""From the sections of a LAS file to a table for each well."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from ...errors import InputError
from .._packed import check_table_memory
from ..table import Table, unique_headings
from .datum import depth_reference
from .header import Header
from .rows import read_rows

_POSITION = {  # Header items, best first.
    ("x", "y"): (
        ("X", "XCOORD", "XCOO", "XWELL", "X_LOC", "XLOC", "EAST", "EASTING", "UTMX", "UTM_X"),
        ("Y", "YCOORD", "YCOO", "YWELL", "Y_LOC", "YLOC", "NORTH", "NORTHING", "UTMY", "UTM_Y"),
    ),
    ("longitude", "latitude"): (("LONG", "LON", "LONGITUDE"), ("LATI", "LAT", "LATITUDE")),
}
# The kinds of section, by their titles. LAS 3.0 also has others, such as ~Core_Data, whose titles hold an underscore.
_KINDS = {
    "V": r"v.*",
    "W": r"w[^_]*|well_info.*",
    "C": r"c[^_]*|curve_info.*|log_definition.*",
    "P": r"p[^_]*|parameter_info.*|log_parameter.*",
    "A": r"a[^_]*|ascii_.*|log_data.*",
}


@dataclass(frozen=True)
class _Section:
    title: str
    line: int  # The number of the line after the title.
    text: str

    @property
    def kind(self) -> str | None:
        return next((kind for kind, title in _KINDS.items() if re.fullmatch(title, self.title)), None)


def is_las(text: str) -> bool:
    return bool(re.search(r"(?mi)^[ \t]*~V", text[:20_000]) and re.search(r"(?mi)^[ \t]*~[CW]", text[:20_000]))


def parse_las(text: str, name: str) -> list[Table]:
    """The curves of each log, and as further columns its well's name and what its header says of the position."""
    check_table_memory(text.count("\n") + len(text) // 10, name)  # A value and its spaces take about 10 characters.
    logs, stem = list(_logs(text)), PurePath(name).stem
    if not logs:
        raise InputError(f"{name} has no ~A section, so it holds no log; export it again as LAS 2.0.")
    if len(logs) == 1:
        return [_table(*logs[0][1:], name, stem)]
    several = len({well for well, _, _ in logs}) > 1
    return [
        _table(header, data, f"{name}, log {number}", f"{stem} {well}" if several else stem)
        for number, (well, header, data) in enumerate(logs, 1)
    ]


def _sections(text: str) -> Iterator[_Section]:
    titles, line, position = list(re.finditer(r"(?m)^[ \t]*~[ \t]*(\w*).*\n?", text)), 1, 0
    for title, following in zip(titles, [*titles[1:], None], strict=True):
        line, position = line + text.count("\n", position, title.end()), title.end()
        yield _Section(title[1].lower(), line, text[position : following.start() if following else None])


def _logs(text: str) -> Iterator[tuple[int, dict[str, str], _Section]]:
    """Each section of rows, with the number of its well and the sections that describe it. Files may be joined."""
    header: dict[str, str] = {}
    well, has_rows = 1, False
    for section in _sections(text):
        if section.kind in ("V", "W") and has_rows:
            header, well, has_rows = {kind: header[kind] for kind in "VC" if kind in header}, well + 1, False
        if section.kind == "A":
            has_rows = True
            yield well, dict(header), section
        elif section.kind is not None:
            header[section.kind] = section.text


def _table(sections: dict[str, str], data: _Section, name: str, unnamed: str) -> Table:
    header = Header(sections, name)
    headings = unique_headings([mnemonic for mnemonic, _ in header.curves])
    if not headings:
        raise InputError(f"{name} names no curves; export it again as LAS 2.0.")
    frame = read_rows(data.text, data.line, headings, header, name)
    units = {heading: unit for heading, (_, unit) in zip(headings, header.curves, strict=True)}
    table = Table(name, frame, "LAS", units, decimal=".", format="LAS")
    of_range = next(filter(None, map(header.unit, ("STRT", "STOP", "STEP"))), "")
    units[headings[0]] = units[headings[0]].strip("_-") or of_range
    if of_range and of_range[0].lower() != units[headings[0]][0].lower():
        table.notes.append(
            f"{name}: the curve {headings[0]!r} is in {units[headings[0]]!r} and its range in {of_range!r}. The "
            "curve's unit was taken; correct the header if that is wrong."
        )

    def add(heading: str, value: str | float, unit: str, origin: str) -> None:
        frame[heading], units[heading], table.origins[heading] = value, unit, origin

    well, item = header.well_name()
    add("well", well or unnamed, "", f"the header's {item}" if well else "the file's name")
    for roles, mnemonics in _POSITION.items():
        found = {role: header.first(keys, angle=role != role[0]) for role, keys in zip(roles, mnemonics, strict=True)}
        if any(one is not None and one.value != 0 for one in found.values()):  # 0, 0 is what an empty form holds.
            for role, one in found.items():
                if one is not None:
                    add(f"header {role}", one.value, one.unit, f"the header's {one.mnemonic}")
    if (reference := depth_reference(header, name, table.notes)) is not None:
        add("header ground", reference.value, reference.unit, f"the header's {reference.mnemonic}")
    return table
