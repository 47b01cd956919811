"""The column of stratigraphic units stays with its intervals."""

import pandas as pd
import pytest

import lithomarkov as lm
from well_samples import AGS4, CSV, las

LOGS = """well,x,y,ground,top,base,facies,Unit
A,0,0,10,4,9,clay,London Clay
A,0,0,10,0,2,sand,
A,0,0,10,2,4,clay,Alluvium
B,50,0,10,0,8,clay,london clay
B,50,0,10,3,4,sand,2.0
B,50,0,10,8,9,clay,London Clay
"""


def strata(wells):
    return list(wells.intervals[["top", "stratum"]].itertuples(index=False, name=None))


def test_strata_follow_sorting_overlaps_and_selection(read):
    wells = read(LOGS, stratum="unit")
    assert strata(wells.select("A")) == [(10, None), (8, "Alluvium"), (6, "London Clay")]
    assert strata(wells.select("B")) == [(10, "London Clay"), (7, "2"), (6, "London Clay"), (2, "London Clay")]
    assert strata(lm.Wells(wells.intervals.iloc[2::-1])) == strata(wells.select("A"))
    assert "stratum" not in wells.beds() and "stratum" not in read(LOGS).intervals


def test_strata_follow_an_inclined_hole(read):
    survey = pd.DataFrame({"well": ["A"], "depth": 0, "azimuth": 90, "dip": -30})
    table = read(LOGS, stratum="Unit", surveys=survey).select("A").intervals
    assert (table.top - table.base).groupby(table.stratum).sum().to_dict() == pytest.approx(
        {"Alluvium": 1, "London Clay": 2.5}
    )


def test_strata_of_samples_and_of_ags(read):
    text = las([(1, "1 7"), (2, "1 8"), (3, "1 -999.25")]).replace("FACIES. :", "FACIES. :\nZONE. :")
    assert strata(read(text, stratum="ZONE")) == [(9.5, "7"), (8.5, "8"), (7.5, None)]
    assert read(AGS4, stratum="GEOL_DESC").intervals.stratum.tolist() == ["Soft", "Firm, brown", "Dense", None, None]


def test_the_units_may_be_the_facies_too(read):
    table = read(CSV.replace("facies", "formation"), stratum="formation").intervals
    assert table.stratum.tolist() == table.facies.tolist()


def test_an_absent_column_is_named(read):
    with pytest.raises(lm.InputError, match="no column 'member'; set `stratum`"):
        read(LOGS, stratum="member")
