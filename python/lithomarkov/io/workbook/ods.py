"""OpenDocument spreadsheets, as a stream: one element may stand for a million rows."""

import zipfile
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from xml.etree.ElementTree import Element, iterparse

from .rows import MAX_COLUMNS, Sheets

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)
_IS_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type", "error"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}


def ods_sheets(archive: zipfile.ZipFile) -> Sheets:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise ValueError("it is protected by a password")
    for title, rows in groupby(_filled_rows(archive), itemgetter(0)):
        yield title, ((number, cells) for _, number, cells in rows)


def _filled_rows(archive: zipfile.ZipFile) -> Iterator[tuple[str, int, list[object]]]:
    title, number, depth = "", 0, 0  # A table within a cell, such as a chart's, is no sheet.
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == f"{_TABLE}table":
                depth += 1 if event == "start" else -1
                if event == "start" and depth == 1:
                    title, number = element.get(f"{_TABLE}name", ""), 0
            elif element.tag == f"{_TABLE}table-row" and event == "end" and depth == 1:
                first, number = number + 1, number + _repeats(element, "rows")
                if cells := _cells(element):
                    yield from ((title, row, cells) for row in range(first, number + 1))
                element.clear()


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _cells(row: Element) -> list[object]:
    cells: list[object] = []
    end = 0
    for cell in row:
        start, end = end, end + _repeats(cell, "columns")
        if (value := _value(cell)) is not None:
            if end > MAX_COLUMNS:
                raise ValueError(f"a row has more than {MAX_COLUMNS:,} columns")
            cells += [None] * (start - len(cells)) + [value] * (end - start)
    return cells


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and _IS_ERROR not in cell.items():
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    # Only the cell's own paragraphs: a comment on it has some too.
    return "\n".join(map(_text, cell.findall(f"{_TEXT}p"))) or cell.get(f"{_OFFICE}string-value") or None


def _text(element: Element) -> str:
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return _SPACES.get(element.tag, "") + (element.text or "") + inner
