"""Given trends, soft data, predictions, and the spread of proportions."""

import pickle

import numpy as np
import pandas as pd
import pytest

import lithomarkov as lm
from synthetic_sites import FACIES, GRID, VERTICAL, mean_thickness, sand_sheet

SMALL = lm.Grid(nx=24, ny=24, nz=30, dx=10, dy=10, dz=0.5)
WELL = lm.Wells(pd.DataFrame({"well": "A", "x": 5.0, "y": 5.0, "top": [9, 5], "base": [5, 0], "facies": FACIES[1:]}))


def field(**options):
    return lm.MarkovField(**{"z": VERTICAL, "lateral_lengths": 40} | options)


def test_quenching_keeps_a_curve_and_the_thicknesses():
    curve = {"gravel": [0.4, 0], "sand": [0.45, 0.15], "clay": [0.15, 0.85]}
    model = field(trend=lm.Trend.from_curve([0, 15], curve))
    result = model.simulate(SMALL, n=12, rng=0)
    by_layer = lm.summarize(result).probability.mean(["y", "x"]).values.T
    # Quenching shifts the outermost layers against each other, as the manual says.
    error = by_layer - model.trend.at(0, 0, SMALL.z)
    assert abs(error[2:-4]).max() < 0.06 and abs(error[-4:].mean(axis=0)).max() < 0.04
    np.testing.assert_allclose(mean_thickness(result.facies.values, 3), VERTICAL.at(0.5).mean_lengths / 0.5, rtol=0.12)


def test_an_array_serves_another_grid_and_its_zeros_hold():
    shares = sand_sheet()
    shares[0, :, :, 25:] += shares[2, :, :, 25:]
    shares[2, :, :, 25:] = 0
    model = field(trend=lm.Trend.from_array(GRID, shares))
    np.testing.assert_allclose(model.predict(None, GRID.x[7], GRID.y[3], GRID.z), shares[:, :, 3, 7].T)
    cells = model.simulate(lm.Grid(nx=25, ny=20, nz=12, dx=20, dy=20, dz=1), n=4, rng=0).facies.values
    assert not (cells[..., 13:] == 2).any() and (cells[:, 0, :, :12] == 2).mean() > 0.6


def test_one_well_predicts_as_the_chains_do():
    model = field(lateral_lengths={"x": 40, "y": 100}, azimuth=90, dip=5)
    np.testing.assert_array_equal(model.predict(WELL, 5, 5, [1, 7]), [[0, 0, 1], [0, 1, 0]])
    east, south = model.predict(WELL, [65, 5], [5, -25], [2 + 60 * np.tan(np.radians(5)), 7])
    np.testing.assert_allclose(east, model.y.transiogram(60)[0, 2], atol=1e-6)
    np.testing.assert_allclose(south, model.x.transiogram(30)[0, 1], atol=1e-6)
    np.testing.assert_allclose(model.predict(WELL, 1e5, 0, 0)[0], VERTICAL.proportions)
    assert model.predict(WELL, [], [], []).shape == (0, 3)


def test_noise_weakens_a_well_except_in_its_hole():
    exact, noisy = (field(noise=noise).predict(WELL, [5, 15], 5, 7) - VERTICAL.proportions for noise in (0, 0.25))
    np.testing.assert_allclose(noisy, exact * [[1], [0.75]])


@pytest.mark.parametrize("spacing", [1, 4])
def test_dense_soft_data_say_no_more_than_their_weight(spacing):
    z, y, x = np.meshgrid(SMALL.z[::spacing], SMALL.y[::spacing], SMALL.x[::spacing], indexing="ij")
    stated = np.array([0.1, 0.8, 0.1])
    expected = (stated + VERTICAL.proportions) / 2
    soft = lm.SoftData.at_points(x, y, z, np.tile(stated, (x.size, 1)), weight=0.5)
    model = field(soft=soft, force_proportions=False)
    np.testing.assert_allclose(model.predict(None, x[0, 0, 0], y[0, 0, 0], z[0, 0, 0])[0], expected)
    sand = (model.simulate(SMALL, n=6, rng=0).facies == 1).mean()
    assert (0.5 if spacing == 1 else 0.4) < sand < expected[1] + 0.04


def test_soft_cells_spread_beyond_themselves_and_yield_to_wells():
    stated = np.full((3, *SMALL.shape), np.nan)
    stated[:, :, :3] = np.reshape([0.9, 0.05, 0.05], (3, 1, 1, 1))
    model = field(soft=lm.SoftData.in_cells(SMALL, stated))
    inside, near, far = model.predict(None, 105, [15, 40, 235], 7)[:, 0]
    assert inside == pytest.approx(0.9) and 0.55 < near < 0.9 and far == pytest.approx(0.5, abs=0.01)
    result = model.simulate(SMALL, WELL, n=6, rng=0)
    assert (result.facies[:, :10, 0, 0] == 2).all() and (result.facies[:, :, :3, 8:] == 0).mean() > 0.8


def test_trends_soft_data_and_angles_are_saved():
    stated = np.where(np.arange(24) < 5, sand_sheet(SMALL), np.nan)
    points = lm.SoftData.at_points([9, 9, 50], 9, 3, {"sand": [1, 0.5, 0], "clay": [0, 0.5, 1]}, weight=[1, 0.5, 0.2])
    soft, azimuth = [lm.SoftData.in_cells(SMALL, stated, weight=0.7), points], np.linspace(0, 90, 24)
    model = field(trend=lm.Trend.from_array(SMALL, sand_sheet(SMALL)), soft=soft, azimuth=azimuth)
    copy = pickle.loads(pickle.dumps(model))
    assert repr(copy) == repr(model)
    assert copy.simulate(SMALL, rng=0).facies.equals(model.simulate(SMALL, rng=0).facies)


def test_proportions_spread_as_the_model_implies_unless_forced():
    chain = lm.ContinuousChain.from_lengths([0.4, 0.6], [4, 6])
    grid, scale = lm.Grid(nx=30, ny=30), 2.4
    lags = np.hypot(*np.meshgrid(*[np.arange(-29, 30)] * 2))
    pairs = np.outer(*[30 - abs(np.arange(-29, 30))] * 2)
    implied = np.sqrt(0.4 * 0.6 * (pairs * np.exp(-lags / scale)).sum()) / grid.size
    free, forced = (
        (lm.MarkovField(x=chain, y=chain, force_proportions=force).simulate(grid, n=200, rng=0).facies == 0).mean(
            ["z", "y", "x"]
        )
        for force in (False, True)
    )
    assert float(free.std()) == pytest.approx(implied, rel=0.2) and float(free.mean()) == pytest.approx(0.4, abs=0.02)
    assert forced.std() < implied / 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.Trend.from_curve([0, 1], [[0.5, 0.4], [0.5, 0.5]]), "must add up to 1"),
        (lambda: lm.Trend.from_curve([0, 0], [[0.5, 0.5]] * 2), "more than once"),
        (lambda: lm.Trend.from_curve([0, 1, 2], [[0.5, 0.5]] * 2), "a row of proportions for each"),
        (lambda: lm.Trend.from_array(SMALL, sand_sheet()), "where the grid's are"),
        (lambda: lm.Trend.from_array(SMALL, np.where(np.arange(24), sand_sheet(SMALL), np.nan)), "NaN at"),
        (lambda: field(trend=lm.Trend.from_curve([0], {"peat": [1]})), "no facies is called 'peat'"),
        (lambda: field(trend=lm.Trend.from_curve([0], [[0.5, 0.5]])), "has 2 facies"),
        (lambda: lm.SoftData.at_points(0, 0, 0, [[-0.1, 1.1]]), "0 or more"),
        (lambda: lm.SoftData.at_points(0, 0, [0, 1], [[0, 1]]), "a row for each"),
        (lambda: lm.SoftData.at_points(0, 0, 0, [[0, 1]], weight=2), "weight holds 2"),
        (lambda: field().predict(WELL, [0, 1], [0, 1, 2], 0), "one of each for every point"),
        (lambda: field().predict(WELL, np.nan, 0, 0), "finite"),
        (lambda: field().predict(WELL.intervals, 0, 0, 0), "read_wells"),
        (lambda: field(dip=np.arange(3)).predict(WELL, 0, 0, 0), "varies"),
        (lambda: lm.MarkovField(z=VERTICAL).simulate(SMALL), "no chain for 'x', 'y'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lm.InputError, match=message):
        call()
