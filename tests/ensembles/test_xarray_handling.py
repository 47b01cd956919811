"""After ordinary handling with xarray, a result gives the right answer or a refusal.

The truth is a Dataset that goes through the same steps, and whose cells hold their labels and their places.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov.ensembles.result import grid_of, make_result
from promised import FILES

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

LABELS = ["sand", "peat", "clay"]


def made(labels=LABELS, rotation=30, seed=0, nz=5):
    grid = lm.Grid(nx=4, ny=3, nz=nz, dx=10, dy=20, dz=0.5, origin=(531_000, 181_000, -7), rotation=rotation)
    cells = np.random.default_rng(seed).integers(len(labels), size=(3, *grid.shape), dtype=np.uint8)
    cells[:, -1, 0, 0] = lm.MISSING
    return make_result(cells, grid, labels)


def named(result, codes="facies"):
    """The label in each cell, by the rule that codes index `category`."""
    table = np.array([*result.category.values.astype(str), *[""] * 256], object)
    return result[codes].copy(data=table[result[codes].values])


def with_truth(result):
    east, north = (xr.DataArray(values, dims=("y", "x")) for values in grid_of(result).column_centres())
    columns = {"label": named(result), "east": east, "north": north, "up": result.z}
    truth = {name: values.variable.set_dims(result.facies.sizes).copy() for name, values in columns.items()}
    return result.assign({f"true_{name}": xr.Variable(one.dims, one.values) for name, one in truth.items()})


def joined(result, rotation, labels, **options):
    other = with_truth(made(labels, rotation, seed=1))
    return xr.concat([result, other], "realization", data_vars="minimal", join="outer", **options)


STEPS = {
    "sorted": lambda r: r.sortby("category"),
    "reversed facies": lambda r: r.isel(category=slice(None, None, -1)),
    "one facies": lambda r: r.sel(category="sand"),
    "two facies": lambda r: r.sel(category=["clay", "sand"]),
    "a further facies": lambda r: r.reindex(category=["gravel", *r.category.values]),
    "a table by facies": lambda r: r.assign(k=xr.DataArray([1, 2, 3], {"category": sorted(LABELS)})),
    "no attributes": lambda r: r.drop_attrs(),
    "no other coordinates": lambda r: r.reset_coords(drop=True),
    "a layer": lambda r: r.isel(z=-1),
    "a dropped layer": lambda r: r.isel(z=-1, drop=True),
    "a dropped row": lambda r: r.isel(y=1, drop=True),
    "a box": lambda r: r.isel(x=slice(1, None), y=slice(1, None)),
    "strided": lambda r: r.isel(x=slice(1, None, 2), z=slice(None, None, 2)),
    "upside down": lambda r: r.sortby("z", ascending=False),
    "the last": lambda r: r.isel(realization=-1),
    "the last, dropped": lambda r: r.isel(realization=-1, drop=True),
    "repeated": lambda r: r.isel(realization=[0, 1, 0]),
    "transposed": lambda r: r.transpose(*reversed(list(r.dims))),
    "squeezed": lambda r: r.squeeze(drop=True),
}


@st.composite
def handled(draw):
    rotation = draw(st.sampled_from([0, 30]))
    result = with_truth(made(rotation=rotation))
    if other := draw(st.sampled_from([None, None, LABELS, sorted(LABELS), ["sand", "gravel"]])):
        options = draw(st.sampled_from([{}, {"coords": "minimal", "compat": "override"}]))
        result = joined(result, rotation, other, **options)
    steps = draw(st.lists(st.sampled_from(sorted(STEPS)), max_size=3, unique=True))
    dropping = {"no other coordinates", "the last, dropped"}
    # With both gone nothing at all is left of the legend or the rotation.
    assume(not ("no attributes" in steps and dropping & set(steps)))
    # One realization of joined ensembles, with its legend dropped, looks like one of the first ensemble.
    assume(not (other and {"the last", "the last, dropped"} & set(steps) and dropping & set(steps)))
    for step in steps:
        try:
            result = STEPS[step](result)
        except (ValueError, KeyError, TypeError, pd.errors.InvalidIndexError):  # xarray itself refuses the step.
            assume(False)
    return result


def in_four_dimensions(array):
    dims = ("realization", "z", "y", "x")
    return (
        array.variable.set_dims([*(dim for dim in dims if dim not in array.dims), *array.dims]).transpose(*dims).values
    )


def check_summary(result, truth, _):
    summary = lm.summarize(result)
    active = truth["label"][0] != ""
    for label in summary.category.values:
        found = summary.probability.sel(category=label).values
        np.testing.assert_allclose(found[active], (truth["label"] == label).mean(axis=0)[active], rtol=1e-6)
    votes = (truth["label"] == named(summary, "most_likely").values).mean(axis=0)
    np.testing.assert_allclose(votes[active], summary.probability.max("category").values[active], rtol=1e-6)


def check_proportions(result, truth, _):
    found = lm.measures.proportions(result)
    for label in found.category.values:
        expected = [(cells == label).sum() / (cells != "").sum() for cells in truth["label"]]
        np.testing.assert_allclose(found.sel(category=label), expected)


def check_table(result, truth, folder):
    lm.write(result, folder / "cells.csv")
    table, active = pd.read_csv(folder / "cells.csv"), truth["label"] != ""
    assert table.facies.tolist() == truth["label"][active].tolist()
    for column, name in (("x", "east"), ("y", "north"), ("z", "up")):
        np.testing.assert_allclose(table[column], truth[name][active], rtol=0, atol=1e-4)
    assert len(active) == (table.realization.nunique() if "realization" in table else 1)


def check_store(result, truth, folder):
    lm.write(result, folder / "cells.nc")
    try:
        back = lm.read(folder / "cells.nc")
    except lm.InputError as refusal:
        pytest.fail(f"What was written cannot be read: {refusal}")
    np.testing.assert_array_equal(named(back), truth["label"])
    np.testing.assert_array_equal(back.z, truth["up"][0, :, 0, 0])
    check_table(back, truth, folder)


def check_points(result, truth, _):
    porosity = {"sand": 0.3, "peat": 0.8, "clay": 0.45, "gravel": 0.2}
    places = (truth[name][0].ravel() for name in ("east", "north", "up"))
    found = lm.look_up(lm.with_properties(result, {"porosity": porosity}), *places)
    labels = truth["label"].reshape(-1, found.sizes["point"])
    np.testing.assert_array_equal(named(found).values.reshape(labels.shape), labels)
    np.testing.assert_array_equal(found.porosity.values.ravel(), [porosity.get(one, np.nan) for one in labels.flat])


CHECKS = [check_summary, check_proportions, check_table, check_store, check_points]


def run_check(check, result, folder):
    truth = {name: in_four_dimensions(result[f"true_{name}"]) for name in ("label", "east", "north", "up")}
    check(result.drop_vars([f"true_{name}" for name in truth]), truth, folder)


@given(handled())
def test_any_handling_gives_the_right_answer_or_a_refusal(result):
    for check in CHECKS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                run_check(check, result, Path(folder))
            except lm.InputError:
                continue


@pytest.mark.parametrize(
    "step", ["sorted", "a further facies", "no attributes", "a layer", "strided", "repeated", "transposed", "joined"]
)
def test_what_loses_nothing_is_not_refused(step, tmp_path):
    result = with_truth(made())
    result = joined(result, 30, ["clay", "gravel"]) if step == "joined" else STEPS[step](result)
    for check in CHECKS:
        run_check(check, result, tmp_path)


@pytest.mark.parametrize("category", ["peat", ["peat"], ["sand", "peat"]])
def test_a_result_that_is_cut_to_some_facies_is_refused_and_replaces_nothing(category, tmp_path):
    with pytest.raises(lm.InputError, match=r"also hold .*'clay'.*summarize\(result\).sel"):
        lm.summarize(made().sel(category=category))
    for name in ("good.nc", "good.zarr"):
        lm.write(made(), tmp_path / name)
        with pytest.raises(lm.InputError, match="also hold"):
            lm.write(made().sel(category=category), tmp_path / name)
        with pytest.raises(lm.InputError, match="codes beyond them"):
            lm.write(made().assign_coords(category=["fine", "coarse"]), tmp_path / name)
        xr.testing.assert_identical(lm.read(tmp_path / name), made())


@pytest.mark.parametrize("category", ["clay", ["clay"], ["clay", "sand"], sorted(LABELS)])
def test_a_summary_may_be_cut_or_sorted(category, tmp_path):
    whole = lm.summarize(made())
    active = whole.most_likely.values != lm.MISSING
    lm.write(whole.sel(category=category), tmp_path / "a.nc")
    for summary in (whole.sel(category=category), lm.read(tmp_path / "a.nc")):
        lm.write(summary, tmp_path / "a.csv")
        table = pd.read_csv(tmp_path / "a.csv")
        assert table.most_likely.tolist() == named(whole, "most_likely").values[active].tolist()
        assert table.filter(like="probability").shape[1] == np.size(category)
        np.testing.assert_allclose(table.probability_clay, whole.probability.values[2][active], rtol=1e-6)
        drawn = lm.plot.probability(summary, "clay", z=-6.75).collections[0].get_array()
        np.testing.assert_array_equal(drawn, whole.probability[2, 0])


def test_a_summary_that_is_sorted_without_its_legend_is_refused(tmp_path):
    with pytest.raises(lm.InputError, match="lost its legend"):
        lm.write(lm.summarize(made()).drop_attrs().sortby("category"), tmp_path / "a.csv")


def test_facies_may_be_renamed_and_merged_by_hand():
    result, counts = made(), lm.measures.proportions(made()).values
    for labels in (["Sand", "Torf", "Ton"], ["clay", "sand", "peat"]):
        with pytest.warns(lm.InputWarning, match="given anew"):
            found = lm.measures.proportions(result.assign_coords(category=labels))
        np.testing.assert_array_equal(found.sel(category=labels), counts)
    merged = result.assign(facies=result.facies.where(result.facies != 2, 1)).assign_coords(category=["sand", "clay"])
    np.testing.assert_allclose(lm.measures.proportions(merged).sel(category="clay"), counts[:, 1:].sum(axis=1))


def test_the_meaning_travels_from_a_file_of_version_1(tmp_path):
    shutil.copy(FILES / "ensemble.nc", tmp_path)
    stored = lm.read(tmp_path / "ensemble.nc")
    found = lm.summarize(stored.sortby("category", ascending=False))
    xr.testing.assert_equal(found.probability.sortby("category").variable, lm.summarize(stored).probability.variable)
    with xr.open_dataset(tmp_path / "ensemble.nc") as plain, pytest.raises(lm.InputError, match=r"lithomarkov\.read"):
        lm.summarize(plain.sel(category="grès"))


def test_what_is_made_from_a_selection_describes_its_own_cells(tmp_path):
    part = made(rotation=0).isel(x=slice(1, None, 2), z=slice(2, None))
    lm.write(part, tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as stored:
        for attrs in (stored.attrs, lm.summarize(part).attrs):
            assert (attrs["dx"], attrs["dy"], list(attrs["origin"])) == (20, 20, [531_005, 181_000, -6])


def test_a_dropped_coordinate_is_refused_only_where_the_place_matters(tmp_path):
    layer = made().isel(z=4, drop=True)
    np.testing.assert_array_equal(lm.measures.volumes(layer).volume, lm.measures.volumes(made().isel(z=4)).volume)
    for call in (lambda: lm.write(layer, tmp_path / "a.nc"), lambda: lm.measures.proportion_curves(layer)):
        with pytest.raises(lm.InputError, match="coordinate z was dropped"):
            call()
    assert grid_of(made(nz=1).squeeze(drop=True)) == grid_of(made(nz=1))
    with pytest.raises(lm.InputError, match="dz was dropped"):
        lm.measures.volumes(made(nz=1).drop_attrs())


def test_repeated_realizations_each_reach_modflow():
    with pytest.warns(lm.InputWarning, match="numbered anew, from 0 to 5"):
        arrays = lm.to_modflow(xr.concat([made(), made(seed=1)], "realization"), {"k": [1, 2, 3]})
    assert arrays.realization.values.tolist() == list(range(6))
