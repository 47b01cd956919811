import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data
from synthetic_sites import FACIES, GRID, VERTICAL, cut_wells, mean_thickness, sand_sheet, trended_site


def wells_of(model, count=100, grid=GRID):
    return cut_wells(model.simulate(grid, rng=3).facies.values[0], grid, count)


@pytest.mark.parametrize("azimuth", [0, 30])
def test_100_wells_recover_a_stationary_field(azimuth):
    truth = lm.MarkovField(z=VERTICAL, lateral_lengths={"x": 50, "y": 130}, azimuth=azimuth)
    model = lm.MarkovField.fit(wells_of(truth))
    assert model.trend is None and not model.notes
    np.testing.assert_allclose(model.z.mean_lengths, truth.z.mean_lengths, rtol=0.1)
    np.testing.assert_allclose(model.x.mean_lengths, truth.x.mean_lengths, rtol=0.3)
    np.testing.assert_allclose(model.y.mean_lengths, truth.y.mean_lengths, rtol=0.3)
    assert model.azimuth == pytest.approx(azimuth, abs=10)


def test_given_angles_are_followed():
    angles = {"azimuth": 90, "dip": 2}
    truth = lm.MarkovField(z=VERTICAL, lateral_lengths=120, **angles)
    wells = wells_of(truth, 60)
    model, flat = (lm.MarkovField.fit(wells, trend=None, **given) for given in (angles, {}))
    assert (model.azimuth, model.dip) == (90, 2)
    np.testing.assert_allclose(model.y.mean_lengths, truth.y.mean_lengths, rtol=0.35)
    assert min(flat.x.mean_lengths[0], flat.y.mean_lengths[0]) < 0.7 * model.y.mean_lengths[0]


@pytest.mark.parametrize("count", [1, 2, 4])
def test_few_wells_say_what_was_assumed(count):
    wells = wells_of(lm.MarkovField(z=VERTICAL, lateral_lengths=15), count)
    with pytest.warns(lm.InputWarning, match="cannot tell the lateral lengths.*assumed.*give lateral_lengths"):
        assert "cannot tell" in repr(lm.MarkovField.fit(wells))
    given = lm.MarkovField.fit(wells, lateral_lengths=200)
    assert not given.notes and given.x.proportions @ given.x.mean_lengths == pytest.approx(200)


def test_a_trend_is_found():
    _, model = trended_site()
    z, y, x = np.meshgrid(GRID.z, GRID.y[::5], GRID.x[::5], indexing="ij")
    truth = sand_sheet()[:, :, ::5, ::5].reshape(3, -1).T
    assert np.square(model.trend.at(x, y, z) - truth).mean() < 0.3 * truth.var(axis=0).mean()


def test_realizations_keep_the_beds_and_follow_the_prediction():
    wells, model = trended_site()
    result = model.simulate(GRID, wells, n=12, rng=0)
    logged = mean_thickness(hard_data(wells, GRID, FACIES).cells, 3)
    np.testing.assert_allclose(mean_thickness(result.facies.values, 3), logged, rtol=0.15)
    z, y, x = np.meshgrid(GRID.z, GRID.y[::5], GRID.x[::5], indexing="ij")
    predicted = model.predict(wells, x, y, z).T.ravel()
    frequency = lm.summarize(result).probability.values[:, :, ::5, ::5].ravel()
    slope, offset = np.polyfit(predicted, frequency, 1)
    assert slope == pytest.approx(1, abs=0.1) and abs(offset) < 0.04


def test_a_saved_model_carries_its_trend(tmp_path):
    wells, model = trended_site()
    model.save(tmp_path / "model.json")
    copy, where = lm.load(tmp_path / "model.json"), np.random.default_rng(0).random((3, 50)) * [[500], [500], [25]]
    assert repr(copy) == repr(model)
    np.testing.assert_array_equal(copy.predict(wells, *where), model.predict(wells, *where))
    grid = lm.Grid(nx=12, ny=9, nz=20, dx=30, dy=30, rotation=20)
    assert copy.simulate(grid, rng=0).facies.equals(model.simulate(grid, rng=0).facies)


@pytest.mark.parametrize("dip", [0, 1])
def test_the_trend_on_a_grid_is_the_trend_at_its_cells(dip):
    wells, _ = trended_site()
    trend = lm.MarkovField.fit(wells.select(wells.names[:15]), trend="wells", lateral_lengths=90, dip=dip).trend
    grid = lm.Grid(nx=41, ny=30, nz=9, dx=5, dy=6, dz=2, origin=(200, 50, 3), rotation=35)
    layers = np.array([trend._layers(grid)(layer) for layer in range(grid.nz)]).transpose(0, 2, 3, 1)
    assert abs(layers.reshape(-1, 3) - trend.at(*grid.column_centres(), grid.z[:, None, None])).mean() < 0.005


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "smooth"}, "choose one of"),
        ({"trend": "wells"}, "at least 3 wells"),
        ({"trend": [0.5, 0.5]}, "Trend.from_curve"),
        ({"soft": {"sand": 1}}, "SoftData.at_points"),
        ({"dip": 90}, "between -89 and 89"),
        ({"azimuth": np.arange(50)}, "give lateral_lengths"),
        ({"noise": 1}, "less than 1"),
        ({"lateral_lengths": -5}, "above 0"),
        ({"lateral_length": 5}, "no option 'lateral_length'"),
    ],
)
def test_bad_options(options, message):
    wells, _ = trended_site()
    with pytest.raises(lm.InputError, match=message):
        lm.MarkovField.fit(wells.select(wells.names[:2]), **options)


def test_london_is_predicted_better_than_by_a_forest(yardstick):
    def predict(known, points):
        wells = lm.read_wells(known)
        model = lm.MarkovField.fit(wells)
        return pd.DataFrame(model.predict(wells, points.x, points.y, points.z), columns=model.facies)

    assert yardstick.held_out_brier("london", predict) <= 0.41
