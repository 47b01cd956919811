""".xls, .ods, and the empty parts of sheets."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from lithomarkov.io.workbook.xlsx import xlsx_sheets
from well_samples import EXPECTED, collars_and_logs, frame, ods, rows, workbook, xls


def by_odfpy(**sheets):
    pytest.importorskip("odf")
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="odf") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return content.getvalue()


@pytest.mark.parametrize("saved", [xls, by_odfpy])
def test_logs_and_collars_on_two_sheets(read, saved):
    collars, logs = collars_and_logs()
    assert rows(read(saved(collars=collars, logs=logs))) == EXPECTED


def test_repeated_cells_and_comments_of_ods(read):
    def cell(inner, more=""):
        return f"<t:table-cell {more}>{inner}</t:table-cell>"

    def number(value, count=1):
        return cell("<x:p>rounded</x:p>", f'o:value-type="float" o:value="{value}" t:number-columns-repeated="{count}"')

    header = "".join(cell(f"<x:p>{name}</x:p>") for name in ("x", "y", "ground", "top", "remark", "base", "facies"))
    soil = cell("<o:annotation><x:p>Sure?</x:p></o:annotation><x:p>fine<x:s/><x:span>sa</x:span>nd</x:p>")
    rest = cell("", 't:number-columns-repeated="16377"')
    sheet = f"<t:table-row>{header}</t:table-row>"
    sheet += f"<t:table-row>{number(7.25, 3)}{number(0)}<t:covered-table-cell/>{number(2)}{soil}{rest}</t:table-row>"
    sheet += f'<t:table-row t:number-rows-repeated="1048574">{rest}</t:table-row>'
    assert rows(read(ods(sheet))) == [("logs", 7.25, 7.25, 7.25, 5.25, "fine sand")]


def test_empty_rows_are_passed_only_as_far_as_a_value(read):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook(logs=frame()))), io.BytesIO()
    book.active.move_range("A5:G6", rows=3000)
    book.active["A1048576"].number_format = "0.0"
    book.save(content)
    assert rows(read(content.getvalue())) == EXPECTED
    assert sum(1 for _, sheet in xlsx_sheets(content.getvalue(), zipfile.ZipFile(content)) for _ in sheet) < 5000
