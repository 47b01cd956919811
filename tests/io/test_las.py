"""LAS files: the datum of their depths, the hole's path, and rows that lasio would pour into the wrong curves."""

import numpy as np
import pytest

import lithomarkov as lm
from well_samples import CASES, LAS3, log, noted, rows


def las(items="EKB.M 100 :", curves=("DEPT.M", "LITH."), data="10 1\n11 1\n12 2\n13 2", version="WRAP. NO :"):
    well = "NULL. -999.25 :\nWELL. W1 :\nX.M 500000 :\nY.M 6000000 :"
    names = "\n".join(f"{curve} :" for curve in curves)
    return f"~V\nVERS. 2.0 :\n{version}\n~W\n{well}\n~C\n{names}\n~P\n{items}\n~A\n{data}\n"


@pytest.mark.parametrize(
    ("name", "top", "base"),
    [
        ("highland", 300.5, 49.5),
        ("dref_gl", 90.5, 86.5),
        ("apd", 95.5, 91.5),
        ("ekb_zero", 90.5, 86.5),
        ("tvd2", -49.75, -51.75),
        ("nounit_curve", 105 - 9.5 * 0.3048, 105 - 13.5 * 0.3048),
    ],
)
def test_where_a_log_lies(name, top, base):
    table = lm.read_wells(CASES / f"las_{name}.las").intervals
    assert (table.top.iloc[0], table.base.iloc[-1]) == pytest.approx((top, base))
    assert table.facies.iloc[0] == 1


@pytest.mark.parametrize(
    ("items", "ground"),
    [
        ("LMF. Drill Floor :|EKB.M 105 :|EDF.M 104 :|EGL.M 100 :", 104),
        ("LMF. G.L. :|DMF. KB :|EKB.M 105 :|EGL.M 100 :", 100),
        ("DREF. MSL :|EKB.M 105 :", 0),
        ("LMF. GL :|EKB.M 5 :|EGL.M 0 :", 5 - 5),
        ("PDAT. MSL :|EPD.M 0 :|APD.M 25 :|EGL.M -80 :", 25),
        ("PDAT. GROUND LEVEL :|EPD.M 0 :|APD.M 5 :|EGL.M 100 :", 105),
        ("EPD.FT 1000 :|APD.M 5 :|EKB.M 5 :", 309.8),
        ("LMF. GL :|PDAT. GL :|EPD.M 100 :|EKB.M 105 :", 100),
        ("EREF.M -999.25 :|EKB.M -9999 :|EGL.M 100 :", 100),
        ("EKB. 1000 ft :", 304.8),
        ("EKB.M 100,5 :", 100.5),
    ],
)
def test_the_header_says_where_depths_count_from(read, items, ground):
    assert read(las(items.replace("|", "\n")), "a.las").ground == {"W1": pytest.approx(ground)}


def test_a_datum_that_is_named_and_not_given_is_noted(read):
    assert noted(read(las("LMF. KB :\nEGL.M 100 :"), "a.las"), "kelly bushing", "EGL was taken")


def test_a_null_is_no_position(read):
    assert noted(read(las().replace("500000", "-999.25").replace("6000000", "-999.25"), "a.las"), "gives no position")


def test_the_unit_of_the_depths(read):
    assert log(read(las(curves=("DEPT.0.1IN", "LITH.")), "a.las"))[0][0] == pytest.approx(100 - 9.5 * 0.00254)
    with pytest.raises(lm.InputError, match="'DEPT' is in 'MS'"):
        read(las(curves=("DEPT.MS", "LITH.")), "a.las")


PATHS = {
    "angles": {"INC.DEG": lambda md: 60, "HAZI.DEG": lambda md: 90},
    "angles and TVD": {"DEVI.DEG": lambda md: 60, "AZIM.GON": lambda md: 100, "TVD.M": lambda md: md / 2},
    "offsets": {"DX.M": lambda md: md * 0.75**0.5, "DY.M": lambda md: 0, "TVDSS.M": lambda md: md / 2 - 100},
    "east and north": {"EAST.M": lambda md: md * 0.75**0.5, "NORTH.M": lambda md: 0, "TVD.M": lambda md: -md / 2},
    "positions": {"X.M": lambda md: 5e5 + md * 0.75**0.5, "Y.M": lambda md: 6e6, "SSTVD.M": lambda md: md / 2 - 100,
                  "Z.M": lambda md: 100 - md / 2},
}  # fmt: skip


@pytest.mark.parametrize("curves", PATHS.values(), ids=PATHS)
def test_curves_that_give_the_path_are_used(read, curves):
    depths = np.arange(10.0, 14)
    data = "\n".join(" ".join(str(value) for value in (md, *(f(md) for f in curves.values()), 1)) for md in depths)
    table = read(las(curves=("DEPT.M", *curves, "LITH."), data=data), "a.las").intervals
    assert table.top.tolist() == pytest.approx(100 - (depths - 0.5) / 2)
    assert (table.x - 5e5).tolist() == pytest.approx(depths * 0.75**0.5) and table.y.tolist() == pytest.approx(
        [6e6] * 4
    )


@pytest.mark.parametrize("name", ["las_wrapped.las", "las3_comma.las"])
def test_wrapped_rows_and_commas(name):
    assert lm.read_wells(CASES / name).intervals.facies.tolist() == [1, 1, 2, 2]


THREE = ("DEPT.M", "GR.", "LITH.")
SPELLINGS = {
    "wrapped": las(curves=THREE, data="10\n5 1\n11\n5\n1\n12\n5 2\n13\n5 2", version="WRAP. YES :"),
    "said to be wrapped": las(version="WRAP. YES :"),
    "tabs": las(curves=THREE, data="10\t\t1\n11\t5\t1\n12\t5\t2\n13\t5\t2", version="DLM. TAB :"),
    "run on": las(curves=THREE, data="10.0-999.25 1\n11.0 5 1\n# a remark\n\n12.0 5 2\n13.0 5 2"),
    "quoted text": las(curves=THREE, data="10 'a b' 1\n11 \"c d\" 1\n12 e 2\n13 f 2"),
    "decimal commas": las(data="10,0 1\n11,0 1\n12,0 2\n13,0 2"),
    "upward": las(data="13 2\n12 2\n11 1\n10 1"),
    "LAS 3 sections": las().replace("~C", "~Log_Definition").replace("~A", "~Log_Data | Log_Definition")
    + "~Core_Definition\nCORT.M :\n~Core_Data\n12\n",
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_of_the_rows(read, text):
    assert rows(read(text, "a.las")) == rows(read(las(), "b.las"))


def test_the_null_of_a_curve_of_text():
    assert log(lm.read_wells(CASES / "las_null_text.las")) == [(49.5, 48.5, "sand"), (46.5, 45.5, "clay")]


def test_files_that_were_joined(read):
    wells = lm.read_wells(CASES / "las_two_wells.las")
    assert wells.intervals.groupby("well").x.first().to_dict() == {"Kettle-1": 1000, "Kettle-2": 1500}
    text = las() + las(curves=THREE, data="10 5 3\n11 5 3").replace("500000", "500100")
    assert read(text.replace("W1", ""), "a.las").names == ["a 1", "a 2"]


def test_a_row_of_the_wrong_length_is_named(read):
    with pytest.raises(lm.InputError, match="line 19: the row has 2 values for 3 curves"):
        lm.read_wells(CASES / "las_short_rows.las")
    with pytest.raises(lm.InputError, match="line 16: the row has 3 values"):
        read(las(data="10 1\n11 1 7\n12 2"), "a.las")
    with pytest.raises(lm.InputError, match="line 18: the row has 2 values"):
        read(las(curves=THREE, data="10\n5 1\n11\n1\n12\n5 2\n13\n5 2", version="WRAP. YES :"), "a.las")


SURVEY = "~Inclinometry_Definition\nMD.M :\nAZIM.DEG :\nDEVI.DEG :\n~Inclinometry | Inclinometry_Definition\n"


def test_las_3_has_its_lithology_as_intervals(read):
    wells = read(LAS3, groups="descriptions")
    assert rows(wells) == [("W1", 1000, 2000, 50, 46, "clay"), ("W1", 1000, 2000, 46, 40, "sand")]
    assert log(read(LAS3))[0] == (50, 46, "Clay, grey, with sand") and noted(read(LAS3), "`sheet` to read 'Core'")
    assert log(read(LAS3, sheet="core")) == [(49, 48, "SH"), (45, 44, "SS")]


def test_las_3_curves_come_before_its_intervals(read):
    assert log(read(LAS3.replace("GR.API", "FACIES."))) == [(49.5, 48.5, 80), (48.5, 47.5, 40)]


def test_las_3_inclinometry_places_the_hole(read):
    last = read(LAS3 + SURVEY + "0,90,60\n10,90,60\n").intervals.iloc[-1]
    assert last.base == pytest.approx(45) and last.x == pytest.approx(1000 + 10 * 0.75**0.5, abs=0.5)


def test_las_3_tops_and_joined_files(read):
    tops = "~Tops_Definition\nTOPT.FT :\nTOPB.FT :\nTOPN. :\n~Tops_Data\n0,10,'Upper'\n10,20,Lower\n"
    first = LAS3.partition("~Log_Definition")[0] + tops
    wells = read(first + first.replace("W1", "W2").replace("X.M 1000", "X.M 1100"))
    assert wells.names == ["W1", "W2"] and log(wells)[:2] == [(50, 46.952, "Upper"), (46.952, 43.904, "Lower")]


def test_a_faulty_section_of_las_3_is_named_and_left_out(read):
    assert noted(read(LAS3.replace("5,6,SS", "5,6")), "section Core, line 25", "left out")


def test_the_paths_of_holes_do_not_hide_that_their_collars_are_in_degrees(read):
    first = LAS3.replace("X.M 1000", "LONG. 5.1").replace("Y.M 2000", "LATI. 52.1").replace("4, 10,", "4, 900,")
    first += SURVEY + "0,90,60\n900,90,60\n"
    with pytest.raises(lm.InputError, match=r"look like degrees \(x 5.1 to 5.2"):
        read(first + first.replace("W1", "W2").replace("5.1", "5.2"))
