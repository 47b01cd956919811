"""GEF and BRO XML. The boreholes are synthetic."""

import re
from pathlib import Path

import pytest

import lithomarkov as lm
from well_samples import BRO, CASES, log, noted, rows

GEF = (CASES / "borehole.gef").read_text()
CPT = GEF.replace("#EOH", "#PROCEDURECODE= GEF-CPT-Report, 1, 1, 0\n#EOH")
IN_BRO = [(-1.5, -2, "made ground"), (-2, -4.5, "clay"), (-4.5, -8.5, "sand")]


@pytest.mark.parametrize(
    "text",
    [
        GEF,
        GEF.replace("\n", "\r\n").replace("=", " = ").replace("#TESTID", "#testid").replace("top, 1", "top, 1,"),
        GEF.replace("!\n1", "!1").replace("4.00;'Z", "\n4.00;'Z"),
        GEF.replace("';!", "';'GR';'puin; 's ochtends nat!';!"),
        GEF.replace(";!", "").replace("#RECORDSEPARATOR= !\n", ""),
        re.sub("#.*SEPARATOR.*\n", "", GEF).replace(";", "  ").replace("!", "'licht grijs'"),
        GEF.replace(";", ",").replace("'", ""),
        GEF.replace(".20", ",20"),
        GEF.replace("= 2\n", "= 3\n#COLUMNINFO= 3, %, lutum, 3\n#COLUMNVOID= 3, -1\n").replace("0;'", "0;;'"),
    ],
    ids=range(9),
)
def test_gef_however_it_is_written(read, text):
    ends = [(1.5, 0.3, "Kz1"), (0.3, -2.5, "Zs1"), (-2.5, -3.5, "Vm")]
    assert rows(wells := read(text)) == [("K1", 150100, 450200, *bed) for bed in ends]
    assert wells.crs == "EPSG:28992" and not wells.notes


def test_gef_voids_and_unnamed_layers(read):
    text = GEF.replace("#EOH", "#COLUMNVOID= 2, 99.0\n#EOH").replace("5.00", "99").replace("Kz1", "NBE")
    assert log(read(text, groups="nen5104")) == [(0.3, -2.5, "sand")]


def test_a_folder_of_dutch_files():
    files = {"a.gef": GEF + GEF.replace("K1", "K2").replace("150100", "150200"), "cpt.gef": CPT, "b.xml": BRO}
    for name, text in files.items():
        Path(name).write_text(text)
    wells = lm.read_wells(list(files), groups="nen5104")
    assert wells.names == ["K1", "K2", "BHR001"] and wells.facies == ["made ground", "peat", "clay", "sand"]
    assert noted(wells, "cpt.gef is a cone penetration test", "left out") and log(wells.select("BHR001")) == IN_BRO


@pytest.mark.parametrize(
    "text",
    [
        BRO,
        BRO.replace("<b:layer>", "<b:layer><b:Layer>").replace("</b:layer>", "</b:Layer></b:layer>"),
        BRO.replace("b:layer", "b:soilLayer").replace("geotechnicalSoilName", "standardSoilName"),
    ],
    ids=["BHR-GT", "BHR-G", "BHR-P"],
)
def test_bro(read, text):
    wells = read(text, groups="nen5104")
    assert rows(wells) == [("BHR001", 150000.5, 450000, *bed) for bed in IN_BRO] and not wells.notes


def test_of_two_descriptions_the_longer_counts(read):
    start, bed = "<b:descriptiveBoreholeLog>", "<b:layer><b:upperBoundary>{}</b:upperBoundary><b:lowerBoundary>{}"
    bed += "</b:lowerBoundary><b:soil><b:soilNameNEN5104>veen</b:soilNameNEN5104></b:soil></b:layer>"
    samples = f"{start}{bed.format(1, 2)}{bed.format(7, 8)}</b:descriptiveBoreholeLog>"
    wells = read(BRO.replace(start, samples + start), groups="nen5104")
    assert log(wells) == [*IN_BRO, (-8.5, -9.5, "peat")] and noted(wells, "twice")


def test_a_hole_in_degrees_joins_those_on_the_national_grid():
    # The origin of the Dutch grid, at Amersfoort.
    Path("a.xml").write_text(BRO.replace("28992", "4258").replace("150000.5 450000", "52.15517 5.38721"))
    wells = lm.read_wells(["a.xml", CASES / "borehole.gef"])
    assert rows(wells)[0][1:3] == pytest.approx((155_000, 463_000), abs=2) and noted(wells, "EPSG:4258", "BHR001")
    assert lm.read_wells("a.xml").crs == "EPSG:32631"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CPT, "cone penetration test"),
        (GEF.partition("#EOH")[0], "no #EOH"),
        (GEF.replace("1.20;4.00;'Zs1';", "1.20"), "line 12: 1 of the 2 columns"),
        (GEF.replace("4.00;5.00", "4.00;diep"), "row 13: 'diep'"),
        (GEF.replace(", 450200", ""), "#XYID"),
        (BRO[:900], "not sound XML"),
        (BRO.replace("b:layer", "b:other"), "describes no layers"),
        (BRO.replace(">7<", ">diep<"), "'diep'"),
        (BRO.replace("?>", '?><!DOCTYPE a [<!ENTITY e "e">]>'), "DOCTYPE"),
    ],
    ids=range(9),
)
def test_refusals(read, text, message):
    with pytest.raises(lm.InputError, match=message):
        read(text)
