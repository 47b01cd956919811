"""Excel workbooks (.xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence

import pandas as pd

from .._resources import in_bytes
from ..errors import InputError
from ._packed import check_table_memory, check_unpacked
from .table import Table, header_row, make_table

_MAX_ROWS = 1_048_576  # Excel's own.
_CHECKED_EVERY = 2**20  # Cells.
_DENSEST = 100  # Sheets pack about tenfold, as every cell states its own address.
_HARMLESS = 10**7  # Bytes.


def parse_workbook(content: bytes, name: str) -> list[Table]:
    """A table for each sheet. A formula gives the value that was last saved with it."""
    import openpyxl

    try:
        _check_sizes(zipfile.ZipFile(io.BytesIO(content)), name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets, cells = {}, 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Many writers declare wrong ones.
                sheets[sheet.title], cells = _filled_rows(sheet.iter_rows(values_only=True), name, cells)
    except (InputError, MemoryError):
        raise
    except Exception as cause:  # A damaged workbook raises whatever its zip, XML or cell parser does.
        raise InputError(f"{name} is not a readable workbook ({cause}); save it again as .xlsx or as CSV.") from None
    check_table_memory(cells, name)
    return [_table(rows, name, title) for title, rows in sheets.items() if rows]


def _check_sizes(archive: zipfile.ZipFile, name: str) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    unpacked = sum(member.file_size for member in archive.infolist())
    check_unpacked(unpacked, name)
    dense = [member for member in archive.infolist() if member.file_size > _DENSEST * member.compress_size]
    if (size := sum(member.file_size for member in dense)) > _HARMLESS:
        raise InputError(
            f"{name} has parts that unpack to {in_bytes(size)}, over {_DENSEST} times their size, which no table of "
            "data does; save the sheets that you need as CSV."
        )


def _filled_rows(rows: Iterable[Sequence[object]], name: str, cells: int) -> tuple[dict[int, Sequence[object]], int]:
    """The rows that hold anything, by number, and the count of cells in the workbook so far."""
    filled: dict[int, Sequence[object]] = {}
    width = checked = 0
    for number, row in enumerate(rows, 1):
        if number > _MAX_ROWS:
            raise InputError(f"{name} has a sheet of more than {_MAX_ROWS:,} rows, which Excel cannot; get a new copy.")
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
