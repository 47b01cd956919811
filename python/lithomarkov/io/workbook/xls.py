"""Excel's workbooks up to 2003."""

import io
from typing import Any

from .rows import Sheets

_LAST_DAY = 2_957_000  # In the year 9999. A larger number is no date, whatever its format.


def xls_sheets(content: bytes) -> Sheets:
    import xlrd

    def value(cell: Any) -> object:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#N/A")
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE if 0 <= cell.value < _LAST_DAY:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.value == "" else cell.value

    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, on_demand=True, logfile=io.StringIO())
    for sheet in book:
        yield sheet.name, enumerate((list(map(value, row)) for row in sheet.get_rows()), 1)
