"""What every model promises, checked on each alike."""

import multiprocessing
import pickle
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import lithomarkov as lm
from capped import needs_linux
from lithomarkov import models
from lithomarkov.grids.hard_data import hard_data
from public_names import exported
from small_site import CELLS, FACIES, MAKERS, WELLS, made

GRID = lm.Grid(nx=9, ny=8, nz=6, active=np.random.default_rng(0).random((6, 8, 9)) > 0.15)


def draw(model, **options):
    return model.simulate(GRID, WELLS, **{"n": 3, "rng": 5, "threads": 1} | options)


def assert_honours(result, grid, data):
    cells, active = result.facies.values, np.broadcast_to(True if grid.active is None else grid.active, grid.shape)
    assert cells.dtype == np.uint8 and cells.shape[1:] == grid.shape
    assert (cells[:, ~active] == lm.MISSING).all() and (cells[:, active] < result.category.size).all()
    known = active & (data != lm.MISSING)
    assert (cells[:, known] == data[known]).all()


@pytest.fixture(params=MAKERS)
def model(request):
    return made(request.param)


def test_no_kind_of_model_is_left_out():
    kinds = {kind for kind in exported(models).values() if isinstance(kind, type) and issubclass(kind, lm.Model)}
    assert {type(made(name)) for name in MAKERS} == kinds - {lm.Model}


def test_wells_and_the_mask_are_honoured(model):
    result = draw(model)
    assert result.category.values.tolist() == model.facies == FACIES
    assert_honours(result, GRID, hard_data(WELLS, GRID, FACIES).cells)
    assert len({cells.tobytes() for cells in result.facies.values}) == 3
    assert not result.facies.equals(draw(model, rng=6).facies)


def test_a_realization_depends_on_neither_n_nor_threads(model):
    expected = draw(model)
    xr.testing.assert_identical(draw(model, threads=2), expected)
    np.testing.assert_array_equal(draw(model, n=1, threads=3).facies, expected.facies[:1])


def test_saving_changes_nothing_and_simulating_changes_no_model(model, tmp_path):
    model.save(tmp_path / "before.json")
    expected = draw(model)
    for copy in (lm.load(tmp_path / "before.json"), pickle.loads(pickle.dumps(model))):
        assert (type(copy), repr(copy), copy.notes) == (type(model), repr(model), model.notes)
        xr.testing.assert_identical(draw(copy), expected)
        copy.save(tmp_path / "after.json")
        assert (tmp_path / "after.json").read_text() == (tmp_path / "before.json").read_text()
    assert type(model).__name__ in repr(model) and " at 0x" not in repr(model)


def test_calls_from_many_threads(model):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: draw(model, threads=2), range(3)))
    for result in results:
        xr.testing.assert_identical(result, draw(model))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork")
def test_forked_workers_stream_the_local_result(model, tmp_path):
    expected = draw(model, n=2, threads=4)
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        xr.testing.assert_identical(draw(model, n=2, threads=2, executor=pool, out=tmp_path / "a.nc"), expected)


@st.composite
def odd_cases(draw):
    """Grids down to one cell, of very unequal sizes, with data from none to all, in any layout."""
    shape = draw(st.tuples(*[st.sampled_from([1, 1, 2, 3, 7])] * 3))
    sizes = draw(st.tuples(*[st.sampled_from([1, 1, 0.3, 1e-9, 1e9])] * 3))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    active = rng.random(shape) < draw(st.sampled_from([1, 0.6, 0]))
    active.flat[rng.integers(active.size)] = True
    named = dict(zip(("nz", "ny", "nx", "dz", "dy", "dx"), (*shape, *sizes), strict=True))
    grid = lm.Grid(**named, rotation=draw(st.sampled_from([0, 33])), active=None if active.all() else active)
    codes = rng.integers(draw(st.integers(1, 3)), size=shape)
    data = np.where(rng.random(shape) < draw(st.sampled_from([0, 0.3, 1])), codes, lm.MISSING).astype(np.uint8)
    lay_out = draw(st.sampled_from([np.array, np.asfortranarray, lambda cells: cells[::-1, :, ::-1]]))
    return grid, lay_out(data)


@settings(max_examples=settings().max_examples // 2)
@given(case=odd_cases())
def test_odd_grids_give_a_result_or_a_refusal(model, case):
    grid, data = case
    before = data.copy()
    try:
        assert_honours(model.simulate(grid, data, rng=0), grid, data)
    except lm.InputError as error:
        assert grid.spacing != (1, 1, 1) or "does not fit" in str(error), "only a cell size or a window can be unfit"
    np.testing.assert_array_equal(data, before)


@pytest.mark.parametrize("kind", ["MarkovField", "CoupledChain", "MarkovAnnealing"])
@pytest.mark.parametrize(
    "matrix",
    [[[1, 0], [0.5, 0.5]], [[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0, 0], [0.2, 0.6, 0.2], [0, 0, 1]]],
    ids=["absorbing", "frozen", "alternating", "two traps"],
)
def test_degenerate_chains_give_a_result_or_a_refusal(kind, matrix):
    grid = lm.Grid(nx=5, ny=2, nz=4)
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    data[:, 0, 0], data[:, 0, -1] = [0, 1, 1, 0], 1
    with suppress(lm.InputError):
        chain = lm.Chain(matrix)
        assert_honours(getattr(lm, kind)(x=chain, y=chain, z=chain).simulate(grid, data, n=2, rng=0), grid, data)


def assert_stops(long_work):
    """Python's handler of Ctrl-C needs the GIL, so this also shows that the engine has released it."""
    previous = signal.signal(signal.SIGPROF, signal.default_int_handler)
    # Processor time, and not the clock, which a busy machine would stretch.
    pressed = time.process_time() + 0.25
    signal.setitimer(signal.ITIMER_PROF, 0.25)
    try:
        with pytest.raises(KeyboardInterrupt):
            long_work()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    assert time.process_time() - pressed < 0.5


@needs_linux
def test_ctrl_c_stops_a_large_run_and_leaves_the_model_usable(model):
    expected = draw(model, n=1)
    assert_stops(lambda: model.simulate(lm.Grid(nx=200, ny=200, nz=50), WELLS, n=500, threads=1))
    xr.testing.assert_identical(draw(model, n=1), expected)


@needs_linux
def test_ctrl_c_stops_a_long_fit():
    made("MarkovMesh.fit")  # So that no import is cut short.
    assert_stops(lambda: lm.MarkovMesh.fit(np.tile(CELLS, (6, 6, 6))))
