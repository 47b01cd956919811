"""Every format, layout and untidy spelling of one site reads as the clean file does."""

import gzip
from pathlib import Path

import pandas as pd
import pytest

import lithomarkov as lm
from well_samples import AGS3, AGS4, CSV, EXPECTED, GSLIB, collars_and_logs, frame, las, log, noted, rows, workbook

HEADER, *LINES = CSV.splitlines(keepends=True)
UNTIDY = {
    "clean": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "Windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CSV.replace("\n", "\r").encode("mac_roman"),
    "DOS": CSV.encode("cp850") + b"\x1a",
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CSV.replace(",", "\t").replace(".", ","),
    "Excel's sep line": "sep=;\n" + CSV.replace(",", ";"),
    "thousands": CSV.replace("1000.5", '"1,000.5"').replace("2000", '"2,000"'),
    "title": "Site A, logged in 2024\n\n" + CSV,
    "padded title": "Site A,,,,,,\n,,,,,,\n" + CSV,
    "empty rows": CSV.replace("\n", "\n\n,,,,,,\n"),
    "trailing delimiters": CSV.replace("\n", ",\n"),
    "comments": "# exported\n" + HEADER + "# first hole\n" + "".join(LINES),
    "footer": CSV + "Checked by the client\n",
    "totals": CSV + "Total,5201.5,10100.5,55,8.25,23.25,\n",
    "padded with NULs": CSV.replace("NA", "NA\0\0"),
    "full-width digits": CSV.replace("1000.5", "\uff11\uff10\uff10\uff10\uff0e\uff15"),
    "repeated header": HEADER + "".join(LINES[:3]) + HEADER + "".join(LINES[3:]),
    "row of units": HEADER + ",m,m,m,m,m,\n" + "".join(LINES),
    "stray spaces": CSV.replace(",", " , ").replace("\n", "\u00a0\n"),
    "other headings": " Hole ID,EASTING,Northing (m),Ground Level (mOD),Depth From,Depth To,Lithology\n"
    + "".join(LINES),
    "unsorted": HEADER + "".join(LINES[index] for index in (2, 4, 0, 3, 1)),
    "ids given once": HEADER + "".join(line if ",0," in line else ",,,," + line.split(",", 4)[4] for line in LINES),
    "gzip": gzip.compress(CSV.encode()),
    "AGS4": AGS4,
    "AGS3": AGS3,
}


@pytest.mark.parametrize("content", UNTIDY.values(), ids=UNTIDY)
def test_an_untidy_file_reads_like_a_clean_one(read, content):
    assert rows(read(content)) == EXPECTED


@pytest.mark.parametrize("last", ["", "\n,,,,,,\n", "007,1000.5,2000,10,9,n/a,sand\n", HEADER, "Checked\n"])
def test_a_long_file_reads_like_a_short_one(read, last):
    others = "".join(f"{well:04},{well},5,10,0,1.25,NA\n" for well in range(1000, 10_000))
    assert rows(read(HEADER + others + "".join(LINES) + last))[-6:] == [("9999", 9999, 5, 10, 8.75, "NA"), *EXPECTED]


def test_a_clean_file_has_no_notes(read):
    wells = read(CSV)
    assert (wells.notes, wells.names, wells.ground) == ([], ["007", "B 2"], {"007": 10, "B 2": 12.5})


def test_a_guessed_code_page_is_reported_and_can_be_set(read):
    assert noted(read(CSV.encode("cp1252")), "cp1252", "Lös", "`encoding`")
    assert "глина" in read(CSV.replace("Lös", "глина").encode("cp1251"), encoding="cp1251").facies


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [("cp1251", "глина песок"), ("cp932", "シルト 砂礫"), ("gbk", "粉质黏土 细砂"), ("cp949", "점토 모래")],
)
def test_other_alphabets(read, encoding, labels):
    first, second = labels.split()
    assert {first, second} < set(read(CSV.replace("Lös", first).replace("sand", second).encode(encoding)).facies)


def test_a_letter_pasted_into_utf8(read):
    wells = read(CSV.encode().replace(b"NA", "Grès".encode("cp1252")))
    assert wells.facies == ["Grès", "Lös", "sand"] and noted(wells, "a few bytes")


def test_a_number_that_could_be_two_needs_the_decimal_mark(read):
    text = "well\tx\ty\ttop\tbase\tfacies\nA\t0\t0\t0\t1,250\tclay\n"
    with pytest.raises(lm.InputError, match=r"row 2: '1,250' in column 'base'.*`decimal`"):
        read(text)
    assert log(read(text, decimal=",")) == [(0, -1.25, "clay")]


LAYOUTS = {
    "elevations": lambda t: t.assign(top=t.ground - t.top, base=t.ground - t.base).drop(columns="ground"),
    "elevations beside the ground": lambda t: t.assign(top=t.ground - t.top, base=t.ground - t.base),
    "depths and elevations": lambda t: t.assign(top_elev=t.ground - t.top, base_elev=t.ground - t.base),
    "both, without the ground": lambda t: t.assign(top_elev=t.ground - t.top, base_elev=t.pop("ground") - t.base),
    "a miner's headings": lambda t: t.set_axis(["HoleID", "East", "North", "RL", "mFrom", "mTo", "Lith1"], axis=1),
    "negative depths": lambda t: t.assign(top=-t.top, base=-t.base),
    "bases only": lambda t: t.drop(columns="top"),
    "tops and total depth": lambda t: t.drop(columns="base").assign(TD=[9, 9, 9, 6, 6]),
    "thicknesses": lambda t: t.assign(thickness=t.base - t.top).drop(columns=["top", "base"]),
    "tops and thicknesses": lambda t: t.assign(thickness=t.base - t.top).drop(columns="base"),
    "indicators": lambda t: t.drop(columns="facies").join(pd.get_dummies(t.facies, dtype=int)),
    "true and false": lambda t: t.drop(columns="facies").join(pd.get_dummies(t.facies)),
    "ids in the index": lambda t: t.set_index("well"),
    "categories": lambda t: t.astype({"well": "category", "facies": "category"}),
    "nullable types": lambda t: t.convert_dtypes(),
    "a file for each well": lambda t: [part for _, part in t.groupby("well")],
    "feet": lambda t: t.assign(top=t.top / 0.3048, base=t.base / 0.3048).rename(
        columns={"top": "top (ft)", "base": "base_ft", "ground": "ground (m)"}
    ),
}


@pytest.mark.parametrize("change", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_intervals(change):
    assert rows(lm.read_wells(change(frame()))) == EXPECTED


def test_a_result_of_reading_reads_again():
    assert rows(lm.read_wells(lm.read_wells(frame()).intervals)) == EXPECTED


def test_tops_without_a_total_depth_lose_the_last_bed_aloud():
    wells = lm.read_wells(frame().drop(columns="base"))
    assert rows(wells) == [EXPECTED[index] for index in (0, 1, 3)]
    assert noted(wells, "last bed has no base", "'007'", "'B 2'")


def test_feet_stay_feet_unless_the_unit_is_given():
    table = frame().rename(columns={"top": "top (ft)", "base": "base (ft)"})
    assert rows(lm.read_wells(table)) == EXPECTED and noted(lm.read_wells(table), "Lengths are in ft")
    assert rows(lm.read_wells(table, units="ft"))[0][1:5] == pytest.approx([304.9524, 609.6, 3.048, 2.5908])
    assert rows(lm.read_wells(table, xy_units="m"))[0][1:5] == pytest.approx([1000.5, 2000, 3.048, 2.5908])


def test_collars_come_from_a_sheet_a_file_or_a_frame(read):
    collars, logs = collars_and_logs()
    assert rows(read(workbook(Notes=pd.DataFrame({"a": ["b"]}), Logs=logs, Holes=collars), "a.xlsx")) == EXPECTED
    assert rows(lm.read_wells("a.xlsx", sheet="logs", collars="Holes")) == EXPECTED
    collars.rename(columns={"well": "Name", "ground": "Z"}).to_csv("collars.csv", index=False)
    assert rows(lm.read_wells(logs, collars=Path("collars.csv"))) == EXPECTED
    assert rows(lm.read_wells([collars, logs])) == EXPECTED


def test_parquet(read):
    assert rows(read(frame().to_parquet(), "a.parquet")) == EXPECTED


def test_columns_can_be_named():
    table = frame().set_axis(list("abcdefg"), axis=1)
    with pytest.raises(lm.InputError, match="set `facies` to one of 'a', 'b'"):
        lm.read_wells(table)
    names = dict(zip(frame().columns, "ABCDEFG", strict=True))
    assert rows(lm.read_wells(table, **names)) == EXPECTED
    with pytest.raises(lm.InputError, match="no column 'bottom'; set `base`"):
        lm.read_wells(table, **names | {"base": "bottom"})


def test_gslib_points_with_codes_written_as_floats(read):
    wells = read(GSLIB, "a.dat")
    assert (wells.names, wells.facies) == (["3", "4"], [1, 2])
    assert log(wells) == [(5, 3, 1), (3, 2, 2), (5, 4, 2), (4, 3, 1)]


def test_points_on_a_map(read):
    wells = read("x,y,facies\n1.5,2.5,a\n7.5,2.5,b\n")
    assert rows(wells) == [("1", 1.5, 2.5, 1, 0, "a"), ("2", 7.5, 2.5, 1, 0, "b")] and noted(wells, "on a map")
    with pytest.raises(lm.InputError, match="recognised as a depth"):
        read("x,y,h,facies\n1.5,2.5,3,a\n7.5,2.5,4,b\n")


def test_the_indicator_points_of_tprogs(read):
    wells = read("t\n5\nx\ny\nz\nf1\nf2\n1 2 0.5 1 0\n1 2 1.5 0 1\n9 2 0.5 0 1\n9 2 1.5 0.4 0.6\n", "a.eas")
    assert log(wells) == [(2, 1, "f2"), (1, 0, "f1"), (1, 0, "f2")]
    assert noted(wells, "probabilities") and noted(wells, "each position is a well")


def test_las_files_give_their_names_and_positions():
    Path("a.las").write_text(las())
    Path("b.LAS").write_text(las(((1, 2), (1.5, -999.25), (2, 1)), well="B", x=1500))
    wells = lm.read_wells(sorted(Path().iterdir()))
    assert wells.intervals.groupby("well").x.first().to_dict() == {"007": 1000, "B": 1500}
    assert log(wells) == [(9.25, 8.25, 1), (8.25, 7.25, 2), (9.25, 8.75, 2), (8.25, 7.75, 1)]


def test_groups_merge_order_and_report():
    wells = lm.read_wells(frame(), groups={"soil": ["l*", "silt"], "aquifer": "SAND"})
    assert wells.facies == ["soil", "aquifer"] and len(wells.intervals) == 4
    assert noted(wells, "'NA'", "match no group")
    with pytest.raises(lm.InputError, match="'Lös', 'NA', 'sand'"):
        lm.read_wells(frame(), groups={"clay": "2*"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "headings only"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"save it as a plain \.xlsx"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (CSV.replace("4.25,9", "4.25,deep"), "row 4: 'deep' in column 'base'"),
        (CSV.replace("NA", "clay, silty, soft"), "row 3: there are more than the header's 7 cells"),
        (AGS4.partition('"GROUP","GEOL"')[0], "no rows in a GEOL group"),
    ],
)
def test_refusals_say_where(read, content, message):
    with pytest.raises(lm.InputError, match=message):
        read(content)
