import pickle

import h5py
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import lithomarkov as lm
from lithomarkov.ensembles.result import grid_of, make_result
from lithomarkov.ensembles.store import chunks, read_store, whole, write_store

GRID = lm.Grid(nx=5, ny=4, nz=3, dx=2, dy=3, dz=0.5, origin=(100, 200, -5), rotation=30, active=np.tri(4, 5, 1) > 0)


def ensemble(labels=("clay", "fine sand", "砂/=\n"), seed=0):
    cells = np.random.default_rng(seed).integers(len(labels), size=(4, *GRID.shape), dtype=np.uint8)
    cells[:, ~GRID.active] = lm.MISSING
    result = make_result(cells, GRID, labels, {"notes": "one\ntwo é", "seed": str(2**70), "empty": "", "count": 3})
    return result.assign(
        converged=("realization", [True, False, True, True]),
        swaps=("realization", [1, 2, 3, 4]),
        trajectory=(("realization", "stage"), [[1, np.nan]] * 4),
    )


@pytest.fixture(params=[".nc", ".zarr"])
def path(request, tmp_path):
    return tmp_path / f"site{request.param}"


@pytest.fixture
def lazy(monkeypatch):
    monkeypatch.setattr(whole, "_LOADED_BYTES", 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("labels", [("clay", "fine sand", "砂/=\n"), (65000, -3, 7), ("007", "NA", "")])
def test_everything_survives(path, labels):
    result = ensemble(labels)
    write_store(result, path)
    back = read_store(path)
    xr.testing.assert_identical(back, result)
    assert back.dtypes == result.dtypes
    assert back.category.values.tolist() == list(labels)
    assert {name: type(value) for name, value in back.attrs.items()} == {k: type(v) for k, v in result.attrs.items()}
    assert grid_of(back) == GRID
    assert "Conventions" not in result.attrs and "flag_values" not in result.facies.attrs


@pytest.mark.filterwarnings("error")
def test_xarray_alone_reads_codes_and_conventions(path):
    write_store(ensemble(), path)
    with xr.open_dataset(path) as plain:
        assert plain.facies.dtype == np.uint8
        np.testing.assert_array_equal(plain.facies, ensemble().facies)
        assert plain.facies.flag_meanings == "clay fine_sand ____"
        assert list(plain.facies.flag_values) == [0, 1, 2]
        assert plain.z.positive == "up" and plain.Conventions.startswith("CF-")
        assert {"easting", "northing"} <= set(plain.facies.coords)


def test_summaries_and_selections_are_stored(path):
    summary = lm.summarize(ensemble())
    write_store(summary, path)
    xr.testing.assert_identical(read_store(path), summary)
    write_store(ensemble().isel(realization=2, y=1), path)
    np.testing.assert_array_equal(read_store(path).facies, ensemble().facies[2:3, :, 1:2])


@pytest.mark.parametrize("cells", [2, 7, 45])
def test_chunks_that_split_layers_and_rows(path, monkeypatch, cells):
    monkeypatch.setattr(chunks, "_CHUNK_CELLS", cells)
    write_store(ensemble().isel(realization=[0]), path)
    xr.testing.assert_identical(read_store(path), ensemble().isel(realization=[0]))


@given(st.tuples(*[st.integers(1, 10**7)] * 3))
def test_chunks_are_bounded(shape):
    steps = chunks.chunk_shape(shape)
    assert np.prod(steps) <= 2**22 and all(1 <= step <= size for step, size in zip(steps, shape, strict=True))


@pytest.mark.parametrize(
    "key", [0, np.s_[::-1, 1], np.s_[[3, 0, 0], :, [2, 1]], np.s_[1, 2, 3, 4], np.s_[2:2], np.s_[:, :, :, ::2]]
)
def test_a_large_ensemble_is_read_in_pieces(path, lazy, key):
    write_store(ensemble(), path)
    back = pickle.loads(pickle.dumps(read_store(path)))
    np.testing.assert_array_equal(back.facies[key], ensemble().facies[key])
    lm.summarize(back)
    assert not back.facies.variable._in_memory


def test_an_open_store_can_be_replaced_and_says_so(path, lazy):
    write_store(ensemble(), path)
    first = read_store(path)
    write_store(first.isel(realization=[1, 2]), path)
    np.testing.assert_array_equal(read_store(path).facies, ensemble().facies[1:3])
    with pytest.raises(lm.InputError, match="changed since it was opened"):
        first.load()


def test_other_programs_can_overwrite_an_open_file(tmp_path, lazy):
    write_store(ensemble(), tmp_path / "a.nc")
    held = read_store(tmp_path / "a.nc")
    held.facies[0].load()
    ensemble(seed=1).to_netcdf(tmp_path / "a.nc")
    xr.testing.assert_identical(read_store(tmp_path / "a.nc"), ensemble(seed=1))


def test_a_failed_write_leaves_the_earlier_store(path):
    write_store(ensemble(), path)
    with pytest.raises(lm.InputError, match="numbers and text"):
        write_store(ensemble(seed=1).assign_attrs(odd=object()), path)
    xr.testing.assert_identical(read_store(path), ensemble())
    assert list(path.parent.iterdir()) == [path]


def test_a_folder_of_other_files_is_never_replaced(tmp_path):
    (tmp_path / "a.zarr").mkdir()
    (tmp_path / "a.zarr" / "thesis.txt").write_text("years of work")
    with pytest.raises(lm.InputError, match="not a Zarr store"):
        write_store(ensemble(), tmp_path / "a.zarr")


def claim_cells(file):
    del file["facies"]
    for dim in "zyx":
        del file[dim]
        file.create_dataset(dim, (10**5,), float).make_scale(dim)
    facies = file.create_dataset("facies", (4, *[10**5] * 3), np.uint8, chunks=(1, 1, 1, 100))
    for axis, dim in zip(facies.dims, ("realization", "z", "y", "x"), strict=True):
        axis.attach_scale(file[dim])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file.attrs.modify("format_version", 2), "version 2.*upgrade"),
        (lambda file: file["facies"].__setitem__((0, 0, 0, 0), 9), "code 9"),
        (lambda file: file.__delitem__("category"), "no variable `category`"),
    ],
)
def test_stores_that_cannot_be_trusted_are_refused(tmp_path, change, message):
    write_store(ensemble(), tmp_path / "a.nc")
    with h5py.File(tmp_path / "a.nc", "r+") as file:
        change(file)
    with pytest.raises(lm.InputError, match=message):
        read_store(tmp_path / "a.nc")


def test_a_header_that_claims_too_many_cells_is_refused(tmp_path):
    write_store(ensemble().drop_vars(["easting", "northing"]), tmp_path / "a.nc")
    with h5py.File(tmp_path / "a.nc", "r+") as file:
        claim_cells(file)
    with pytest.raises(lm.InputError, match="claims 1,000,000,000,000,000 cells"):
        read_store(tmp_path / "a.nc")


def test_missing_cut_and_foreign_files_are_refused(path, tmp_path):
    with pytest.raises(lm.InputError, match="Check the path"):
        read_store(path)
    write_store(ensemble(), tmp_path / "whole.nc")
    for content in (b"", b"well,x,y\n", (tmp_path / "whole.nc").read_bytes()[:5000]):
        path.write_bytes(content)
        with pytest.raises(lm.InputError, match="Cannot read"):
            read_store(path)
