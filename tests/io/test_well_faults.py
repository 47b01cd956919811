"""Faults that make other readers go wrong in silence, and the rule for each."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lithomarkov as lm
from well_samples import AGS4, CSV, EXPECTED, collars_and_logs, frame, las, log, noted, rows


def one_well(intervals, columns=("top", "base", "facies"), ground=0, **options):
    table = pd.DataFrame(intervals, columns=list(columns)).assign(well="A", x=500, y=700, ground=ground)
    return lm.read_wells(table, **options)


@pytest.mark.parametrize("headings", [("top", "base"), ("from", "to"), ("depth_top", "depth_base")])
def test_elevations_do_not_turn_a_log_upside_down(headings):
    wells = one_well([(50, 45, "clay"), (45, 30, "sand")], (*headings, "facies"), ground=50)
    assert log(wells) == [(50, 45, "clay"), (45, 30, "sand")]
    assert headings[0] == "top" or noted(wells, "elevations", "`vertical`")


@pytest.mark.parametrize("sign", [1, -1])
def test_depths_below_sea_level_of_either_sign(sign):
    wells = one_well([(sign * 2000, "a"), (sign * 2001, "b")], ("TVDSS", "facies"))
    assert log(wells) == [(-1999.5, -2000.5, "a"), (-2000.5, -2001.5, "b")]


def test_wells_that_run_opposite_ways_are_refused():
    table = frame()
    table.loc[3:, ["top", "base"]] = 12.5 - table.loc[3:, ["top", "base"]]
    with pytest.raises(lm.InputError, match=r"'007'.*'B 2'.*`vertical`"):
        lm.read_wells(table)


def test_one_interval_that_covers_others_shows_between_them():
    wells = one_well([(2, 3, "sand"), (0, 10, "clay"), (5, 6, "peat")])
    assert log(wells) == [(0, -2, "clay"), (-2, -3, "sand"), (-3, -5, "clay"), (-5, -6, "peat"), (-6, -10, "clay")]
    assert noted(wells, "overlap", "'A'")


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(1, 8), st.sampled_from("abc")), min_size=1, max_size=8))
def test_overlaps_follow_the_stated_rule(drawn):
    wells = one_well([(top, top + thickness, facies) for top, thickness, facies in drawn], vertical="depth")
    for depth in np.arange(20) + 0.5:
        covering = [one for one in drawn if one[0] < depth < one[0] + one[1]]
        winners = sorted(covering, key=lambda one: (-one[0], one[1]))[:1]
        assert [facies for top, base, facies in log(wells) if top > -depth > base] == [one[2] for one in winners]


def test_gaps_repeats_zero_thicknesses_and_turned_intervals_are_noted_by_well():
    intervals = [(0, 1, "a"), (0, 1, "a"), (1, 1, "c"), (2, 3, "b"), (4, 3, "a"), (4, 5, None), (5, 6, "b")]
    with pytest.warns(lm.InputWarning, match="Gaps"):
        wells = one_well(intervals)
    assert log(wells) == [(0, -1, "a"), (-2, -3, "b"), (-3, -4, "a"), (-5, -6, "b")]
    for kind in ("Gaps", "Repeated", "zero thickness", "wrong way round", "no facies"):
        assert noted(wells, kind, "'A'")


@pytest.mark.parametrize("order", [1, -1])
def test_samples_on_a_contact(order):
    samples = [(0, "clay"), (1, "clay"), *[(2, "clay"), (2, "sand")][::order], (3, "sand"), (4, "sand")]
    wells = one_well(samples, ("depth", "facies"), depth="depth")
    assert log(wells)[0][1:] == (-2, "clay") and len(log(wells)) == 2
    assert noted(wells, "contact")


def test_skipped_samples_stay_unlogged():
    wells = one_well([(z, "a") for z in (1, 2, 3, 4, 7, 8)], ("z", "facies"))
    assert log(wells) == [(8.5, 6.5, "a"), (4.5, 0.5, "a")]


def test_interpolated_codes_are_not_facies(read):
    wells = read(las(list(enumerate([1, 1, 1, 1.67, 2.33, 3, 3, 3], 1))), "a.las")
    assert wells.facies == [1, 3] and noted(wells, "1.67", "interpolated")


def test_a_whole_code_that_looks_interpolated_is_kept_and_reported(read):
    text = las(list(enumerate([1] * 15 + [2] + [3] * 15, 1)))
    assert noted(read(text, "a.las"), "The codes 2", "`missing`")
    assert read(text, "a.las", missing=2).facies == [1, 3]


@pytest.mark.parametrize("null", [-999.25, 999.25])
def test_a_depth_of_999_25_is_real(read, null):
    wells = read(las([(999, 1), (999.25, 2), (999.5, 1), (999.75, null)], null=null), "a.las")
    assert log(wells) == [(-988.875, -989.125, 1), (-989.125, -989.375, 2), (-989.375, -989.625, 1)]


def test_minus_999_25_is_an_elevation_among_its_like_and_a_null_elsewhere():
    assert len(log(one_well([(-999, "a"), (-999.25, "b"), (-999.5, "a")], ("z", "facies")))) == 3
    wells = one_well([(1, "a"), (2, "a"), (-999.25, "b")], ("z", "facies"))
    assert wells.facies == ["a"] and noted(wells, "-999.25", "no value")


@pytest.mark.parametrize("description", ["Firm\r\n\r\nbrown", 'With 6" cobbles', 'Called ""blue""\nclay'])
def test_line_breaks_and_quotes_in_an_ags_description(read, description):
    assert rows(read(AGS4.replace("Firm, brown", description), "a.ags")) == EXPECTED


def test_ids_that_differ_between_tables():
    collars, logs = collars_and_logs()
    assert rows(lm.read_wells(logs, collars=collars.assign(well=["007 ", "b2"]))) == EXPECTED
    with pytest.raises(lm.InputError, match="is '007' the same as '7'"):
        lm.read_wells(logs, collars=collars.assign(well=[7, 2]))
    wells = lm.read_wells(logs, collars=collars.assign(well=["007", "B-2"]))
    assert wells.names == ["007"] and noted(wells, "without a collar", "is 'B 2' the same as 'B-2'")


@pytest.mark.parametrize("label", ["n/a", "NA", "None", "null", "nan", "-", "007", "1E5"])
def test_no_label_is_taken_for_missing_or_for_a_number(read, label):
    assert label in read(CSV.replace("NA", label)).facies
    assert len(read(CSV.replace("NA", label), missing=label).facies) == 2


def test_ids_keep_their_zeros(read):
    assert read(CSV.replace("B 2", "7")).names == ["007", "7"]


def test_labels_that_differ_in_case_are_merged_aloud_or_kept(read):
    text = CSV.replace("Lös", "Sm").replace("NA", "SM")
    assert read(text).facies == ["Sm", "sand"] and noted(read(text), "'Sm', 'SM'", "merge_case")
    assert read(text, merge_case=False).facies == ["SM", "Sm", "sand"]


def test_shared_positions_and_reused_ids():
    wells = lm.read_wells(frame().assign(x=1000, y=2000))
    assert len(wells) == 2 and noted(wells, "share a position", "'007'", "'B 2'")
    wells = lm.read_wells(frame().assign(well="A"))
    assert wells.names == ["A", "A (2)"] and noted(wells, "different places")


def test_degrees_are_refused_or_projected():
    table = frame().assign(x=[9.0] * 3 + [9.00137] * 2, y=[48.0] * 3 + [48.00071] * 2)
    with pytest.raises(lm.InputError, match=r"'x', 'y' look like degrees.*xy_units"):
        lm.read_wells(table)
    wells = lm.read_wells(table, xy_units="degrees")
    assert rows(wells)[0][1:3] == pytest.approx((500_000, 5_316_300.2), abs=0.1) and noted(wells, "EPSG:32632")


def test_a_far_well_is_named_and_can_be_left_out():
    x = [359_000 + 40 * well for well in range(9)] + [35_900]
    table = pd.DataFrame({"well": list("ABCDEFGHIJ"), "x": x, "y": 4e5, "ground": 9, "top": 0, "base": 1, "facies": 1})
    assert noted(lm.read_wells(table), "Far from all others", "well 'J'", "`exclude`")
    assert lm.read_wells(table, exclude="J").notes == []


def test_a_real_choice_between_columns_is_the_users():
    table = frame().assign(lithology=list("aabbc"))
    with pytest.raises(lm.InputError, match=r"'facies', 'lithology' could each be the facies; set `facies`"):
        lm.read_wells(table)
    assert lm.read_wells(table, facies="lithology").facies == list("abc")
    assert rows(lm.read_wells(frame().assign(easting=frame().x))) == EXPECTED


def test_wells_print_as_a_table_and_text_stays_text():
    wells = lm.read_wells(frame().replace({"NA": "<b>\x1b[2J\nx", 4.25: 4.5}).assign(x=1000, y=2000))
    assert repr(wells).splitlines()[:7] == [
        "Wells: 2 wells, 5 intervals, length 15",
        "  x 1000 to 1000, y 2000 to 2000, z 1 to 12.5",
        "  facies         share  beds  mean thickness",
        "  sand           46.7%     2            3.50",
        "  Lös            33.3%     2            2.50",
        r"  <b>\x1b[2J\nx  20.0%     1            3.00",
        "  1 note, in full in .notes:",
    ]
    page = wells._repr_html_()
    assert r"<td>&lt;b&gt;\x1b[2J\nx</td><td>20.0%</td>" in page and "share a position" in page
