"""Tables in text whose cells are parted by a delimiter or by spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import Any

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .table import HEADER_SEARCH, Table, header_row, is_number, make_table, tidy

SPACES = " "
SAMPLE = 200_000  # Characters from which a text's layout is judged.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)  # A tie goes to the one that is least likely to stand inside a cell.

HeadingTest = Callable[[str], bool]


def parse_delimited(text: str, name: str, is_measure: HeadingTest) -> Table:
    sample = text if len(text) <= SAMPLE else text[:SAMPLE].rpartition("\n")[0]
    splits = {delimiter: _split(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(splits, key=lambda delimiter: _fit(splits[delimiter], delimiter))
    ends, rows = list(splits[delimiter]), list(splits[delimiter].values())
    if not rows:
        raise InputError(f"{name} holds no table; give a header and rows of data, as CSV or .xlsx.")
    header = _header(rows, delimiter)
    # Beside semicolons, 1.250 may be a thousand and more.
    measures = [delimiter != ";" and is_measure(heading) for heading in rows[header]]
    body = cells_after(text, name, ends[header], measures, delimiter)
    table = make_table(name, rows[header], body)
    table.usual_decimal = "," if delimiter == ";" else None
    return table


def _split(sample: str, delimiter: str) -> dict[int, list[str]]:
    """The first rows that are not empty, by the number of their last line."""
    if delimiter == SPACES:
        sample = "\n".join(line.strip() for line in sample.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in islice((row for row in reader if any(map(str.strip, row))), HEADER_SEARCH):
            rows[reader.line_num] = row[1:] if delimiter == SPACES and row[0] == "#" else row
    except csv.Error:
        pass  # An unclosed quote, under this delimiter: the rows before it are all the evidence.
    return rows


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in reversed(rows) if row and not row[0].startswith("#"))
    return max(widths, key=lambda width: (width > 1, widths[width]), default=0)


def _header(rows: list[list[str]], delimiter: str) -> int:
    width = _usual_width(rows)
    return header_row([row if len(row) == width or delimiter != SPACES else [] for row in rows])


def _fit(split: dict[int, list[str]], delimiter: str) -> tuple[bool, bool, float]:
    """Whether the header and the rows below it are split at all, whether that frees numbers, and how evenly."""
    rows = list(split.values())
    if not rows:
        return False, False, 0
    header, *body = rows[_header(rows, delimiter) :]
    split_rows = [row for row in body if len(row) > 1]
    if len(header) < 2 or 2 * len(split_rows) < len(body):
        return False, False, delimiter == "\t"
    with_numbers = sum(any(is_number(cell.strip()) for cell in row) for row in split_rows)
    even = sum(len(row) == len(header) for row in body) / max(len(body), 1)
    return True, 2 * with_numbers > len(body), even / 10 if delimiter == SPACES else max(even, 0.2)


def cells_after(text: str, name: str, skipped: int, measures: list[bool], delimiter: str) -> pd.DataFrame:
    """The cells after the first lines, as text: only then do `007` and `NA` survive."""
    width = len(measures)
    rest = "".join(text.split("\n", skipped)[skipped:])
    if "\n#" in rest or rest.startswith("#"):
        rest = re.sub(r"(?m)^#( .*|[^,;\t|\n]*)$", "", rest)
    # Trailing delimiters make rows longer than the header; those cells must be empty.
    longest = max(line.count(delimiter) + 1 for line in rest[:SAMPLE].split("\n"))
    spare = 0 if delimiter == SPACES else min(max(longest - width, 1), 20)
    # Short rows are padded, so a small file can make a vast table.
    check_table_memory((rest.count("\n") + 1) * (width + spare), name)
    is_plain = len(rest) > SAMPLE and (delimiter == "," or re.search(r"\d,\d", rest[:SAMPLE]) is None)
    try:
        body = _cells(rest, delimiter, [is_plain and measure for measure in measures] + [False] * spare)
    except (pd.errors.ParserError, UnicodeError) as cause:
        found = re.search(r"(line|row) (\d+)", str(cause))
        where = f", row {int(found[2]) + skipped - (found[1] == 'line')}" if found else ""
        fault = "a quote is never closed" if "EOF" in str(cause) else f"there are more than the header's {width} cells"
        raise InputError(f"{name}{where}: {fault}; put each cell that holds the delimiter in quotes.") from None
    body.index += skipped
    for column in body.columns[width:]:
        for row, cell in body[column][body[column].to_numpy() != ""].items():
            if tidy(cell):
                raise InputError(
                    f"{name}, row {row}: there are more than the header's {width} cells; "
                    "put each cell that holds the delimiter in quotes."
                )
    return body.drop(columns=body.columns[width:])


def _cells(lines: str, delimiter: str, as_floats: list[bool]) -> pd.DataFrame:
    empty: dict[Any, list[str]] = {column: [""] for column, numeric in enumerate(as_floats) if numeric}
    try:
        # A first line of full width keeps the parser from taking a longer row's first cells for an index.
        return pd.read_csv(
            io.BytesIO((delimiter.join("0" * len(as_floats)) + "\n").encode() + lines.encode()),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            header=None,
            dtype={column: float if numeric else object for column, numeric in enumerate(as_floats)},
            na_values=empty,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=f'{delimiter} "' in lines,
        ).iloc[1:]
    except ValueError:
        if not any(as_floats):
            raise
        return _cells(lines, delimiter, [False] * len(as_floats))  # Some cell is not a plain number.
