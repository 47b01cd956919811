"""Properties that vary within a facies, and layers that follow the units."""

import pickle
import shutil
from pathlib import Path

import flopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from flopy.discretization import StructuredGrid

import lithomarkov as lm
from layered_site import layered
from lithomarkov.cli import main

RESULT = layered().isel(realization=slice(3))
TABLE = (
    "Unit,Facies,K (m/d),porosity\n,clay,0.001,0.4\n,sand,10,0.3\ngranite,,0.01,0.02\ngranite,sand,0.5,\nfill,,1,0.3\n"
)
K = {"clay": 0.001, "sand": 10, ("granite", None): 0.01, ("granite", "sand"): 0.5, ("fill", None): 1}
SPREAD = {"properties": {"k": K, "k_sd_log10": {"sand": 0.5}}, "correlation_lengths": (100, 2)}
IN_GRANITE = (RESULT.z < RESULT.unit_base.sel(unit="clay", drop=True)).transpose(*RESULT.facies.dims).values
EXPECTED = np.select(
    [RESULT.facies.values == code for code in range(4)], [0.001, np.where(IN_GRANITE, 0.5, 10), 0.01, 1], np.nan
)


def written(text):
    Path("rocks.csv").write_text(text)
    return "rocks.csv"


@pytest.mark.parametrize(
    "given",
    [
        lambda: written(TABLE),
        lambda: written(TABLE.replace("granite,sand", "Granite,SAND")),
        lambda: pd.read_csv(written(TABLE)),
        lambda: pd.read_csv(written(TABLE), index_col=[0, 1]),
        lambda: {"K (m per d)": K},
        lambda: {key: {"K (m per d)": value} for key, value in K.items()},
    ],
)
def test_a_facies_has_other_values_in_another_unit(given):
    np.testing.assert_array_equal(lm.with_properties(RESULT, given())["K (m per d)"], EXPECTED)


def test_a_blank_value_is_that_of_the_more_general_row_and_units_alone_will_do():
    porosity = lm.with_properties(RESULT, written(TABLE)).porosity.values
    assert set(porosity[EXPECTED == 0.5]) == {0.02}
    k = lm.with_properties(RESULT, written("stratum,k\nfill,1\nalluvium,2\nclay,3\ngranite,4\n")).k.values
    np.testing.assert_array_equal(k == 4, IN_GRANITE & ~np.isnan(EXPECTED))


def test_a_column_of_facies_that_is_headed_unit_stays_that():
    k = lm.with_properties(RESULT, written("unit,k\nclay,0\nsand,1\nrock,2\nmade ground,3\n")).k
    np.testing.assert_array_equal(k, RESULT.facies.where(RESULT.facies != lm.MISSING))


def test_a_misspelt_unit_is_named():
    with pytest.warns(lm.InputWarning, match="rows for 'aluvium' are not used"):
        lm.with_properties(RESULT, written(TABLE + "aluvium,sand,3,0.2\n"))


def test_lengths_without_a_spread_are_noted():
    with pytest.warns(lm.InputWarning, match="no effect without a spread"):
        lm.with_properties(RESULT, {"k": K}, correlation_lengths=(100, 2))


def test_the_spread_is_seeded_and_the_same_however_it_is_read():
    result = lm.with_properties(RESULT, **SPREAD)
    part = result.k.isel(realization=[2, 0], x=[5, 1], z=7).values
    k, is_sand = pickle.loads(pickle.dumps(result)).k.values, RESULT.facies.values == 1
    np.testing.assert_array_equal(part, k[[2, 0], 7][..., [5, 1]])
    np.testing.assert_array_equal(k[~is_sand], EXPECTED[~is_sand])
    assert np.log10(k / EXPECTED)[is_sand].std() == pytest.approx(0.5, abs=0.08)
    other = RESULT.isel(realization=1).sortby("category").transpose("x", "y", "z", ...)
    np.testing.assert_array_equal(lm.with_properties(other, **SPREAD, rng=7).k.T, k[1])
    assert not np.isin(lm.with_properties(RESULT, **SPREAD, rng=8).k.values[is_sand], k).any()


@pytest.mark.parametrize(
    ("result", "given", "message"),
    [
        (RESULT, {"properties": {"k": {key: K[key] for key in list(K)[:-1]}}}, "no 'k' for 'made ground' in 'fill'"),
        (RESULT, {"properties": TABLE + "granite,sand,1,1\n"}, "2 like rows for 'sand' in 'granite'"),
        (RESULT.drop_dims("unit"), {"properties": TABLE}, "simulated with strata"),
        (RESULT.drop_dims("unit"), {"properties": {"k": K}}, "simulated with strata"),
        (RESULT.sortby("unit"), {"properties": TABLE}, "Keep them all"),
        (lm.summarize(RESULT), {"properties": TABLE}, "give the ensemble itself"),
        (RESULT, SPREAD | {"correlation_lengths": None}, "give two lengths"),
        (RESULT, SPREAD | {"properties": {"k": K, "kv_sd_ln": {"sand": 1}}}, "one of the properties 'k'"),
        (RESULT, SPREAD | {"properties": {"k": K, "k_sd_ln": {"sand": -1}}}, "holds -1"),
        (RESULT, SPREAD | {"properties": {"k": [-3, 1, 1, 1], "k_sd_ln": [1] * 4}}, "geometric mean"),
    ],
)
def test_refusals(result, given, message):
    if isinstance(given["properties"], str):
        given = given | {"properties": written(given["properties"])}
    with pytest.raises(lm.InputError, match=message):
        lm.with_properties(result, **given)


def test_a_coarser_model_keeps_each_units_volume_and_its_own_conductivity():
    plan = StructuredGrid(np.full(4, 80.0), np.full(5, 150.0), xoff=500_000, yoff=6_200_000, angrot=25)
    with pytest.warns(lm.InputWarning, match="4 of the model's 20 active cells lie outside"):
        coarse = lm.to_modflow(RESULT, {"k": K}, plan, layers={"alluvium": 2})
    fine = lm.to_modflow(RESULT, {"k": K}, layers={"alluvium": 2})
    assert coarse.unit.values.tolist() == ["fill", "alluvium", "alluvium", "clay", "granite"]
    assert (coarse.idomain[..., 4] == 0).all() and set(np.unique(fine.idomain[:, 0])) == {-1, 0, 1}
    means = fine.botm[..., 2:, :].coarsen(row=2, column=3).mean()
    np.testing.assert_allclose(coarse.botm[..., 1:, :4], means, atol=1e-6)
    np.testing.assert_allclose(fine.botm[:, 1], (fine.botm[:, 0] + fine.botm[:, 2]) / 2)
    clay = coarse.isel(layer=3)
    np.testing.assert_allclose(clay.k.values[clay.idomain > 0], 0.001)
    assert set(coarse.category.values[clay.commonest_facies.values[clay.idomain > 0]]) == {"clay"}


@pytest.mark.parametrize(
    ("layers", "message"),
    [("strata", "give 'units'"), ({"chalk": 2}, "no unit is called"), ({"fill": 0}, "at least 1")],
)
def test_faulty_layers_are_refused(layers, message):
    with pytest.raises(lm.InputError, match=message):
        lm.to_modflow(RESULT, {"k": K}, layers=layers)


def export(line):
    lm.write(RESULT, "site.nc")
    outcome = CliRunner().invoke(main, f"export site.nc {line}", catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.output


def test_the_summary_has_the_mean_of_the_drawn_values():
    written("unit,facies,k,k_sd_log10\n,,1,\ngranite,sand,0.5,1\n")
    export("-o mean.nc --summary --properties rocks.csv --correlation-lengths 100 2 --seed 3")
    drawn = lm.with_properties(RESULT, "rocks.csv", correlation_lengths=(100, 2), rng=3).k
    xr.testing.assert_allclose(lm.read("mean.nc").k.variable, drawn.mean("realization").variable)


@pytest.fixture
def simulation():
    """A model that opens the command's arrays, with a fixed head at each end."""
    output = export(f"-o . -r 2 --properties {written(TABLE)} --layers alluvium=2")
    assert "NLAY 5  NROW 8  NCOL 12" in output and "3 alluvium, 4 clay" in output and "1 sand" in output
    made = flopy.mf6.MFSimulation(sim_ws=".", verbosity_level=0)
    flopy.mf6.ModflowTdis(made)
    flopy.mf6.ModflowIms(made, outer_dvclose=1e-8, inner_dvclose=1e-9)
    model = flopy.mf6.ModflowGwf(made)
    files = {name: {"filename": f"{name}_2.txt"} for name in ("top", "botm", "idomain", "k", "k33")}
    conductivities = {name: files.pop(name) for name in ("k", "k33")}
    flopy.mf6.ModflowGwfdis(model, nlay=5, nrow=8, ncol=12, delr=50, delc=40, **files)
    flopy.mf6.ModflowGwfnpf(model, **conductivities)
    flopy.mf6.ModflowGwfic(model, strt=15)
    flopy.mf6.ModflowGwfchd(model, stress_period_data=[((1, 4, 0), 20), ((1, 4, 11), 14)])
    flopy.mf6.ModflowGwfoc(model, head_filerecord="model.hds", saverecord=[("HEAD", "ALL")])
    made.write_simulation(silent=True)
    return flopy.mf6.MFSimulation.load(sim_ws=".", verbosity_level=0)


def test_flopy_opens_the_layers_of_the_command(simulation):
    expected, model = (
        lm.to_modflow(RESULT, {"k": K}, layers={"alluvium": 2}).isel(realization=2),
        simulation.get_model(),
    )
    np.testing.assert_allclose(model.dis.botm.array, expected.botm, atol=1e-8)
    np.testing.assert_allclose(model.npf.k33.array, expected.k33, rtol=1e-8)
    np.testing.assert_array_equal(model.modelgrid.cell_thickness > 0, model.dis.idomain.array > 0)


@pytest.mark.skipif(not shutil.which("mf6"), reason="MODFLOW 6 is not on the PATH")
def test_modflow_solves_them(simulation):
    assert simulation.run_simulation(silent=True)[0]
    model = simulation.get_model()
    heads = model.output.head().get_data()[model.dis.idomain.array > 0]
    assert (heads.min(), heads.max()) == pytest.approx((14, 20)) and len(np.unique(heads)) > 300
