"""From the sheets of a workbook to tables, within the limits on size."""

import io
import warnings
import zipfile
from collections.abc import Sequence

import pandas as pd

from ..._resources import in_bytes
from ...errors import InputError
from .._packed import check_table_memory, check_unpacked
from ..table import Table, header_row, make_table
from .ods import ods_sheets
from .rows import MAX_ROWS, Rows, Sheets
from .xls import xls_sheets
from .xlsx import xlsx_sheets

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHECKED_EVERY = 2**20  # Cells.
_DENSEST = 100  # Sheets pack about tenfold, as every cell states its own address.
_DENSEST_ODS = 300  # There no cell does.
_HARMLESS = 10**7  # Bytes.


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def parse_workbook(content: bytes, name: str) -> list[Table]:
    """A table for each sheet. A formula gives the value that was last saved with it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter here.
            sheets, cells = {}, 0
            for title, rows in _sheets(content, name):
                sheets[title], cells = _filled_rows(rows, name, cells)
    except (InputError, MemoryError):
        raise
    except Exception as cause:  # A damaged workbook raises whatever its zip, XML or cell parser does.
        raise InputError(f"{name} is not a readable workbook ({cause}); save it as a plain .xlsx or as CSV.") from None
    check_table_memory(cells, name)
    return [_table(rows, name, title) for title, rows in sheets.items() if rows]


def _sheets(content: bytes, name: str) -> Sheets:
    if content.startswith(_COMPOUND):
        return xls_sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    is_ods = "content.xml" in archive.namelist()
    _check_sizes(archive, name, _DENSEST_ODS if is_ods else _DENSEST)
    return ods_sheets(archive) if is_ods else xlsx_sheets(content, archive)


def _check_sizes(archive: zipfile.ZipFile, name: str, densest: int) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    unpacked = sum(member.file_size for member in archive.infolist())
    check_unpacked(unpacked, name)
    dense = [member for member in archive.infolist() if member.file_size > densest * member.compress_size]
    if (size := sum(member.file_size for member in dense)) > _HARMLESS:
        raise InputError(
            f"{name} has parts that unpack to {in_bytes(size)}, over {densest} times their size, which no table of "
            "data does; save the sheets that you need as CSV."
        )


def _filled_rows(rows: Rows, name: str, cells: int) -> tuple[dict[int, Sequence[object]], int]:
    """The rows that hold anything, by number, and the count of cells in the workbook so far."""
    filled: dict[int, Sequence[object]] = {}
    width = checked = 0
    for number, row in rows:
        if number > MAX_ROWS:
            raise InputError(f"{name} has a sheet of more than {MAX_ROWS:,} rows, which Excel cannot; get a new copy.")
        if row:
            width = max(width, len(row))
            if (spanned := cells + width * (len(filled) + 1)) > checked + _CHECKED_EVERY:
                check_table_memory(checked := spanned, name)
            if row.count(None) < len(row):
                filled[number] = row
            else:
                cells += len(row)
    return filled, cells + width * len(filled)


def _table(rows: dict[int, Sequence[object]], name: str, title: str) -> Table:
    width = max(map(len, rows.values()), default=0)
    cells = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows.values()]
    header = header_row(cells)
    body = pd.DataFrame(cells, list(rows), dtype=object).iloc[header + 1 :]
    return make_table(f"{name}, sheet {title!r}", cells[header], body, title)
