"""A store replaces only what is ours, and is read only if it is whole."""

import shutil

import numpy as np
import pytest
import xarray as xr
import zarr

import lithomarkov as lm
from lithomarkov.ensembles.store import whole
from promised import FILES, ensemble

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")


@pytest.fixture(params=["new", "first release"])
def store(request, tmp_path):
    if request.param == "new":
        lm.write(ensemble(), tmp_path / "a.zarr")
    else:
        shutil.unpack_archive(FILES / "ensemble.zarr.zip", tmp_path / "a.zarr")
    return tmp_path / "a.zarr"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_our_own_store_is_replaced(store):
    (store / ".DS_Store").touch()
    lm.write(lm.summarize(ensemble()), store)
    lm.write(ensemble().isel(realization=[1]), store)
    xr.testing.assert_identical(lm.read(store), ensemble().isel(realization=[1]))


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_another_programs_store_is_not_replaced(tmp_path, zarr_format):
    xr.Dataset({"head": ("x", [1.0, 2.0])}).to_zarr(tmp_path / "project.zarr", zarr_format=zarr_format)
    before = contents(tmp_path)
    with pytest.raises(lm.InputError, match="'head'"):
        lm.write(ensemble(), tmp_path / "project.zarr")
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "add",
    [
        lambda store: xr.Dataset({"a": ("t", [1.0])}).to_zarr(store, group="theirs", mode="a"),
        lambda store: zarr.create_array(store / "theirs", shape=2, dtype="f4"),
        lambda store: (store / "theirs.txt").write_text("years of work"),
        lambda store: (store / "facies" / "theirs.txt").write_text("years of work"),
    ],
)
def test_a_store_that_others_have_added_to_is_not_replaced(store, add):
    add(store)
    before = contents(store)
    with pytest.raises(lm.InputError, match="theirs"):
        lm.write(ensemble(), store)
    assert contents(store) == before


@pytest.mark.parametrize("chunk", ["facies/c/1/0/0/0", "category/c/0", "x/c/0", "easting/c/0/0"])
def test_a_store_that_lacks_a_chunk_is_refused(store, chunk):
    (store / chunk).unlink()
    with pytest.raises(lm.InputError, match=f"`{chunk.partition('/')[0]}` lacks 1 of its chunks"):
        lm.read(store)


def test_a_summary_that_lacks_a_chunk_is_refused(tmp_path):
    lm.write(lm.summarize(ensemble()), tmp_path / "a.zarr")
    (tmp_path / "a.zarr/most_likely/c/0/0/0").unlink()
    with pytest.raises(lm.InputError, match="`most_likely` lacks"):
        lm.read(tmp_path / "a.zarr")


def test_a_chunk_that_goes_after_the_opening_is_missed(store, monkeypatch):
    monkeypatch.setattr(whole, "_LOADED_BYTES", 0)
    opened = lm.read(store)
    (store / "facies/c/1/0/0/0").unlink()
    np.testing.assert_array_equal(opened.facies[0], ensemble().facies[0])
    with pytest.raises(lm.InputError, match="lacks 1 of its chunks"):
        lm.summarize(opened)


def test_a_part_that_xarray_copied_is_whole(store):
    with xr.open_zarr(store, chunks=None) as plain:
        plain.isel(realization=[0]).to_zarr(store.with_name("b.zarr"))
    xr.testing.assert_equal(lm.read(store.with_name("b.zarr")), ensemble().isel(realization=[0]))


@pytest.mark.parametrize("name", ["a.nc", "a.zarr"])
def test_what_read_would_refuse_replaces_nothing(tmp_path, name):
    lm.write(ensemble(), tmp_path / name)
    beyond = ensemble().copy(deep=True)
    beyond.facies[1, 0, 0, 0] = 3
    unlabelled = xr.Dataset({"k": ("category", [1.0])}, {"category": [0.5]})
    for bad, message in ((beyond, "code 3"), (unlabelled, "would be refused")):
        with pytest.raises(lm.InputError, match=message):
            lm.write(bad, tmp_path / name)
        xr.testing.assert_identical(lm.read(tmp_path / name), ensemble())
