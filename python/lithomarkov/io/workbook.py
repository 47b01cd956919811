"""Excel workbooks (.xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence

import pandas as pd

from ..errors import InputError
from ._packed import check_table_cells, check_unpacked
from .table import Table, header_row, make_table

_MAX_ROWS = 1_048_576  # Excel's own.


def parse_workbook(content: bytes, name: str) -> list[Table]:
    """A table for each sheet. A formula gives the value that was last saved with it."""
    import openpyxl

    try:
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        check_unpacked(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()), name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets, cells = {}, 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Many writers declare wrong ones.
                sheets[sheet.title], cells = _filled_rows(sheet.iter_rows(values_only=True), name, cells)
    except InputError:
        raise
    except Exception as cause:  # A damaged workbook raises whatever its zip, XML or cell parser does.
        raise InputError(f"{name} is not a readable workbook ({cause}); save it again as .xlsx or as CSV.") from None
    return [_table(rows, name, title) for title, rows in sheets.items() if rows]


def _filled_rows(rows: Iterable[Sequence[object]], name: str, cells: int) -> tuple[dict[int, Sequence[object]], int]:
    """The rows that hold anything, by number, and the count of cells in the workbook so far."""
    filled: dict[int, Sequence[object]] = {}
    width = 0
    for number, row in enumerate(rows, 1):
        if number > _MAX_ROWS:
            raise InputError(f"{name} has a sheet of more than {_MAX_ROWS:,} rows, which Excel cannot; get a new copy.")
        if row:
            width = max(width, len(row))
            check_table_cells(cells + width * (len(filled) + 1), name)
            if row.count(None) < len(row):
                filled[number] = row
            else:
                cells += len(row)
    return filled, cells + width * len(filled)


def _table(rows: dict[int, Sequence[object]], name: str, title: str) -> Table:
    cells = list(rows.values())
    header = header_row(cells)
    body = pd.DataFrame(cells, list(rows), dtype=object).iloc[header + 1 :]
    return make_table(f"{name}, sheet {title!r}", cells[header], body, title)
