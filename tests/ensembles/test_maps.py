import numpy as np
import pytest
import xarray as xr

import lithomarkov as lm
from layered_site import UNITS, layered
from lithomarkov.ensembles import mapping
from lithomarkov.ensembles.result import make_result, with_unit_bases

RESULT = layered()


def test_one_column_by_hand():
    # From the bottom up, in cells of 2, under a ground at 18.
    logs = [[1, 0, 1, 0, 255], [0, 0, 0, 0, 255], [0, 1, 1, 1, 255]]
    cells = np.array(logs, np.uint8)[..., None, None]
    found = lm.maps(make_result(cells, lm.Grid(nx=1, nz=5, dz=2, origin=(0, 0, 10)), ["clay", "sand"]), "sand")
    assert found.presence.dims == ("y", "x")
    assert {name: array.item() for name, array in found.items()} == pytest.approx(
        {"presence": 2 / 3}
        | {"thickness_p10": 0.8, "thickness_p50": 4, "thickness_p90": 5.6}
        | {"depth_p10": 0.2, "depth_p50": 1, "depth_p90": 1.8}
        | {"top_p10": 16.2, "top_p50": 17, "top_p90": 17.8}
    )


def test_units_go_by_their_surfaces_also_below_the_grid():
    # The cells end at 4, and the true ground, where the absent fill has its base, is at 3.7.
    result = make_result(np.zeros((1, 4, 1, 2), np.uint8), lm.Grid(nx=2, nz=4), ["soil"])
    bases = np.array([[3.7, 2.6], [-1.5, 2.6], [np.nan, np.nan]]).reshape(1, 3, 1, 2)
    fill, clay, rock = (lm.maps(with_unit_bases(result, ["a", "b", "c"], bases), name).squeeze() for name in "abc")
    assert (fill.presence.values.tolist(), clay.presence.values.tolist()) == ([0, 1], [1, 0])
    np.testing.assert_allclose([clay.thickness_p50, clay.depth_p50], [[5.5, 0], [0, np.nan]])
    np.testing.assert_allclose([rock.depth_p50, rock.thickness_p50], [[5.5, 1.4], [0, 2.6]])


def test_a_name_of_both_is_the_facies_with_a_note():
    with pytest.warns(lm.InputWarning, match="'clay' is taken for the facies"):
        found = lm.maps(RESULT, "clay")
    xr.testing.assert_identical(found, lm.maps(RESULT.drop_dims("unit"), "clay"))


def test_strips_stores_and_selections_give_the_same(tmp_path, monkeypatch):
    whole, bases = lm.maps(RESULT, "sand", unit="alluvium"), lm.surfaces(RESULT)
    part = RESULT.isel(x=slice(2, 9), y=3).sortby("category")
    xr.testing.assert_equal(lm.maps(part, "sand", unit="alluvium"), whole.isel(x=slice(2, 9), y=[3]))
    lm.write(RESULT, tmp_path / "site.nc")
    monkeypatch.setattr(mapping, "_VALUES_AT_ONCE", 1500)
    xr.testing.assert_equal(lm.maps(lm.read(tmp_path / "site.nc"), "sand", unit="alluvium"), whole)
    xr.testing.assert_equal(lm.surfaces(lm.read(tmp_path / "site.nc")), bases)


def test_surfaces_are_the_percentiles_of_the_bases():
    found = lm.surfaces(RESULT)
    assert found.unit.values.tolist() == UNITS[:-1]
    np.testing.assert_allclose(found.base_p90[1:], np.percentile(RESULT.unit_base[:, 1:3], 90, axis=0))
    np.testing.assert_array_equal(found.ground[0, [0, -1]], [12, 9])


@pytest.mark.parametrize(
    ("result", "of", "unit", "message"),
    [
        (RESULT, "chalk", None, "no facies or unit is called 'chalk'.*or the units 'fill'"),
        (RESULT, "sand", "rock", "no unit is called 'rock'"),
        (RESULT, [], None, "of is empty"),
        (RESULT, None, None, "Nothing is named"),
        (RESULT.drop_dims("unit"), "sand", "fill", "has no units"),
        (RESULT.isel(unit=[1, 2, 3]), "alluvium", None, "Keep them all"),
        (RESULT.sortby("unit"), "alluvium", None, "Keep them all"),
        (lm.summarize(RESULT), "sand", None, "give the ensemble itself"),
    ],
)
def test_refusals(result, of, unit, message):
    with pytest.raises(lm.InputError, match=message):
        lm.maps(result, of, unit=unit)
