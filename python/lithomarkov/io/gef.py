"""GEF-BORE-Report, the older exchange format of Dutch and Belgian boreholes.

pygef is not used: it needs polars, and refuses a file that does not name its kind of report.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePath

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .table import NoRowsError, Table

_Header = dict[str, list[str]]  # From each keyword to the text of its lines.

_ENDS = {1: "top depth", 2: "base depth"}  # By the number of their quantity.
_SYSTEMS = {31000: "EPSG:28992", 32000: "EPSG:31370"}
_DATUMS = {31000: "NAP", 32000: "TAW", 32001: "TAW", 49000: "NN"}
_UNNAMED = "NBE"  # "Niet benoemd".


def is_gef(text: str) -> bool:
    return re.match(r"\s*#\s*GEFID", text, re.IGNORECASE) is not None


def parse_gef(text: str, name: str) -> list[Table]:
    """A table for each borehole. The standard has one to a file, but files get joined."""
    check_table_memory(len(text) // 5, name)
    starts = [found.start() for found in re.finditer(r"(?mi)^[ \t]*#[ \t]*GEFID", text)] or [0]
    tables, line = [], 1
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        line += text.count("\n", starts[number - 2] if number > 1 else 0, start)
        tables.append(_table(text[start:end], line, name if len(starts) == 1 else f"{name}, borehole {number}"))
        tables[-1].hole = number
    return tables


def _table(text: str, line: int, name: str) -> Table:
    if (end := re.search(r"(?mi)^[ \t]*#[ \t]*EOH.*\n?", text)) is None:
        raise InputError(f"{name} has no #EOH to end its header, so it is cut short; get a new copy.")
    header: _Header = defaultdict(list)
    for keyword, value in re.findall(r"(?m)^[ \t]*#[ \t]*(\w+)[ \t]*=(.*)", text[: end.start()]):
        header[keyword.upper()].append(value.strip())
    if re.search("CPT|DISS", " ".join(header["REPORTCODE"] + header["PROCEDURECODE"]), re.IGNORECASE):
        raise NoRowsError(f"{name} is a cone penetration test, not a borehole; give a GEF-BORE-Report.")
    try:
        return _described(_layers(text[end.end() :], line + text.count("\n", 0, end.end()), header, name), header)
    except InputError:
        raise
    except (ValueError, IndexError):
        raise InputError(
            f"{name}: #COLUMN, #COLUMNINFO, #COLUMNVOID, #XYID or #ZID lacks one of its numbers; correct the header."
        ) from None


def _fields(header: _Header, keyword: str) -> list[list[str]]:
    return [[field.strip() for field in text.rstrip(", ").split(",")] for text in header[keyword] if text]


def _layers(body: str, line: int, header: _Header, name: str) -> Table:
    columns = _fields(header, "COLUMNINFO")
    count = int(header["COLUMN"][0]) if header["COLUMN"] else len(columns)
    ends = {_ENDS[int(one[-1])]: one for one in columns if one[-1] in map(str, _ENDS)}
    if len(ends) < len(_ENDS):
        raise InputError(f"{name} has no #COLUMNINFO for the top and the base of a layer; give a GEF-BORE-Report.")
    voids = {int(column): float(value) for column, value, *_ in _fields(header, "COLUMNVOID")}
    rows, lines = [], []
    for offset, fields in _records(body, header):
        if len(fields) < count:
            raise InputError(
                f"{name}, line {line + offset}: {len(fields)} of the {count} columns are there; add the rest."
            )
        code, *remarks = fields[count:] or [""]
        depths = [_unless_void(fields[int(one[0]) - 1], voids.get(int(one[0]))) for one in ends.values()]
        rows.append([*depths, "" if code == _UNNAMED else code, ", ".join(filter(None, remarks))])
        lines.append(line + offset)
    frame = pd.DataFrame(rows, lines, [*ends, "soil code", "remarks"], dtype=object)
    return Table(name, frame, units={end: one[1] for end, one in ends.items()}, usual_decimal=".", format="GEF")


def _unless_void(text: str, void: float | None) -> str:
    return "" if re.fullmatch(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?", text) and float(text) == void else text


def _records(body: str, header: _Header) -> Iterator[tuple[int, list[str]]]:
    """The fields of each record, with the count of lines before it. Text in quotes may hold any separator."""
    between, ending = ("".join(header[key])[:1] for key in ("COLUMNSEPARATOR", "RECORDSEPARATOR"))
    ending = ending if ending and re.search(rf"(?m){re.escape(ending)}[ \t]*$", body) else "\n"
    marks, blank = re.escape((between or " \t") + ending), r"[ \t]*" if ending == "\n" else r"\s*"
    field = re.compile(rf"""{blank}(?:(['"])(.{{0,2000}}?)\1[ \t]*?(?=[{marks}]|\Z)|([^{marks}]*))([{marks}]|\Z)""")
    fields: list[str] = []
    line = position = 0
    for found in field.finditer(body):
        if not fields:
            start = found.start(1 if found[1] else 3)
            line, position = line + body.count("\n", position, start), start
        fields.append((found[2] or found[3] or "").strip())
        if found[4] in (ending, ""):
            if any(fields):
                yield line, fields
            fields = []


def _described(table: Table, header: _Header) -> Table:
    well = "".join(header["TESTID"][:1])
    table.add("well", well or PurePath(table.name).stem, origin="#TESTID" if well else "the file's name")
    for system, x, y, *_ in _fields(header, "XYID")[:1]:
        table.crs = _SYSTEMS.get(int(system))
        for axis, value in (("x", x), ("y", y)):
            table.add(axis, float(value), origin="#XYID")
        if table.crs is None and int(system):
            table.notes.append(f"{table.name}: the positions in the system {system} were taken as they are.")
    for datum, level, *_ in _fields(header, "ZID")[:1]:
        table.add("ground", float(level), f"m {_DATUMS.get(int(datum), '')}".strip(), origin="#ZID")
    return table
