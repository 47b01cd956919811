"""GEOEAS files are read as Fortran's list-directed input reads them."""

from pathlib import Path

import pytest

import lithomarkov as lm
from lithomarkov.io.text import read_table
from lithomarkov.io.tprogs.geoeas import read_columns
from well_samples import CASES, log, noted

HEADER, ROWS = "title\n5\nx\ny\nz\nsand\nclay\n", "10 20 0.5 1 0\n10 20 1.5 0 0\n"
SPELLINGS = {
    "plain": HEADER + ROWS,
    "a comment after the count": HEADER.replace("5", "5  columns, of which 2 are facies") + ROWS,
    "a slash after the count": HEADER.replace("5", "5/nvar") + ROWS,
    "a number as title": HEADER.replace("title", "1998") + ROWS,
    "numbers as title": HEADER.replace("title", "3 0.25 0.75") + ROWS,
    "no title": HEADER.replace("title", "") + ROWS,
    "commas": HEADER + ROWS.replace(" ", ","),
    "commas and spaces": HEADER + ROWS.replace(" ", ", "),
    "some commas": HEADER + "10,20 0.5, 1 0,\n10 ,20,1.5 0,0\n",
    "saved by a spreadsheet": HEADER.replace("\n", ",,,,\n") + ROWS.replace(" ", ","),
    "with semicolons": HEADER.replace("\n", ";;;;\n") + ROWS.replace(" ", ";").replace(".", ","),
    "decimal commas": HEADER + ROWS.replace(".", ","),
    "a name after the numbers": HEADER + ROWS.replace("\n", " MW 1/a\n"),
    "a name after commas": HEADER + ROWS.replace(" ", ",").replace("\n", ",O'Hare\n"),
    "a comment in one row": HEADER + ROWS.replace("1 0", "1 0 / checked"),
    "rows over two lines": HEADER + "10 20 0.5\n1 0\n10 20\n1.5 0\n0 MW1\n",
    "repeats and exponents": HEADER + "1.D1 +20. .5 1 0\n10 20 15E-1 2*0\n",
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling(text):
    Path("a.eas").write_text(text)
    assert read_columns(Path("a.eas"), range(1, 6), "").tolist() == [[10, 20, 0.5, 1, 0], [10, 20, 1.5, 0, 0]]
    assert read_table("a.eas").headings[:5] == ["x", "y", "z", "sand", "clay"]


def test_wells_with_a_comment_after_the_count():
    assert log(lm.read_wells(CASES / "gslib_comment.dat")) == [(3.5, 1.5, 2), (1.5, 0.5, 1)]


def test_rows_of_the_wrong_length_are_noted_and_shift_nothing(read):
    wells = read("t\n4\nx\ny\nz\nfacies\n0 0 1 1\n0 0 2\n0 0 3 2 7\n")
    assert log(wells) == [(3.5, 2.5, 2), (1.5, 0.5, 1)]
    assert noted(wells, "fewer", "line 8") and noted(wells, "more", "line 9")
    with pytest.raises(lm.InputError, match="row 7: there are more"):
        read("t\n4\nwell\nx\nz\nfacies\nMW 1 0 1 1\n")


def test_a_table_whose_row_starts_with_a_small_number_is_no_geoeas(read):
    assert read("well,x,y,top,base,facies\n2,0,0,0,1,a\nB,5,0,0,1,a\nC,9,0,0,1,b\n4,7,0,0,1,b\n").names == list("2BC4")
