"""Excel's workbooks since 2007."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from .rows import Rows, Sheets

_LONG_GAP = 1000  # Empty rows, after which it pays to find out whether any value follows.
_ROW_NUMBER = re.compile(rb"""<row\s[^>]*?\br=["'](\d+)""")


def xlsx_sheets(content: bytes, archive: zipfile.ZipFile) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    last_row = cache(lambda: _last_row(archive))
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Many writers declare wrong ones.
        yield sheet.title, _up_to(last_row, sheet.iter_rows(values_only=True))


def _up_to(last_row: Callable[[], float], rows: Iterable[Sequence[object]]) -> Rows:
    """Formatting a whole column leaves a million empty rows below the table."""
    filled = 0
    for number, row in enumerate(rows, 1):
        if row.count(None) < len(row):
            filled = number
        elif number - filled > _LONG_GAP and number > last_row():
            return
        yield number, row


def _last_row(archive: zipfile.ZipFile) -> float:
    """No sheet has a value below it."""
    last = 0.0
    for member in archive.namelist():
        xml = archive.read(member)
        if xml.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16, which cannot be searched so.
            return math.inf
        if b"sheetData" in xml and (value := max(xml.rfind(b"v>"), xml.rfind(b"is>"))) >= 0:
            row = _ROW_NUMBER.match(xml, max(xml.rfind(b"<row", 0, value), 0))
            last = max(last, int(row[1]) if row else math.inf)
    return last
