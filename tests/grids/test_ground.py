"""The ground from collars, and the grid of what the wells inform."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.ndimage import maximum_filter

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.grids.hard_data import hard_data
from lithomarkov.grids.surface import ground_of, surface_from_json, surface_to_json

PLACES = np.random.default_rng(0).uniform(0, 1000, (120, 2))
PROBES = np.random.default_rng(1).uniform(100, 900, (2, 500))


def site(places=PLACES, tops=10.0, lengths=12.0, stated=False):
    rng, rows = np.random.default_rng(2), []
    tops, lengths = np.broadcast_arrays(tops, lengths, places[:, 0])[:2]
    for well, ((x, y), top, length) in enumerate(zip(places, tops, lengths, strict=True)):
        depths = np.r_[0, np.cumsum(rng.uniform(0.7, 1.3, 9)), length]
        rows += [(f"W{well}", x, y, top - depths[i], top - depths[i + 1], "ab"[i % 2]) for i in range(10)]
    ground = {f"W{well}": top for well, top in enumerate(tops)} if stated else None
    return lm.Wells(pd.DataFrame(rows, columns=["well", "x", "y", "top", "base", "facies"]), ground=ground)


def hills(x, y):
    return 40 * np.sin(x / 170) * np.cos(y / 230)


def with_first(value, others):
    return np.r_[value, np.full(len(PLACES) - 1, others)]


@pytest.mark.parametrize("deep", [0, 60])
def test_the_ground_follows_hills_and_not_logs_that_begin_deep(deep):
    tops = hills(*PLACES.T) - deep * (np.arange(len(PLACES)) % 12 == 0)
    assert abs(ground_of(site(tops=tops))(*PROBES) - hills(*PROBES)).mean() < 0.4


@pytest.mark.parametrize("level", [0, 25])
def test_a_wrong_collar_makes_no_cone(level):
    assert ground_of(site(tops=with_first(level, 10), stated=True))(*PLACES[0]) == pytest.approx(10)


def test_a_terrace_is_ground():
    ground = ground_of(site(tops=np.where(PLACES[:, 0] > 800, 0, 20)))
    assert ground([600, 930], 500) == pytest.approx([20, 0], abs=1.5)


def test_noise_in_the_collars_is_smoothed_and_the_stored_ground_is_the_same():
    ground = ground_of(site(tops=np.random.default_rng(3).normal(10, 1, len(PLACES))))
    assert ground(*PLACES.T).std() < 0.6
    stored = surface_from_json(json.loads(json.dumps(surface_to_json(ground))))
    np.testing.assert_array_equal(stored(*PROBES), ground(*PROBES))


def test_the_grid_holds_every_log_without_chimneys():
    tops = np.random.default_rng(3).normal(10, 0.3, len(PLACES)) + with_first(8, 0)
    wells = site(tops=tops, stated=True)
    with pytest.warns(lm.InputWarning, match="collars of 'W0' stand up to"):
        grid = lm.Grid.around(wells, dx=10)
    layers, ring = grid.active.sum(axis=0), np.arange(9).reshape(3, 3) != 4
    assert (layers <= maximum_filter(layers, footprint=ring)).all()
    assert hard_data(wells, grid, wells.facies).outside == 0


def test_a_deep_hole_coarsens_no_layer_and_the_note_names_the_remedy():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        shallow = lm.Grid.around(site())
    wells = site(lengths=with_first(400, 12))
    with pytest.warns(lm.InputWarning, match=r"9\d% of the grid.*informed=True"):
        whole = lm.Grid.around(wells)
    assert whole.dz == shallow.dz == 0.25 and whole.origin[2] == -390
    with pytest.warns(lm.InputWarning, match="follows 'W0' only 12 down"):
        informed = lm.Grid.around(wells, informed=True)
    assert (informed.shape, informed.spacing) == (shallow.shape, shallow.spacing)


def test_informed_cells_are_near_a_log_that_goes_as_deep():
    places, lengths = PLACES[:20], np.linspace(12, 21.5, 20)
    wells = site(places, lengths=lengths)
    grid = lm.Grid.around(wells, dx=20, dz=0.5, reach=110)
    x, y = grid.column_centres()
    at = grid.column_of(*places.T)
    near = np.hypot(x[..., None] - x[at], y[..., None] - y[at]) <= 110
    np.testing.assert_array_equal(grid.active, grid.z[:, None, None] > 10 - (near * lengths).max(axis=2))
    assert hard_data(wells, grid, wells.facies).outside == 0


@pytest.mark.parametrize("count", [1, 2, 120])
def test_the_informed_grid_of_hills_loses_no_log(count):
    wells = site(PLACES[:count], hills(*PLACES[:count].T))
    assert hard_data(wells, lm.Grid.around(wells, informed=True), wells.facies).outside == 0


def test_the_command_line_takes_the_informed_grid(tmp_path):
    wells = site(PLACES[:8])
    wells.intervals.to_csv(tmp_path / "logs.csv", index=False)
    chain = lm.ContinuousChain.fit(wells)
    lm.MarkovField(x=chain, y=chain, z=chain).save(tmp_path / "m.json")
    files = [str(tmp_path / name) for name in ("m.json", "logs.csv", "out.nc")]
    flags = ["-n", "1", "--cell", "50", "50", "2", "--informed", "--reach", "120"]
    done = CliRunner().invoke(main, ["simulate", *files[:2], "-o", files[2], *flags])
    assert done.exit_code == 0, done.output
    expected = lm.Grid.around(wells, dx=50, dz=2, reach=120).active
    np.testing.assert_array_equal(lm.read(files[2]).facies[0] != lm.MISSING, expected)


@pytest.mark.parametrize(("options", "message"), [({"informed": 50}, "as `reach`"), ({"reach": 0}, "reach is 0")])
def test_bad_options(options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Grid.around(site(), **options)
