"""The bases of the units go wherever the cells go."""

import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import xarray as xr

import lithomarkov as lm
from lithomarkov.models import Realization
from lithomarkov.models.runner.seeds import realization_seed
from toy_model import Layered

GRID = lm.Grid(nx=6, ny=5, nz=4, rotation=10)
SELECTIONS = [{}, {"realization": 1}, {"unit": 1}, {"y": 2}, {"z": 1}, {"x": slice(1, 4), "unit": [0, 1]}]


@pytest.fixture(params=[".nc", ".zarr"])
def out(request, tmp_path):
    return tmp_path / f"site{request.param}"


@pytest.fixture(scope="module")
def result():
    return Layered().simulate(GRID, n=5, rng=1, threads=2)


def test_each_realization_keeps_its_bases(result):
    assert result.unit_base.dims == ("realization", "unit", "y", "x")
    assert result.unit.values.tolist() == ["fill", "London Clay", "chalk"]
    sampler = Layered().make_sampler(GRID, np.full(GRID.shape, lm.MISSING, np.uint8), 1)
    np.testing.assert_array_equal(
        result.unit_base, [sampler.draw(realization_seed(1, i), 1).unit_base for i in range(5)]
    )


def test_bases_that_do_not_fit_the_units_are_refused():
    for wrong in (
        {"units": ("a",)},
        {"unit_base": np.zeros((1, 3, 4))},
        {"units": ("a",), "unit_base": np.zeros((1, 4, 3))},
    ):
        with pytest.raises(lm.InputError, match="unit_base has the shape"):
            Realization(np.zeros((2, 3, 4), np.uint8), **wrong)


def test_other_processes_give_the_same(result, tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for out in (None, tmp_path / "a.nc"):
            xr.testing.assert_identical(Layered().simulate(GRID, n=5, rng=1, executor=pool, out=out), result)


def test_a_resumed_run_gives_the_same(result, out):
    def press_ctrl_c(done, n):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Layered(pause=0.01).simulate(GRID, n=500, rng=1, out=out, progress=press_ctrl_c, threads=1)
    resumed = Layered(pause=0.01).simulate(GRID, n=5, rng=1, out=out)
    xr.testing.assert_identical(resumed, result)
    assert dict(resumed.dtypes) == dict(result.dtypes) and resumed.unit.dtype == result.unit.dtype


@pytest.mark.parametrize("selection", SELECTIONS)
def test_selections_are_stored_and_exported(result, out, selection):
    part = result.isel(selection)
    lm.write(part, out)
    np.testing.assert_array_equal(lm.read(out).unit_base.squeeze(), part.unit_base)
    lm.write(lm.summarize(part), out)
    xr.testing.assert_identical(lm.read(out), lm.summarize(part))
    for suffix in (".vti", ".csv", ".grdecl", ".gslib"):
        lm.write(lm.summarize(part), out.with_suffix(suffix))
        lm.write(part, out.with_suffix(suffix))
    np.testing.assert_array_equal(lm.read(out.with_suffix(".gslib")).facies.squeeze(), part.facies)


def test_the_summary_and_points_have_the_bases(result):
    summary = lm.summarize(result)
    np.testing.assert_allclose(summary.unit_base_mean, result.unit_base.values.mean(axis=0))
    np.testing.assert_allclose(summary.unit_base_std, result.unit_base.values.std(axis=0))
    found = lm.look_up(result, result.easting[3, 2], result.northing[3, 2], [0.5, 2.5])
    np.testing.assert_array_equal(found.unit_base, result.unit_base.values[:, :, [3, 3], 2])


def test_memory_does_not_grow_with_n(out):
    grid, copy = lm.Grid(nx=150, ny=150, nz=1), out.with_stem("copy")
    lm.write(Layered().simulate(GRID, out=out), copy)
    tracemalloc.start()
    streamed = Layered().simulate(grid, n=70, rng=1, out=out, threads=1)
    lm.summarize(streamed)
    lm.write(streamed, copy)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.7 * streamed.unit_base.nbytes
    np.testing.assert_array_equal(lm.read(copy).unit_base[1], Layered().simulate(grid, n=2, rng=1).unit_base[1])
