"""The one way in for text and tables, so that an untidy file reads like a clean one."""

from pathlib import Path

import pandas as pd

from .._checks import one_of
from .._files import PathLike
from ..errors import InputError, listed, warn
from ._decoding import decode
from ._packed import read_bytes
from .ags import is_ags, parse_ags
from .bro import is_bro, parse_bro
from .delimited import HeadingTest, parse_delimited
from .gef import is_gef, parse_gef
from .geoeas import parse_geoeas
from .las import is_las, parse_las
from .other_formats import refuse_other_bytes, refuse_other_text
from .parquet import parse_parquet
from .table import NoRowsError, Table, make_table
from .workbook import is_workbook, parse_workbook

__all__ = ["Table", "read_table", "read_tables", "read_text"]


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
        raise NoRowsError(f"{name} is empty, or has headings only; give a table with a header and rows of data.")
    if decimal is not None:
        for table in tables:
            table.decimal = one_of(decimal, "decimal", (".", ","))
    return tables


def _from_frame(frame: pd.DataFrame) -> Table:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    return make_table("The DataFrame", list(frame.columns), frame.reset_index(drop=True))


def _from_bytes(content: bytes, name: str, encoding: str | None, is_measure: HeadingTest) -> list[Table]:
    refuse_other_bytes(content, name)
    if is_workbook(content):
        return parse_workbook(content, name)
    if content.startswith(b"PAR1"):
        return [parse_parquet(content, name)]
    text, notes = decode(content, name, encoding)
    if not text or text.isspace():
        return []
    if is_ags(text):
        tables = parse_ags(text, name)
    elif is_gef(text):
        tables = parse_gef(text, name)
    elif is_bro(text):
        tables = parse_bro(text, name)
    elif is_las(text):
        tables = parse_las(text, name)
    else:
        if (table := parse_geoeas(text, name, is_measure)) is None:
            refuse_other_text(text, name)
        tables = [table or parse_delimited(text, name, is_measure)]
    for table in tables:
        table.notes += notes
    return tables
