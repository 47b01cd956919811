"""Which way is down, units, nulls and the choice of columns: small invented files, and others of each kind."""

import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from well_samples import CASES, EXPECTED, collars_and_logs, frame, log, noted, rows, workbook


def case(*names, **options):
    options |= {name: CASES / options[name] for name in ("collars", "surveys") if name in options}
    return lm.read_wells([CASES / name for name in names], **options)


def length(wells):
    return (wells.intervals.top - wells.intervals.base).sum()


def places(wells):
    return {well: (x, y) for well, x, y, *_ in reversed(rows(wells))}


def hole(headings, *intervals, ground=None, **options):
    table = pd.DataFrame(intervals, columns=headings).assign(
        well="A", x=500, y=700, facies=list("abcd")[: len(intervals)]
    )
    return lm.read_wells(table if ground is None else table.assign(ground=ground), **options)


def test_depths_below_the_datum():
    wells = case("tvd_below_datum.csv", top="TV_TOP_NAP", base="TV_BOTTOM_NAP")
    assert log(wells.select("W1")) == [(30, -400, "sand"), (-400, -950, "clay"), (-950, -1200, "chalk")]
    assert noted(wells, "below sea level", "`vertical`") and not noted(wells, "turned")


@pytest.mark.parametrize("ground", [None, 30])
@pytest.mark.parametrize(
    ("headings", "sign"),
    [
        (("Top TVDSS", "Base TVDSS"), 1),
        (("Top TVDSS", "Base TVDSS"), -1),
        (("From (m MSL)", "To (m MSL)"), 1),
        (("From (m MSL)", "To (m MSL)"), -1),
        (("top_elev", "base_elev"), 1),
        (("Top depth below sea level", "Base depth below sea level"), 1),
        (("top", "base"), 1),
    ],
)
def test_either_sign_from_the_datum(headings, sign, ground):
    wells = hole(headings, (sign * -30, sign * 400), (sign * 400, sign * 950), ground=ground)
    assert log(wells) == [(30, -400, "a"), (-400, -950, "b")]


def test_depths_below_the_datum_in_high_country_and_when_told():
    assert log(hole(("top", "base"), (-300, -250), (-250, -100))) == [(300, 250, "a"), (250, 100, "b")]
    assert log(hole(("top", "base"), (20, 30), ground=5, vertical="subsea")) == [(-20, -30, "a")]
    assert log(hole(["TVDSS"], [-300], [-299], ground=320)) == [(300.5, 299.5, "a"), (299.5, 298.5, "b")]
    assert log(hole(["Top (m NAP)"], [-30], [400], [950])) == [(30, -400, "a"), (-400, -950, "b")]


@pytest.mark.parametrize(("headings", "ground"), [(("from", "to"), 50), (("From elev", "To elev"), None)])
def test_beds_listed_from_their_bases_stay_upright(headings, ground):
    assert log(hole(headings, (30, 45), (45, 50), ground=ground)) == [(50, 45, "b"), (45, 30, "a")]


@pytest.mark.parametrize("headings", [("from", "to"), ("top depth", "base depth"), ("top",), ("top md",)])
def test_depths_near_the_ground_level_are_depths(headings):
    intervals = [(1500, 1520), (1520, 1550), (1550, 1560)]
    wells = hole(headings, *(one[: len(headings)] for one in intervals), ground=1600)
    assert log(wells)[:2] == [(100, 80, "a"), (80, 50, "b")]


def test_swapped_depths_are_asked_about():
    with pytest.raises(lm.InputError, match="swapped"):
        hole(("top depth", "base depth"), (2, 0), (5, 2))


def test_true_vertical_depths_outrank_those_along_the_hole():
    wells = hole(("top md", "base md", "top tvd", "base tvd"), (0, 10, 0, 8), (10, 20, 8, 13), ground=20)
    assert log(wells) == [(20, 12, "a"), (12, 7, "b")]


def test_a_hole_has_one_ground_level():
    wells = hole(("from", "to"), (0, 4), (4, 6), ground=[10, 11])
    assert log(wells) == [(10, 6, "a"), (6, 4, "b")] and noted(wells, "ground level changes", "'A'")


def test_a_direction_holds_for_its_section():
    table = case("ags_horn_intervals.ags").select("BH1").intervals
    assert table.base.min() == pytest.approx(20 - 50**0.5)
    assert table.x.tolist() == pytest.approx(530_000 + np.maximum(20 - (table.top + table.base) / 2, 0), abs=1e-4)


def test_doubtful_and_impossible_angles():
    assert noted(case("ags_dip_nine.ags"), "almost flat", "'B3'")
    wells = case("ags_bad_angle.ags")
    assert wells.names == ["B1", "B2"] and noted(wells, "250", "'B3'", "left out")
    assert case("ags_bad_angle.ags", exclude="B3").notes == []


def test_a_fault_in_an_excluded_well_does_no_harm():
    survey = pd.DataFrame({"well": "B 2", "depth": [0, 6], "azimuth": "east", "dip": 250})
    table = frame().astype({"base": object}).replace({6.0: "deep"})
    assert rows(lm.read_wells(table, surveys=survey, exclude="B 2")) == EXPECTED[:3]


def test_mixed_datums_are_named():
    assert noted(case("ags_fileA_national.ags", "ags_fileB_locz.ags"), "different datums", "LOCA_GL", "LOCA_LOCZ")
    tables = [
        frame()[:3].rename(columns={"ground": "Ground (NAVD88)"}),
        frame()[3:].rename(columns={"ground": "GL NGVD29"}),
    ]
    assert noted(lm.read_wells(tables), "different datums", "NAVD", "NGVD")


def test_millimetres():
    assert places(case("xy_in_mm.csv")) == {"A": (7, 9), "B": (42, 15)}
    assert log(case("ags_mm.ags").select("BH2")) == [(52, 48, 401)]


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("(mm)", 1e-3), ("_mm", 1e-3), (" in mm", 1e-3), (" [km]", 1e3), (" (in)", 0.0254), (" (inches)", 0.0254),
     (" (in feet)", 0.3048), (" (US survey feet)", 1200 / 3937), (" (yd)", 0.9144), (" (dm bgl)", 0.1)],
)  # fmt: skip
def test_a_stated_unit_is_converted(unit, metres):
    table = frame().assign(top=frame().top / metres, base=frame().base / metres, x=frame().x / metres)
    table = table.rename(columns={"top": f"top{unit}", "base": f"base{unit}", "x": f"x{unit}", "y": "y (m)"})
    assert rows(lm.read_wells(table.rename(columns={"ground": "ground (m)"}))) == EXPECTED


def test_a_ground_level_beside_millimetres_is_in_metres(read):
    wells = read("well,x,y,ground,top,base,facies\n,,,,mm,mm,\nA,5,7,10,0,1500,clay\n")
    assert rows(wells) == [("A", 5, 7, 10, 8.5, "clay")] and noted(wells, "'ground' states no unit")


def test_an_unknown_unit_is_refused(read):
    text = (CASES / "ags_mm.ags").read_text().replace('"mm"', '"cubit"')
    with pytest.raises(lm.InputError, match=r"'GEOL_TOP' is in 'cubit'.*`units`"):
        read(text)
    assert length(read(text, units="mm")) == 8
    with pytest.raises(lm.InputError, match="is in 'ms'"):
        hole(("top (ms)", "base (ms)"), (0, 1))


def test_nulls_are_no_facies():
    assert case("minus_nine.dat").facies == [20, 30] and noted(case("minus_nine.dat"), "'-9'", "no value")
    assert case("x_errors.xlsx").facies == ["clay", "sand"]
    for null in ("#DIV/0!", "#NAME?", "#BEZUG!", "Err:502", "1e+21", "-1.0E30", "-32768"):
        assert lm.read_wells(frame().replace({"NA": null})).facies == ["Lös", "sand"]
    for code in (-1, 999):
        wells = lm.read_wells(frame().assign(facies=[1, code, 2, 2, 1]))
        assert code in wells.facies and noted(wells, f"'{code}'", "`missing`")


def test_zeros_and_nines_for_a_position_or_a_level_are_named():
    assert noted(case("ags_zero_xy.ags"), "An x or a y of 0", "well 'B3'")
    assert noted(lm.read_wells(frame().assign(ground=[210] * 3 + [0] * 2)), "ground level of 0", "'B 2'")
    assert lm.read_wells(frame().assign(ground=[10] * 3 + [9999] * 2)).names == ["007"]
    assert lm.read_wells(frame().assign(x=[0] * 3 + [100] * 2, y=0)).notes == []


def test_an_end_with_an_unknown_heading_is_taken_or_asked_about():
    assert length(case("top_column_ignored.csv")) == 8
    apart = pd.read_csv(CASES / "top_column_ignored.csv").rename(columns={"BEGDEPTH": "Alku"})
    with pytest.raises(lm.InputError, match=r"'Alku' could be the top.*set `top`"):
        lm.read_wells(apart)
    assert length(lm.read_wells(apart, top="Alku")) == 8 and noted(lm.read_wells(apart, base="ENDDEPTH"), "'Alku'")
    for role in ("top", "base"):
        assert rows(lm.read_wells(frame().rename(columns={role: "Raja"}))) == EXPECTED
    assert rows(lm.read_wells(frame().rename(columns={"top": "Depth", "base": "Loppu"}))) == EXPECTED
    assert rows(lm.read_wells(frame().assign(Paksuus=frame().base - frame().top).drop(columns="base"))) == EXPECTED
    assert rows(lm.read_wells(frame().drop(columns="top").assign(nr=[1, 2, 3, 1, 2], water=9.5))) == EXPECTED


def test_the_base_is_the_column_that_meets_the_next_top():
    assert log(case("end_and_bottom.csv")) == [(2, 0, "clay"), (0, -4, "sand")]


def test_the_fuller_ground_column_is_taken_or_asked_about():
    assert case("two_ground_columns.csv").ground == {"A": 41, "B": 42, "C": 43}
    table = pd.read_csv(CASES / "two_ground_columns.csv").set_axis(
        ["hole", "x", "y", "Z", "GL", "from", "to", "lith"], axis=1
    )
    assert lm.read_wells(table).ground == {"A": 41, "B": 42, "C": 43}
    assert lm.read_wells(table[["hole", "from", "to", "lith"]], collars=table.iloc[:, :5]).names == list("ABC")
    with pytest.raises(lm.InputError, match=r"'Pad elev' for 3; set `ground`"):
        lm.read_wells(table.rename(columns={"Z": "Pad elev"}))


def test_the_column_that_both_tables_share_is_the_id():
    wells = case("unknown_id_logs.csv", collars="unknown_id_collars.csv")
    assert (places(wells), length(wells)) == ({"S1": (1000, 2000), "S2": (1200, 2100)}, 17)
    collars, logs = collars_and_logs()
    logs, collars = logs.rename(columns={"well": "Kairaus"}), collars.rename(columns={"well": "Kairaus"})
    assert rows(lm.read_wells(logs, collars=collars.rename(columns={"Kairaus": "Tunnus"}))) == EXPECTED
    assert rows(lm.read_wells(logs.assign(id=range(5)), collars=collars.assign(id=[0, 1]))) == EXPECTED
    with pytest.raises(lm.InputError, match=r"No column of .* holds the ids.*`well`"):
        lm.read_wells(logs.drop(columns="Kairaus")[:3], collars=collars)


@pytest.mark.parametrize("dropped", [[], ["ground"], ["ground", "from"], ["ground", "to"]])
def test_holes_without_a_known_id_are_not_merged(dropped):
    with pytest.raises(lm.InputError, match="set `well` to 'Kairaus'"):
        lm.read_wells(pd.read_csv(CASES / "unknown_id_error.csv").drop(columns=dropped))


def test_a_file_for_each_hole_finds_its_collar():
    wells = case("K1.csv", "K2.csv", collars="per_file_collars.csv")
    assert places(wells) == {"K1": (1000, 2000), "K2": (1200, 2100)} and not noted(wells, "without a log")
    Path("K3.csv").write_text("thickness,lithology\n1,peat\n")
    wells = lm.read_wells([CASES / "K1.csv", "K3.csv"], collars=CASES / "per_file_collars.csv")
    assert wells.names == ["K1"] and noted(wells, "without a collar", "'K3'")


def test_collars_join_on_another_id_and_a_survey_has_a_direction():
    assert places(case("known_id_logs.csv", collars="other_id_collars.csv")) == {"1": (1000, 2000), "2": (1200, 2100)}
    x, y = places(case("known_id_logs.csv", collars="other_id_collars.csv", surveys="survey_direction.csv"))["1"]
    assert np.degrees(np.arctan2(x - 1000, y - 2000)) == pytest.approx(120, abs=0.01)


def test_the_columns_of_collars_and_surveys_can_be_named():
    collars, logs = collars_and_logs()
    collars.set_axis(list("abcd"), axis=1).to_csv("collars.csv", index=False)
    logs.to_csv("logs.csv", index=False)
    Path("survey.csv").write_text("p,q,r,s\n007,0,100,30\n007,9,100,30\n")
    own = {"collar_columns": dict(zip(collars, "abcd", strict=True)), "collars": "collars.csv"}
    assert rows(lm.read_wells("logs.csv", **own)) == EXPECTED
    named = dict(zip(("well", "depth", "azimuth", "dip"), "pqrs", strict=True))
    assert log(lm.read_wells("logs.csv", **own, surveys="survey.csv", survey_columns=named))[0] == (10, 9.25, "Lös")
    with pytest.raises(lm.InputError, match="`survey_columns`"):
        lm.read_wells("logs.csv", **own, surveys="survey.csv")
    with pytest.raises(lm.InputError, match=r"no column 'e'; set `collar_columns\['x'\]`"):
        lm.read_wells("logs.csv", collars="collars.csv", collar_columns={"x": "e"})
    flags = [word for pair in own["collar_columns"].items() for word in ("--collar-column", "=".join(pair))]
    outcome = CliRunner().invoke(main, ["analyze", "logs.csv", "--collars", "collars.csv", *flags])
    assert outcome.exit_code == 0 and "x = 'b', y = 'c', ground = 'd'" in outcome.stderr


def test_the_field_widths_of_an_rdb_file_are_no_row():
    assert log(case("usgs_rdb.txt")) == [(0, -4, "CLAY"), (-4, -9, "SAND")]


@pytest.mark.parametrize(
    "spelt", [("-1:30:10.5", "52:10:05.2"), ("1°30'10.5\"W", "52°10'05.2\"N"), ("W 1 30 10,5", "N52 10.086667")]
)
def test_degrees_minutes_and_seconds(spelt):
    table = frame()[:1].assign(x=-1 - 30 / 60 - 10.5 / 3600, y=52 + 10 / 60 + 5.2 / 3600)
    right = pytest.approx(places(lm.read_wells(table, xy_units="degrees"))["007"], abs=0.01)
    assert places(lm.read_wells(table.assign(x=spelt[0], y=spelt[1]), xy_units="degrees"))["007"] == right
    assert places(case("ags_lat_lon.ags", xy_units="degrees"))["B1"] == right


def test_a_file_without_logs_does_not_stop_the_others():
    wells = case("ags_fileA_national.ags", "ags_fileD_lab.ags")
    assert wells.names == ["BH1", "BH2"] and noted(wells, "ags_fileD_lab.ags", "GEOL", "left out")
    Path("empty.csv").write_text("well,top,base,facies\n")
    assert noted(lm.read_wells([frame(), "empty.csv"]), "empty.csv", "left out")


@pytest.mark.parametrize("name", ["p_nested.parquet", "p_geo.parquet"])
def test_nested_and_geographic_parquet(name):
    assert rows(case(name))[1:] == [("A", 1000, 2000, 10, 7, "sand"), ("B", 1100, 2000, 13, 9, "sand")]


@pytest.mark.parametrize(
    "point",
    [
        lambda x, y, z: f"POINT Z ({x} {y} {z})",
        lambda x, y, z: struct.pack(">BI3d", 0, 1001, x, y, z),
        lambda x, y, z: struct.pack("<BII3d", 1, 0xA0000001, 27700, x, y, z).hex(),
        lambda x, y, z: {"x": x, "y": y, "z": z},
    ],
)
def test_point_geometry(point):
    table = frame()
    table["geom"] = list(map(point, table.pop("x"), table.pop("y"), table.pop("ground")))
    assert rows(lm.read_wells(table)) == EXPECTED


def test_geoparquet_in_degrees_is_not_taken_for_lengths():
    system = {"coordinate_system": {"axis": [{"unit": "degree"}]}}
    table = pq.read_table(CASES / "p_geo.parquet").drop(["geometry"])
    table = table.append_column("geometry", pa.array([struct.pack("<BI2d", 1, 1, x, 50) for x in (1, 1, 9)]))
    pq.write_table(
        table.replace_schema_metadata({"geo": json.dumps({"columns": {"geometry": {"crs": system}}})}), "a.parquet"
    )
    with pytest.raises(lm.InputError, match="look like degrees"):
        lm.read_wells("a.parquet")


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ((CASES / "not_a_table.xml").read_bytes(), "an XML document"),
        (b"<!DOCTYPE html>\n<html>", "an HTML page"),
        (b'{\n "type": "FeatureCollection"}', "a JSON"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"SQLite format 3\0", "an SQLite"),
        (b"PK\x03\x04logs.csvPK\x05\x06", "a zip archive"),
    ],
)
def test_a_refusal_says_what_kind_of_file_it_is(read, content, kind):
    with pytest.raises(lm.InputError, match=f"logs.csv is {kind}"):
        read(content)


def test_wells_show_how_they_were_read(read):
    collars, logs = collars_and_logs()
    logs = logs.rename(columns={"top": "From (ft)", "base": "To (ft)"}).assign(**{"<b>": "wet"})
    wells = read(workbook(Logs=logs, Holes=collars.assign(rig=1), About=pd.DataFrame({"a": ["b"]})), "a.xlsx")
    assert wells.reading == [
        "Logs in a.xlsx, sheet 'Logs': well = 'well', top = 'From (ft)' in ft, base = 'To (ft)' in ft, "
        "facies = 'facies'. Unused: '<b>'.",
        "Collars in a.xlsx, sheet 'Holes': well = 'well', x = 'x', y = 'y', ground = 'ground' in ft. Unused: 'rig'.",
        "Not used: a.xlsx, sheet 'About'.",
        "Each row is an interval, in depths below the ground: larger is deeper.",
        "Lengths are in ft.",
    ]
    assert wells.select("007").reading == wells.reading and "larger is deeper" in repr(wells)
    assert "Unused: &#x27;&lt;b&gt;&#x27;" in wells._repr_html_()


def test_many_codes_bring_a_pointer_to_groups_and_a_short_analysis():
    outcome = CliRunner().invoke(main, ["analyze", str(CASES / "many_codes.csv")])
    lines = outcome.output.splitlines()
    assert outcome.exit_code == 0 and "34 facies" in lines[0] and "--group" in lines[0] and len(lines) < 90


def test_labels_that_differ_in_typing_are_one_facies(read):
    labels = ["sand", "sand", "Sand.", "\uff53\uff41\uff4e\uff44", "1.5", "15"]
    wells = read("from,to,facies\n" + "".join(f"{at},{at + 1},{label}\n" for at, label in enumerate(labels)))
    assert wells.intervals.facies.tolist() == [*["sand"] * 4, "1.5", "15"]
    assert any("how they were typed" in note for note in wells.notes)


def test_a_joiner_stays_only_where_it_spells_a_word(read):
    persian = "\u0645\u0627\u0633\u0647\u200c\u0633\u0646\u06af"
    assert read(f"from,to,facies\n0,1,{persian}\n1,2,\u200dcl\u200cay\n").intervals.facies.tolist() == [persian, "clay"]


def test_field_widths_beside_an_added_column(read):
    wells = read("x\ty\tfrom\tto\tfacies\tremark\n8n\t8n\t5n\t5n\t9s\tseen\n1\t2\t0\t4\tclay\tseen\n")
    assert wells.intervals.base.tolist() == [-4]


def test_text_in_a_workbook_that_may_be_thousands_is_named(read):
    book = workbook(logs=pd.DataFrame({"x": ["1.250"], "y": 7, "from": 0, "to": 4, "facies": "clay"}))
    assert any("'x' were read as decimal points" in note for note in read(book, "a.xlsx").notes)
    settled = read(book, "a.xlsx", decimal=",")
    assert settled.intervals.x.tolist() == [1250] and not any("decimal" in note for note in settled.notes)
