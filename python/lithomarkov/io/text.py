"""The one way in for text and tables, so that an untidy file reads like a clean one."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import one_of
from .._files import PathLike
from ..errors import InputError, listed, warn
from ._decoding import decode
from ._packed import check_table_memory, read_bytes
from .ags import is_ags, parse_ags
from .las import is_las, parse_las
from .parquet import parse_parquet
from .table import HEADER_SEARCH, Table, header_row, is_number, make_table, tidy
from .workbook import parse_workbook

__all__ = ["Table", "read_table", "read_tables", "read_text"]

_SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACES)  # A tie goes to the one that is least likely to stand inside a cell.
_SAMPLE = 200_000

HeadingTest = Callable[[str], bool]


def _never(_: str) -> bool:
    return False


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """The text of a file in any common encoding, gzipped or not, with lines that end in a line feed."""
    text, notes = decode(read_bytes(path), path, encoding)
    warn(notes)
    return text


def read_table(source: PathLike | pd.DataFrame, *, encoding: str | None = None, decimal: str | None = None) -> Table:
    """The only table of a file. Its notes are given as warnings."""
    tables = read_tables(source, encoding=encoding, decimal=decimal)
    if len(tables) > 1:
        raise InputError(f"{source} holds the tables {listed(t.sheet for t in tables)}; save the one meant by itself.")
    warn(tables[0].notes)
    return tables[0]


def read_tables(
    source: PathLike | pd.DataFrame,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    is_measure: HeadingTest = _never,
) -> list[Table]:
    """Every table with rows in a DataFrame or a file. The content tells the format, whatever the extension.

    `is_measure` tells the headings of columns whose spelling does not matter, which a long text gives faster as floats.
    """
    if isinstance(source, pd.DataFrame):
        name, tables = "The DataFrame", [_from_frame(source)]
    else:
        content = read_bytes(source)
        name = Path(source).name
        tables = _from_bytes(content, name, encoding, _never if decimal == "," else is_measure)
    tables = [table for table in tables if table.frame.size]
    if not tables:
        raise InputError(f"{name} is empty, or has headings only; give a table with a header and rows of data.")
    if decimal is not None:
        for table in tables:
            table.decimal = one_of(decimal, "decimal", (".", ","))
    return tables


def _from_frame(frame: pd.DataFrame) -> Table:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    return make_table("The DataFrame", list(frame.columns), frame.reset_index(drop=True))


def _from_bytes(content: bytes, name: str, encoding: str | None, is_measure: HeadingTest) -> list[Table]:
    if content.startswith(b"PK\x03\x04"):
        return parse_workbook(content, name)
    if content.startswith(b"PAR1"):
        return [parse_parquet(content, name)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file; save it as a plain .xlsx or as CSV.")
    text, notes = decode(content, name, encoding)
    if not text or text.isspace():
        return []
    if is_ags(text):
        tables = parse_ags(text, name)
    elif is_las(text):
        tables = [parse_las(text, name)]
    else:
        tables = [_parse_geoeas(text, name, is_measure) or _parse_delimited(text, name, is_measure)]
    for table in tables:
        table.notes += notes
    return tables


def _parse_geoeas(text: str, name: str, is_measure: HeadingTest) -> Table | None:
    """GSLIB's layout: a title, the number of columns, a line for each one's name, and the rows."""
    lines = text[:_SAMPLE].split("\n")
    for start, line in enumerate(lines[:10]):
        if found := re.fullmatch(r"\s*(\d{1,4})(\s+[-+\d.eE]+)*\s*", line, re.ASCII):
            count = int(found[1])
            filled = ((number, line) for number, line in enumerate(lines[start + 1 :], start + 2) if line.strip())
            names = list(islice(filled, count))
            if start and count and len(names) == count and not is_number(names[0][1].split()[0]):
                row = next(filled, (0, ""))[1]
                delimiter = "," if row.count(",") == count - 1 > 0 and len(row.split()) != count else _SPACES
                header = [heading for _, heading in names]
                body = _body(text, name, names[-1][0], list(map(is_measure, header)), delimiter)
                return make_table(name, header, body)
            break
    return None


def _parse_delimited(text: str, name: str, is_measure: HeadingTest) -> Table:
    sample = text if len(text) <= _SAMPLE else text[:_SAMPLE].rpartition("\n")[0]
    splits = {delimiter: _split(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = max(splits, key=lambda delimiter: _fit(splits[delimiter], delimiter))
    ends, rows = list(splits[delimiter]), list(splits[delimiter].values())
    if not rows:
        raise InputError(f"{name} holds no table; give a header and rows of data, as CSV or .xlsx.")
    header = _header(rows, delimiter)
    # Beside semicolons, 1.250 may be a thousand and more.
    measures = [delimiter != ";" and is_measure(heading) for heading in rows[header]]
    body = _body(text, name, ends[header], measures, delimiter)
    table = make_table(name, rows[header], body)
    table.usual_decimal = "," if delimiter == ";" else None
    return table


def _split(sample: str, delimiter: str) -> dict[int, list[str]]:
    """The first rows that are not empty, by the number of their last line."""
    if delimiter == _SPACES:
        sample = "\n".join(line.strip() for line in sample.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in islice((row for row in reader if any(map(str.strip, row))), HEADER_SEARCH):
            rows[reader.line_num] = row[1:] if delimiter == _SPACES and row[0] == "#" else row
    except csv.Error:
        pass  # An unclosed quote, under this delimiter: the rows before it are all the evidence.
    return rows


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in reversed(rows) if row and not row[0].startswith("#"))
    return max(widths, key=lambda width: (width > 1, widths[width]), default=0)


def _header(rows: list[list[str]], delimiter: str) -> int:
    width = _usual_width(rows)
    return header_row([row if len(row) == width or delimiter != _SPACES else [] for row in rows])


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
    return True, 2 * with_numbers > len(body), even / 10 if delimiter == _SPACES else max(even, 0.2)


def _body(text: str, name: str, skipped: int, measures: list[bool], delimiter: str) -> pd.DataFrame:
    """The cells after the first lines, as text: only then do `007` and `NA` survive."""
    width = len(measures)
    rest = "".join(text.split("\n", skipped)[skipped:])
    if "\n#" in rest or rest.startswith("#"):
        rest = re.sub(r"(?m)^#( .*|[^,;\t|\n]*)$", "", rest)
    # Trailing delimiters make rows longer than the header; those cells must be empty.
    longest = max(line.count(delimiter) + 1 for line in rest[:_SAMPLE].split("\n"))
    spare = 0 if delimiter == _SPACES else min(max(longest - width, 1), 20)
    # Short rows are padded, so a small file can make a vast table.
    check_table_memory((rest.count("\n") + 1) * (width + spare), name)
    is_plain = len(rest) > _SAMPLE and (delimiter == "," or re.search(r"\d,\d", rest[:_SAMPLE]) is None)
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
            sep=r"\s+" if delimiter == _SPACES else delimiter,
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
