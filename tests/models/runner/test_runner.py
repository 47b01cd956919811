import multiprocessing
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import lithomarkov as lm
from lithomarkov import _resources
from lithomarkov.models.runner import run
from lithomarkov.models.sampler import Realization, check_stop
from toy_model import Toy

GRID = lm.Grid(nx=6, ny=5, nz=4)


class Drawing(Toy):
    """A model whose draws are a function of (hard data, seed)."""

    def __init__(self, draw):
        super().__init__()
        self._draw = draw

    def make_sampler(self, grid, hard, threads):
        self._hard = hard
        return self

    def draw(self, seed, threads):
        return self._draw(self._hard, seed)


def test_a_realization_depends_on_the_seed_and_its_index_alone():
    many = Toy().simulate(GRID, n=7, rng=42, threads=3)
    np.testing.assert_array_equal(many.facies[:2], Toy().simulate(GRID, n=2, rng=42, threads=1).facies)
    np.testing.assert_array_equal(many.facies[:1], Toy().simulate(GRID, rng=42).facies)
    others = Toy().simulate(GRID, n=7, rng=43)
    assert len({cells.tobytes() for cells in (*many.facies.values, *others.facies.values)}) == 14


def test_the_seeds_of_realizations_are_numpys_spawned_ones():
    seeds = []
    Drawing(lambda hard, seed: seeds.append(seed) or Realization(hard)).simulate(GRID, n=3, rng=5, threads=1)
    assert seeds == [child.generate_state(1, np.uint64)[0] for child in np.random.SeedSequence(5).spawn(3)]


def test_a_sampler_may_ask_which_realization_it_draws():
    model = Drawing(None)
    model.at = lambda index: Drawing(lambda hard, seed: Realization(hard, {"place": index})).make_sampler(
        GRID, model._hard, 1
    )
    assert model.simulate(GRID, n=5, threads=2).place.values.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("make", [np.int64, np.random.default_rng, np.random.SeedSequence, np.random.PCG64])
def test_all_spellings_of_a_seed_agree(make):
    xr.testing.assert_identical(Toy().simulate(GRID, rng=make(42)), Toy().simulate(GRID, rng=42))


@pytest.mark.parametrize("make", [lambda: None, lambda: np.random.default_rng(1), lambda: np.random.MT19937(1)])
def test_runs_differ_and_their_recorded_seeds_repeat_them(make):
    rng = make()
    first, second = (Toy().simulate(GRID, rng=rng) for _ in range(2))
    assert not first.facies.equals(second.facies)
    for result in (first, second):
        xr.testing.assert_identical(Toy().simulate(GRID, rng=int(result.attrs["seed"])), result)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("rng", value) for value in (-1, 1.5, "42", True, [-1], object())),
        *(("n", value) for value in (0, 2.0, None, 10**12)),
        *(("threads", value) for value in (0, -1, "all")),
        ("progress", "yes"),
        ("executor", 4),
        ("executor", ThreadPoolExecutor),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(lm.InputError, match=f"^{name} is"):
        Toy().simulate(GRID, **{name: value})


def test_inactive_cells_are_blanked_and_data_there_reported():
    grid = lm.Grid(nx=6, ny=5, nz=4, active=np.tri(5, 6) > 0)
    data = np.full(grid.shape, lm.MISSING, np.uint8)
    data[:, 0, :2] = 2
    with pytest.warns(lm.InputWarning) as caught:
        result = Toy().simulate(grid, data, n=3, rng=0)
    assert ((result.facies.values != lm.MISSING) == grid.active).all()
    assert (result.facies[:, :, 0, 0] == 2).all()
    assert result.attrs["data_outside"] == 4
    assert result.attrs["notes"].splitlines() == ["A toy.", *(str(warning.message) for warning in caught)]


def test_a_result_never_shares_the_users_array():
    data = np.ones(GRID.shape, np.uint8)
    result = Drawing(lambda hard, seed: Realization(hard)).simulate(GRID, data)
    result.facies.values[:] = 0
    assert data.all()


def test_diagnostics_keep_their_types_and_series_are_padded():
    result = Toy().simulate(GRID, n=12, rng=0)
    assert (result.odd.dtype, result.moves.dtype.kind, result.trajectory.dims) == (bool, "i", ("realization", "stage"))
    assert set(result.trajectory.count("stage").values) == {1, 2, 3}
    assert (result.odd == result.moves % 2).all()


@pytest.mark.parametrize(("n", "threads", "shares"), [(1, 8, [8]), (3, 8, [2, 3, 3]), (5, 4, [1, 1, 1, 1, 4])])
def test_spare_threads_go_to_the_draws(tmp_path, n, threads, shares):
    model = Toy(log=tmp_path)
    model.simulate(GRID, n=n, threads=threads)
    assert sorted(share for _, share in model.logged("draws")) == shares
    assert [share for _, share in model.logged("set-ups")] == [threads]


def test_realizations_are_drawn_side_by_side():
    both = threading.Barrier(2, timeout=20)
    model = Drawing(lambda hard, seed: Realization(hard, {"arrival": both.wait()}))
    assert sorted(model.simulate(GRID, n=2, threads=2).arrival.values) == [0, 1]


def test_fewer_are_drawn_at_once_where_memory_is_short(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "memory", lambda: 12 * 2**20)
    model = Toy(log=tmp_path)
    model.simulate(lm.Grid(nx=2**20), n=2, threads=2)
    assert [share for _, share in model.logged("draws")] == [2, 2]


def test_progress_is_told_on_the_callers_thread():
    calls = []
    Toy().simulate(GRID, n=5, threads=2, progress=lambda *counts: calls.append((*counts, threading.get_ident())))
    assert calls == [(done, 5, threading.get_ident()) for done in range(1, 6)]


def test_a_bar_shows_when_asked_for_and_not_in_a_log(capsys):
    Toy().simulate(GRID, n=5)
    assert capsys.readouterr() == ("", "")
    Toy().simulate(GRID, n=5, progress=True)
    printed = capsys.readouterr()
    assert "5/5" in printed.err and not printed.out


@pytest.mark.parametrize(("failure", "raised"), [(ZeroDivisionError, ZeroDivisionError), (MemoryError, lm.InputError)])
def test_a_failed_draw_ends_the_run_and_its_threads(failure, raised):
    def draw(hard, seed):
        raise failure

    with pytest.raises(raised):
        Drawing(draw).simulate(GRID, n=1000, threads=3)
    assert not [thread for thread in threading.enumerate() if thread.name == "lithomarkov"]


def test_an_ensemble_beyond_the_memory_is_refused_before_any_work(tmp_path):
    model = Toy(log=tmp_path)
    with pytest.raises(lm.InputError, match=r"would take 1 PB of memory.*out="):
        model.simulate(lm.Grid(nx=1000, ny=1000, nz=100), n=10**7)
    assert not model.logged("set-ups")
    assert 2**27 < _resources.memory() < 2**50 or _resources.sys.platform == "win32"


def test_one_realization_is_not_copied():
    grid = lm.Grid(nx=2000, ny=2000, nz=4, active=np.tri(2000, dtype=bool))
    model = Drawing(lambda hard, seed: Realization(np.zeros_like(hard)))
    model.simulate(GRID)
    tracemalloc.start()
    model.simulate(grid)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.1 * grid.size


def cells_of(seed):
    return Toy().simulate(GRID, n=4, rng=seed, threads=2).facies.values


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork")
def test_calls_from_many_threads_and_after_fork():
    expected = [cells_of(seed) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_array_equal(list(pool.map(cells_of, range(8))), expected)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        np.testing.assert_array_equal(pool.map_async(cells_of, range(8)).get(60), expected)


def test_python_work_in_a_draw_can_be_stopped():
    class Endless(Toy):
        def make_sampler(self, grid, hard, threads):
            return self

        def draw(self, seed, threads):
            if together.wait():
                raise KeyboardInterrupt
            for _ in range(2000):
                check_stop()
                time.sleep(0.01)
            finished.append(seed)

    together, finished = threading.Barrier(2), []
    with pytest.raises(KeyboardInterrupt):
        Endless().simulate(lm.Grid(nx=2), n=2, threads=2)
    assert not finished
