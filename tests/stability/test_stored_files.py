"""Files of format version 1 open for good, and newer ones are refused."""

import json
import shutil

import h5py
import pytest
import xarray as xr

import lithomarkov as lm
from promised import FILES, ensemble, model_file
from small_site import FACIES, MAKERS


def holds(now, then):
    """Whether a document has all that an earlier one had."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == (pytest.approx(then) if isinstance(then, float) else then)


@pytest.mark.parametrize("name", MAKERS)
def test_a_stored_model_opens_whole_and_simulates(name, tmp_path):
    stored = json.loads(model_file(name).read_text("utf-8"))
    model = lm.load(model_file(name))
    assert stored.pop("format_version") == 1 and type(model).__name__ == name.partition(".")[0]
    model.save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored)
    result = model.simulate(lm.Grid(nx=8, ny=8, nz=6), n=3, rng=0)
    assert result.category.values.tolist() == FACIES and set(result.facies.values.flat) == {0, 1, 2}


@pytest.fixture
def stores(tmp_path):
    shutil.copy(FILES / "ensemble.nc", tmp_path)
    shutil.unpack_archive(FILES / "ensemble.zarr.zip", tmp_path / "ensemble.zarr")
    return tmp_path


@pytest.mark.parametrize("name", ["ensemble.nc", "ensemble.zarr"])
def test_a_stored_ensemble_opens_whole(stores, name):
    xr.testing.assert_identical(lm.read(stores / name), ensemble())


def test_newer_files_are_refused(stores):
    with h5py.File(stores / "ensemble.nc", "r+") as file:
        file.attrs["format_version"] = 2
    for source, target in (
        (stores / "ensemble.zarr/zarr.json", stores / "ensemble.zarr/zarr.json"),
        (model_file("MarkovField"), stores / "model.json"),
    ):
        target.write_text(source.read_text().replace('"format_version": 1', '"format_version": 2'))
    for read, name in ((lm.read, "ensemble.nc"), (lm.read, "ensemble.zarr"), (lm.load, "model.json")):
        with pytest.raises(lm.InputError, match=r"format version 2.*upgrade"):
            read(stores / name)
