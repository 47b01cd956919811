import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lithomarkov as lm
from lithomarkov.grids.hard_data import hard_data
from stratified_sites import fitted, folds, valley
from synthetic_sites import GRID, VERTICAL, cut_wells

UNITS = ["Fill", "Alluvium", "Lag", "Clay", "Chalk"]


def true_bases(logs):
    """Those that the holes pass."""
    found = logs.groupby(["well", "stratum"]).base.min()
    return found[found > logs.groupby("well").base.min().reindex(found.index, level="well")]


def unit_of_cells(result):
    return (result.z < result.unit_base).sum("unit").transpose(*result.facies.dims).values


def test_the_column_of_a_valley_is_found():
    strata = fitted(valley).strata
    assert strata.units == ["fill", "sand and silt", "gravel", "clay", "chalk"]
    picks = strata.picks.replace({"unit": dict(zip(strata.units, UNITS, strict=True))}).set_index(["well", "unit"])
    truth = true_bases(valley().logs)
    assert np.mean(picks.base[truth.index] == truth) > 0.97
    assert strata.proportions.sum(axis=1).tolist() == pytest.approx([1] * 5)
    assert "gravel 100%" in repr(fitted(valley))


def test_a_facies_that_comes_twice_makes_two_units():
    chief = fitted(folds).strata.proportions.idxmax(axis=1).tolist()
    assert chief[0] == "till" and chief[-4:] == ["shale", "limestone", "shale", "sandstone"]


@pytest.mark.parametrize("make", [valley, folds])
def test_realizations_keep_the_order_and_hold_the_truth(make):
    site, model = make(), fitted(make)
    result = model.simulate(site.grid, site.wells, n=24, rng=0)
    cells, hard = result.facies.values, hard_data(site.wells, site.grid, site.facies).cells
    assert (cells[:, hard != lm.MISSING] == hard[hard != lm.MISSING]).all()
    free = np.broadcast_to((hard == lm.MISSING) & site.grid.active, cells.shape)
    assert (model.strata.proportions.to_numpy()[unit_of_cells(result)[free], cells[free]] > 0).all()
    assert (result.unit_base.diff("unit").fillna(0) <= 0).all()

    frequencies = np.array([(cells == code).mean(axis=0)[site.grid.active] for code in range(len(site.facies))]).T
    truth = np.eye(len(site.facies))[site.cells[site.grid.active]]
    assert np.square(frequencies - truth).sum(axis=1).mean() < 0.13
    lateral = [(one[..., 1:] != one[..., :-1]).mean() for one in (cells, site.cells)]
    assert lateral[0] == pytest.approx(lateral[1], rel=0.25)

    k, j, i = (values[::7] for values in np.nonzero(site.grid.active))
    predicted = model.predict(site.wells, site.grid.x[i], site.grid.y[j], site.grid.z[k])
    assert abs(predicted - frequencies[::7]).mean() < 0.02


def test_surfaces_pass_through_the_picks_and_are_less_sure_away_from_them():
    site, model = valley(), fitted(valley)
    wider = lm.Grid(nx=72, ny=24, nz=2, dx=25, dy=25, dz=20)
    base = model.simulate(wider, n=16, rng=0).unit_base.sel(unit="clay").values
    picks = model.strata.picks.query("unit == 'clay' and thickness > 0").dropna()
    row, column = wider.column_of(picks.x, picks.y)
    assert np.median(abs(base[:, row, column] - picks.base.to_numpy())) < 0.05
    assert base[..., 50:].std(axis=0).mean() > 1.5 * base[..., : site.grid.nx].std(axis=0).mean() > 0


def test_fill_stays_on_top_and_bedrock_goes_on_below_the_holes():
    site, model = valley(), fitted(valley)
    grid = lm.Grid.around(site.wells, dx=50, dy=50, dz=1, base=-40)
    cells = model.simulate(grid, n=4, rng=0).facies.values
    fill, chalk = site.facies.index("fill"), site.facies.index("chalk")
    assert not ((cells[:, :-1] == fill) & ~np.isin(cells[:, 1:], [fill, lm.MISSING])).any()
    assert (cells[:, grid.z < -10] == chalk).all()


def test_a_short_hole_bounds_the_surface_below_it():
    logs = pd.DataFrame(
        [
            (f"W{x}-{y}", x, y, *bed)
            for x in range(0, 400, 100)
            for y in (0, 150)
            for bed in [(20, 15, "clay"), (15, 0, "rock")]
        ]
        + [("deep", 150, 75, 20, 9, "clay")],
        columns=["well", "x", "y", "top", "base", "facies"],
    )
    wells = lm.Wells(logs)
    model = lm.MarkovField.fit(wells, strata=lm.Strata.fit(wells, units=["clay", "rock"]))
    base = model.simulate(lm.Grid(nx=1, ny=1, nz=4, origin=(149.5, 74.5, 0)), n=12, rng=0).unit_base.sel(unit="clay")
    assert (base <= 9).all() and base.std() > 0


@pytest.mark.parametrize(("seed", "length", "count"), [(0, 40, 60), (1, 100, 30), (2, 200, 60)])
def test_wells_from_a_stationary_field_get_no_strata(seed, length, count):
    field = lm.MarkovField(z=VERTICAL, lateral_lengths=length).simulate(GRID, rng=seed)
    assert lm.MarkovField.fit(cut_wells(field.facies.values[0], GRID, count)).strata is None


def test_the_logs_own_units_are_ordered_and_a_log_that_contradicts_them_is_named():
    logs = valley(20).logs.sample(frac=1, random_state=0)
    wrong = logs.groupby("well").stratum.agg(set).loc[lambda units: units.map({"Clay", "Chalk"}.issubset)].index[0]
    swapped = logs.stratum.mask(logs.well == wrong, logs.stratum.replace({"Clay": "Chalk", "Chalk": "Clay"}))
    with pytest.warns(lm.InputWarning, match=rf"contradict.*{wrong} \(Chalk on Clay\)"):
        model = lm.MarkovField.fit(lm.Wells(logs.assign(stratum=swapped)))
    assert model.strata.units == UNITS and any(wrong in note for note in model.notes)
    truth = true_bases(logs).drop(wrong)
    assert (model.strata.picks.set_index(["well", "unit"]).base[truth.index] == truth).all()


def test_corrected_picks_are_honoured():
    wells, picks = valley().wells, fitted(valley).strata.picks
    row = picks.query("unit == 'clay' and thickness > 6").dropna().index[0]
    picks.loc[row, "base"] += 2.25
    again = lm.Strata.fit(wells, picks=picks.sort_values("unit"))
    assert again.units == fitted(valley).strata.units
    np.testing.assert_allclose(again.picks.base, picks.base)
    assert lm.MarkovField.fit(wells, strata=again).strata.picks.base[row] == picks.base[row]


@pytest.mark.parametrize("units", [1, 2, 7, ["upper", "middle", "lower"]])
def test_the_number_or_the_names_of_the_units_can_be_given(units):
    strata = lm.Strata.fit(valley(20).wells, units=units)
    assert len(strata.units) == units if isinstance(units, int) else strata.units == units


@pytest.mark.parametrize(
    "chosen",
    [
        lambda logs: logs[logs.well.isin(["W0", "W1", "W2"])],
        lambda logs: logs.assign(y=300.0),
        lambda logs: logs.assign(y=logs.x / 2),
        lambda logs: logs.assign(facies=logs.facies.replace("silt", "sand")),
    ],
    ids=["three wells", "on a line", "on a slanting line", "one facies to a unit"],
)
@pytest.mark.filterwarnings("ignore::lithomarkov.InputWarning")
def test_scant_sites_give_sound_models(chosen):
    wells = lm.Wells(chosen(valley(20).logs.drop(columns="stratum")))
    model = lm.MarkovField.fit(wells)
    cells = model.simulate(valley().grid, wells, n=4, rng=0).facies.values
    fill = model.facies.index("fill")
    assert model.strata.units[0] == "fill" and (cells[:, :30] == fill).mean() < 0.005 < (cells == fill).mean()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": 0}, "units"),
        ({"units": "clay"}, "a list of their names"),
        ({"units": ["a", "a"]}, "its own name"),
        ({"picks": pd.DataFrame({"well": ["W0"], "unit": ["a"]})}, "one column 'base'"),
        ({"picks": pd.DataFrame({"well": ["?"], "unit": ["a"], "base": [1]})}, "no known well"),
        ({"picks": pd.DataFrame({"well": "W0", "unit": ["a", "b"], "base": [30, 35]}), "units": list("abc")}, "above"),
    ],
)
def test_bad_units_and_picks(options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.Strata.fit(valley(20).wells, **options)


def test_strata_are_saved_streamed_and_sent_to_workers(tmp_path):
    site, model = valley(), fitted(valley)
    direct = model.simulate(site.grid, site.wells, n=3, rng=5)
    model.save(tmp_path / "model.json")
    streamed = lm.load(tmp_path / "model.json").simulate(site.grid, site.wells, n=3, rng=5, out=tmp_path / "a.zarr")
    with ThreadPoolExecutor(2) as pool:
        sent = pickle.loads(pickle.dumps(model)).simulate(site.grid, site.wells, n=3, rng=5, executor=pool)
    for other in (streamed, sent):
        xr.testing.assert_equal(other[["facies", "unit_base"]].load(), direct[["facies", "unit_base"]])
    assert repr(pickle.loads(pickle.dumps(model.strata))) == repr(model.strata)


def test_held_out_wells_leave_the_strata_too():
    scores = lm.cross_validate(fitted(valley), valley().wells, folds=3).scores.brier
    assert 0.03 < scores.iloc[0] < 0.6 * scores.iloc[1:].min()


def test_chains_can_draw_the_bodies_within_the_units():
    site = valley()
    model = lm.MarkovField.fit(site.wells, strata=fitted(valley).strata, lateral_lengths=150)
    result = model.simulate(site.grid, n=2, rng=0)
    cells, active = result.facies.values, result.facies.values != lm.MISSING
    assert model.bodies == "chains" and model.x.proportions @ model.x.mean_lengths == pytest.approx(150)
    assert (model.strata.proportions.to_numpy()[unit_of_cells(result)[active], cells[active]] > 0).all()


def test_a_bed_that_reaches_the_ground_is_whole():
    logs = valley().logs
    stretch = 1 + np.sin(logs.x) / 10
    wells = lm.Wells(logs.assign(top=logs.top * stretch, base=logs.base * stretch))
    logged = stretch[logs.facies == "fill"].sum() / len(wells)
    for fit in (lm.ContinuousChain.fit, lm.chains.Succession):
        assert fit(wells).mean_lengths[wells.facies.index("fill")] == pytest.approx(logged, rel=0.01)


def test_progress_is_told_and_can_stop_the_search():
    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lm.Strata.fit(valley(20).wells, progress=stop)
