import functools

import numpy as np
import pytest

import lithomarkov as lm
from stratified_sites import fitted, valley
from synthetic_sites import FACIES, GRID, VERTICAL, cut_wells, sand_sheet, trended_site


@functools.cache
def mislogged(part):
    """The valley, with some of its alluvium logged as the other facies, in stretches of two metres."""
    logs = valley().logs.drop(columns="stratum")
    wrong = np.repeat(np.random.default_rng(0).random(len(logs)) < part, 2)[: len(logs)]
    wells = lm.Wells(logs.assign(facies=logs.facies.mask(wrong, logs.facies.replace({"sand": "silt", "silt": "sand"}))))
    return wells, lm.MarkovField.fit(wells)


def test_noise_is_estimated_and_does_not_shorten_the_bodies():
    def changes(model):
        cells = model.simulate(valley().grid, n=6, rng=0).facies.values
        return (cells[..., 1:] != cells[..., :-1]).mean()

    noisy = mislogged(0.25)[1]
    assert noisy.noise > fitted(valley).noise + 0.03
    assert changes(noisy) < 1.25 * changes(fitted(valley))


@pytest.mark.parametrize("size", [25, 100])
def test_facies_keep_their_proportions_on_cells_of_any_size(size):
    _, model = mislogged(0.25)
    grid = lm.Grid(nx=900 // size, ny=600 // size, nz=34, dx=size, dy=size)
    drawn = np.bincount(model.simulate(grid, n=24, rng=0).facies.values.ravel()) / grid.size / 24
    np.testing.assert_allclose(
        drawn, model.trend.at(*grid.column_centres(), grid.z[:, None, None]).mean(axis=0), atol=0.008
    )


def test_a_wrong_log_heads_the_list():
    logs = valley().logs.drop(columns="stratum")
    wrong = logs.query("facies == 'clay'").well.value_counts().index[0]
    wells = lm.Wells(logs.assign(facies=logs.facies.mask(logs.well == wrong, "sand")))
    assert lm.MarkovField.disagreeing_logs(wells).well[0] == wrong


def test_volumes_spread_more_where_there_are_no_wells():
    _, model = trended_site()

    def spread(west):
        grid = lm.Grid(nx=25, ny=25, nz=25, dx=20, dy=20, origin=(west, 0, 0))
        cells = model.simulate(grid, trended_site()[0] if west == 0 else None, n=24, rng=0).facies.values
        return (cells == 1).mean(axis=(1, 2, 3)).std()

    assert spread(3000) > 2 * spread(0)


@pytest.mark.parametrize(("relief", "words"), [(0, "that lie flat"), (1, "along the ground")])
def test_layers_follow_the_ground_or_lie_flat(relief, words):
    logs = trended_site()[0].intervals
    ground = 25 - (5 + 5 * np.sin(logs.x / 40) * np.cos(logs.y / 50)).round()
    moved = logs.assign(top=logs.top + ground, base=logs.base + ground) if relief else logs[logs.base < ground]
    assert words in repr(lm.MarkovField.fit(lm.Wells(moved), strata=None).trend)


def test_given_lateral_lengths_keep_the_trend():
    wells, _ = trended_site()
    assert lm.MarkovField.fit(wells, lateral_lengths=400).trend is not None


def test_rows_of_a_trend_outside_the_grid_change_nothing():
    inside = {"z": [0, 25], "proportions": [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3]]}
    beyond = {"z": [-500, -30, 0, 25], "proportions": [[0.01, 0.01, 0.98], [0.98, 0.01, 0.01], *inside["proportions"]]}
    grid = lm.Grid(nx=12, ny=12, nz=50, dx=10, dy=10, dz=0.5)
    models = (
        lm.MarkovField(z=VERTICAL, lateral_lengths=60, trend=lm.Trend.from_curve(**one)) for one in (inside, beyond)
    )
    first, second = (model.simulate(grid, rng=0).facies for model in models)
    assert first.equals(second)


def test_a_vertical_chain_does_not_predict_sideways():
    wells, model = cut_wells(sand_sheet().argmax(axis=0), GRID, 1), lm.MarkovField(z=VERTICAL)
    x, y = wells.intervals[["x", "y"]].iloc[0]
    assert model.predict(wells, x, y, 0.2)[0, FACIES.index("gravel")] == pytest.approx(1)
    with pytest.raises(lm.InputError, match="no chain for 'x'"):
        model.predict(wells, x + 1, y, 0.2)


@pytest.mark.parametrize("layers", [{"dz": 1e7}, {"dz": 1, "origin": (0, 0, -1e7)}])
def test_known_cells_that_are_no_logs_of_the_site_are_honoured_and_inform_nothing(layers):
    grid, model = lm.Grid(nx=3, ny=3, nz=4, **layers), fitted(valley)
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    data[:, 1, 1] = 1
    free, given = (model.simulate(grid, one, rng=0).facies.values[0] for one in (None, data))
    np.testing.assert_array_equal(given, np.where(data == 1, 1, free))


def test_a_log_of_absurd_depth_is_refused():
    wells, model = trended_site()
    endless = lm.Wells(wells.intervals[:1].assign(well="endless", x=1, base=-1e13), facies=FACIES)
    with pytest.raises(lm.InputError, match=r"would take.*depths"):
        model.restricted_to(endless).predict(wells, 0, 0, 0)
