import numpy as np
import pytest

import lithomarkov as lm
from lithomarkov.ensembles.result import as_result, facies_array, grid_of, labels_of, make_result

GRID = lm.Grid(nx=5, ny=4, nz=3, dx=2, dy=3, dz=0.5, origin=(100, 200, -5), rotation=90)
RESULT = make_result(np.arange(120, dtype=np.uint8).reshape(2, 3, 4, 5) % 2, GRID, ["clay", "sand"])


def test_coordinates_are_cell_centres():
    assert (RESULT.x[0], RESULT.y[0], RESULT.z[0]) == (101, 201.5, -4.75)
    assert (float(RESULT.easting[0, 0]), float(RESULT.northing[0, 0])) == pytest.approx((98.5, 201))
    assert labels_of(RESULT) == ["clay", "sand"]
    assert grid_of(RESULT) == GRID


def test_a_selection_keeps_its_place_on_the_map():
    part = RESULT.isel(realization=1, z=2, x=slice(1, None, 2), y=slice(2, None))
    grid = grid_of(part)
    assert facies_array(part).shape == (1, 1, 2, 2)
    assert (grid.dx, grid.z.tolist()) == (4, [-3.75])
    np.testing.assert_allclose(grid.column_centres(), (part.easting, part.northing))


def test_an_image_is_labelled_by_its_values():
    result = as_result([[10, 128], [lm.MISSING, 10]])
    assert labels_of(result) == [10, 128]
    assert result.facies.values.tolist() == [[[[0, 1], [lm.MISSING, 0]]]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: facies_array(RESULT.facies), "not a result"),
        (lambda: facies_array(RESULT.where(RESULT.facies > 0)), "holds float"),
        (lambda: facies_array(RESULT.isel(z=slice(0))), "none of them empty"),
        (lambda: grid_of(RESULT.isel(x=[0, 1, 4])), "not evenly spaced"),
        (lambda: as_result(np.ones((2, 2))), "holds float64"),
    ],
)
def test_what_is_no_result_is_refused(call, message):
    with pytest.raises(lm.InputError, match=message):
        call()


def test_the_summary_of_known_cells():
    columns = [[0, 0, 0, 0], [0, 1, 0, 1], [2, 2, 1, 0], [lm.MISSING] * 4]
    summary = lm.summarize(make_result(np.array(columns, np.uint8).T.reshape(4, 1, 1, 4), lm.Grid(nx=4), "abc"))
    assert summary.probability.dims == ("category", "z", "y", "x")
    np.testing.assert_array_equal(summary.probability.sel(category="a").squeeze(), [1, 0.5, 0.25, np.nan])
    np.testing.assert_array_equal(summary.entropy.squeeze(), [0, 1, 1.5, np.nan])
    assert summary.most_likely.values.ravel().tolist() == [0, 0, 2, lm.MISSING]


def test_a_summary_keeps_the_grid_and_drops_the_realizations():
    summary = lm.summarize(RESULT)
    assert "realization" not in summary.coords and summary.attrs["realizations"] == 2
    assert summary.easting.identical(RESULT.easting)
