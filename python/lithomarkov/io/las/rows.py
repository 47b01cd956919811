"""The ~A section of a LAS file: a row for each depth, with a value for each curve."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from .header import Header

_DELIMITERS = {"COMMA": ",", "TAB": "\t"}
_WORD = re.compile(r""""([^"]*)"|'([^']*)'|(\S+)""")
_RUN_ON = re.compile(r"(?<=\d)-(?=\d)")  # Fixed columns leave no space before a wide negative number.
_BROKEN_TEXT = re.compile(r'(?m)(?<=[, \t])"[^"\n,][^"]{0,5000}"(?=[ \t]*(,|$)).*')  # With the rest of its row.

_Row = tuple[int, list[str]]  # With the number of its line.


def read_rows(
    text: str, first_line: int, headings: list[str], header: Header, name: str, *, is_log: bool
) -> pd.DataFrame:
    """Columns of numbers or of text, indexed by line, with nothing where the file has its null."""
    width, delimiter = len(headings), _DELIMITERS.get(header.text("DLM").upper())
    text = text if is_log else _BROKEN_TEXT.sub(_on_one_line, text)
    lines = [
        (number, _values(line, delimiter, width))
        for number, line in enumerate(text.split("\n"), first_line)
        if line.strip(" \t,") and not line.lstrip().startswith("#")
    ]
    if lines and [word.upper() for word in lines[0][1]] == [heading.upper() for heading in headings]:
        del lines[0]
    rows = list(_unwrapped(lines, width)) if is_log and header.text("WRAP").upper().startswith("Y") else lines
    for number, values in rows:
        if len(values) != width:
            raise InputError(
                f"{name}, line {number}: the row has {len(values)} value{'s' * (len(values) != 1)} for {width} curves; "
                "give one for each curve, with the file's NULL where there is none, and text with spaces in quotes."
            )
    cells = np.array([values for _, values in rows], object).reshape(-1, width)
    nulls = [np.nan, *[header.null] * (width - 1)]  # A depth may be 999.25, whatever the null is.
    columns = {heading: _column(cells[:, index], nulls[index]) for index, heading in enumerate(headings)}
    return pd.DataFrame(columns, [number for number, _ in rows])


def _on_one_line(found: re.Match[str]) -> str:
    """The line breaks of a description go to the end of its row, so that later lines keep their numbers."""
    return found[0].replace("\n", " ") + "\n" * found[0].count("\n")


def _values(line: str, delimiter: str | None, width: int) -> list[str]:
    words = line.split()
    if delimiter is None and "," in line and len(words) != width and line.count(",") == width - 1:
        delimiter = ","
    if delimiter is not None and delimiter in line:
        with suppress(csv.Error):
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
            cells = [cell[1:-1] if cell[:1] == cell[-1:] == "'" else cell for cell in cells]
            return cells[:width] if not any(cells[width:]) else cells
    if '"' in line or "'" in line:
        return ["".join(parts) for parts in _WORD.findall(line)]
    if len(words) < width:
        return [part for word in words for part in (_RUN_ON.sub(" -", word).split() if "." in word else [word])]
    return words


def _unwrapped(lines: list[_Row], width: int) -> Iterator[_Row]:
    """Each row starts a line. Where its depth stands alone there, as the standard has it, a short row shows at once."""
    at = 0
    while at < len(lines):
        (number, values), at = lines[at], at + 1
        while len(values) < width and at < len(lines):
            following = lines[at][1]
            starts_row = len(lines[0][1]) == 1 and at + 1 < len(lines) and len(values) > 1 and len(following) == 1
            if len(values) + len(following) > width or (starts_row and len(lines[at + 1][1]) > 1):
                break
            values, at = values + following, at + 1
        yield number, values


def _column(cells: NDArray[np.object_], null: float) -> NDArray[Any]:
    codes, texts = pd.factorize(cells)
    numbers = np.array([_number(text) for text in texts], object)
    is_null = numbers == null
    if all(number is not None for number in numbers):
        return np.where(is_null, np.nan, numbers).astype(np.float64)[codes]
    return np.where(is_null, "", texts)[codes]


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".") or "nan") if "_" not in text else None
    except ValueError:
        return None
