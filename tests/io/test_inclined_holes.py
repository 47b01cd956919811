import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data
from well_samples import AGS4, EXPECTED, collars_and_logs, frame, noted, rows, workbook


def survey(**angle):
    return pd.DataFrame({"well": "007", "depth": [0, 9], "azimuth": 90, **angle})


def check_60_degrees_east(wells):
    """Well 007 dips 60 degrees to the east, and B 2 is vertical."""
    table = wells.select("007").intervals
    assert wells.select("007").beds().base.tolist() == pytest.approx(10 - np.array([1.5, 4.25, 9]) * 0.75**0.5)
    assert table.x.tolist() == pytest.approx((1000.5 + (10 - (table.top + table.base) / 2) / 3**0.5).tolist())
    assert table.y.tolist() == pytest.approx([2000] * len(table))
    assert rows(wells.select("B 2")) == EXPECTED[3:]


@pytest.mark.parametrize("angle", [{"dip": -60}, {"dip": 60}, {"inclination": 30}, {"incl": -60}])
def test_every_convention_for_the_angle(angle):
    wells = lm.read_wells(frame(), surveys=survey(**angle))
    check_60_degrees_east(wells)
    assert noted(wells, "without a survey", "'B 2'")


def test_directions_in_a_sheet_beside_the_collars_or_in_ags(read):
    collars, logs = collars_and_logs()
    check_60_degrees_east(read(workbook(collar=collars, geology=logs, survey=survey(dip=-60)), "a.xlsx"))
    check_60_degrees_east(lm.read_wells(logs, collars=collars.assign(azimuth=[90, 0], dip=[-60, -90])))
    horn = '"GROUP","HORN"\n"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"\n'
    check_60_degrees_east(read(f'{AGS4}\n{horn}"DATA","007","0","9","90","60"\n', "a.ags"))


def test_angles_beside_the_logs_are_used_only_when_asked():
    table = frame().assign(azimuth=90, dip=[-60] * 3 + [-90] * 2)
    assert rows(lm.read_wells(table)) == EXPECTED and noted(lm.read_wells(table), "'dip' were not used", "`surveys`")
    check_60_degrees_east(lm.read_wells(table, surveys=table))


def test_an_inclined_hole_conditions_the_columns_that_it_crosses():
    wells = lm.read_wells(frame(), surveys=survey(inclination=45), angles="inclination").select("007")
    grid = lm.Grid(nx=3, nz=3, dx=2, dy=2, dz=2, origin=(1000.5, 1999, 4))
    cells = hard_data(wells, grid, wells.facies).cells[::-1, 0]
    assert [wells.facies[code] for code in cells.diagonal()] == ["Lös", "NA", "sand"]
    assert cells[0, 2] == cells[2, 0] == lm.MISSING


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (survey(dip=-120), "-120 in well '007'"),
        (survey(dip=-60).assign(well="7"), "is '7' the same as '007'"),
        (survey(), "'dip' or 'inclination'"),
        (survey(inclination=[0, 180]).assign(azimuth=0), "turns right round"),
    ],
)
def test_a_faulty_survey_is_refused(table, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_wells(frame(), surveys=table)
