import multiprocessing
import os
import shutil
import signal
import time
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
import xarray as xr

import lithomarkov as lm
from lithomarkov.ensembles.store import read_store, write_store
from lithomarkov.ensembles.store.partial import restart
from toy_model import Toy

GRID = lm.Grid(nx=6, ny=5, nz=4, rotation=10, active=np.tri(5, 6) > 0)


@pytest.fixture(params=[".nc", ".zarr"])
def out(request, tmp_path):
    (tmp_path / "results").mkdir()
    return tmp_path / "results" / f"site{request.param}"


def finished(out):
    return len(list(out.parent.glob("*.partial/parts/*")))


def interrupted(model, out, **options):
    def press_ctrl_c(done, n):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.simulate(GRID, n=1000, out=out, progress=press_ctrl_c, **options)


def test_a_streamed_ensemble_is_the_one_in_memory(out):
    expected = Toy().simulate(GRID, n=5, rng=1)
    streamed = Toy().simulate(GRID, n=5, rng=1, out=out)
    for result in (streamed, read_store(out)):
        xr.testing.assert_identical(result, expected)
        assert result.dtypes == expected.dtypes
    assert list(out.parent.iterdir()) == [out]


def test_a_killed_run_keeps_its_realizations_and_resumes(out, tmp_path):
    model = Toy(pause=0.02, log=tmp_path)
    options = {"n": 10_000, "rng": 7, "out": out, "threads": 2}
    process = multiprocessing.get_context("spawn").Process(target=model.simulate, args=(GRID,), kwargs=options)
    process.start()
    while process.is_alive() and finished(out) < 4:
        time.sleep(0.02)
    process.kill()
    process.join()
    kept, drawn = finished(out), len(model.logged("draws"))
    assert kept >= 4 and not out.exists()
    with pytest.raises(lm.InputError, match=f"unfinished run has {kept} realizations"):
        read_store(out)

    counts = []
    resumed = model.simulate(GRID, n=kept + 5, rng=7, out=out, progress=lambda done, n: counts.append(done))
    assert len(model.logged("draws")) == drawn + 5
    assert counts == list(range(kept + 1, kept + 6))
    xr.testing.assert_identical(resumed, Toy().simulate(GRID, n=kept + 5, rng=7))


def forks_and_waits(out):
    """A run with a worker that outlives it, as those of a process pool do."""
    if not (worker := os.fork()):
        time.sleep(60)
        os._exit(0)
    (out.parents[1] / "worker").write_text(str(worker))
    time.sleep(60)


def run_with_a_worker(out):
    Toy().simulate(GRID, n=1000, rng=7, out=out, threads=1, progress=lambda done, n: forks_and_waits(out))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_second_run_is_refused_and_a_killed_one_blocks_nothing(tmp_path):
    (tmp_path / "results").mkdir()
    out, worker = tmp_path / "results" / "site.nc", tmp_path / "worker"
    process = multiprocessing.get_context("fork").Process(target=run_with_a_worker, args=(out,))
    process.start()
    try:
        while process.is_alive() and not (worker.exists() and worker.read_text()):
            time.sleep(0.02)
        for call in (lambda: Toy().simulate(GRID, n=3, rng=7, out=out), lambda: restart(out)):
            with pytest.raises(lm.InputError, match="Another run is writing"):
                call()
        assert finished(out) >= 1
        process.kill()
        os.waitpid(process.pid, 0)
        xr.testing.assert_identical(Toy().simulate(GRID, n=3, rng=7, out=out), Toy().simulate(GRID, n=3, rng=7))
        assert list(out.parent.iterdir()) == [out]
    finally:
        process.kill()
        os.kill(int(worker.read_text()), signal.SIGKILL)


def test_a_second_run_in_the_same_process_is_refused(out):
    def second(done, n):
        with pytest.raises(lm.InputError, match="Another run is writing"):
            Toy().simulate(GRID, n=2, rng=2, out=out)

    xr.testing.assert_identical(
        Toy().simulate(GRID, n=2, rng=1, out=out, progress=second), Toy().simulate(GRID, n=2, rng=1)
    )


@pytest.mark.parametrize(
    "damage",
    [
        lambda part: (part / "facies.0.0.0").write_bytes((part / "facies.0.0.0").read_bytes()[:-9]),
        lambda part: (part / "facies.0.0.0").unlink(),
        lambda part: (part / "record.json").write_text((part / "record.json").read_text().replace("moves", "mives")),
        lambda part: shutil.copytree(part.with_name("0"), part, dirs_exist_ok=True),
    ],
)
def test_a_damaged_part_is_drawn_again(out, damage):
    interrupted(Toy(pause=0.005), out, rng=1, threads=1)
    damage(out.with_name(f"{out.name}.partial") / "parts" / "1")
    with pytest.warns(lm.InputWarning, match="realization 1 was damaged"):
        resumed = Toy(pause=0.005).simulate(GRID, n=4, rng=1, out=out)
    xr.testing.assert_identical(resumed, Toy().simulate(GRID, n=4, rng=1))


def test_a_part_that_is_damaged_during_the_run_replaces_nothing(out):
    def damage(done, n):
        if done == n:
            (out.with_name(f"{out.name}.partial") / "parts/1/facies.0.0.0").write_bytes(b"")

    earlier = Toy().simulate(GRID, n=2, rng=1, out=out)
    with pytest.raises(lm.InputError, match=r"Realization 1 .* is damaged"):
        Toy().simulate(GRID, n=3, rng=2, out=out, progress=damage)
    xr.testing.assert_identical(read_store(out), earlier)
    assert finished(out) == 3
    xr.testing.assert_identical(Toy().simulate(GRID, n=3, rng=2, out=out), Toy().simulate(GRID, n=3, rng=2))


def test_a_run_without_a_seed_resumes_with_the_one_it_drew(out):
    interrupted(Toy(pause=0.005), out)
    resumed = Toy(pause=0.005).simulate(GRID, n=12, out=out)
    xr.testing.assert_identical(resumed, Toy().simulate(GRID, n=12, rng=int(resumed.attrs["seed"])))


def test_other_inputs_are_refused_and_cost_nothing(out):
    same = {"model": Toy(pause=0.005), "grid": GRID, "data": None, "rng": 1}
    interrupted(same["model"], out, rng=1)
    kept = finished(out)
    for name, change in [
        ("model", {"model": Toy("ab", pause=0.005)}),
        ("grid", {"grid": lm.Grid(nx=6, ny=5, nz=4, rotation=10)}),
        ("grid", {"grid": lm.Grid(nx=6, ny=5, nz=4, active=GRID.active)}),
        ("data", {"data": np.zeros(GRID.shape, np.uint8)}),
        ("seed", {"rng": 2}),
    ]:
        inputs = same | change
        with pytest.raises(lm.InputError, match=rf"differs from this one in its {name}\."):
            inputs.pop("model").simulate(**inputs, n=5, out=out)
    assert finished(out) == kept >= 3


def test_an_earlier_store_stays_until_the_new_one_is_whole(out):
    earlier = Toy().simulate(GRID, n=2, rng=1, out=out)
    interrupted(Toy(pause=0.005), out, rng=2)
    with pytest.warns(lm.InputWarning, match="from an earlier run"):
        xr.testing.assert_identical(read_store(out), earlier)
    Toy(pause=0.005).simulate(GRID, n=4, rng=2, out=out)
    xr.testing.assert_identical(read_store(out), Toy().simulate(GRID, n=4, rng=2))


def test_memory_does_not_grow_with_n(out):
    grid = lm.Grid(nx=100, ny=100, nz=30)
    Toy().simulate(GRID, out=out)
    tracemalloc.start()
    lm.summarize(Toy(["one"]).simulate(grid, n=60, out=out, threads=1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 45 * grid.size


@pytest.mark.parametrize(
    ("name", "message"), [("a.csv", "end it in .nc"), ("absent/a.nc", "no folder"), ("b.nc", "in the way")]
)
def test_a_bad_place_is_refused_before_any_work(tmp_path, name, message):
    (tmp_path / "b.nc.partial").mkdir()
    (tmp_path / "b.nc.partial" / "thesis.txt").touch()
    model = Toy(log=tmp_path)
    with pytest.raises(lm.InputError, match=message):
        model.simulate(GRID, out=tmp_path / name)
    assert not model.logged("set-ups")


@contextmanager
def room_for(size):
    """No file can grow past `size`: a write then fails as on a full disk."""
    resource = pytest.importorskip("resource")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("room", [0, 100, 3000, 9000, 20_000])
def test_a_full_disk_loses_nothing(out, room):
    grid = lm.Grid(nx=100, ny=100, nz=10)
    earlier, later = Toy().simulate(GRID, out=out), Toy().simulate(grid, n=3, rng=1)
    for attempt in (lambda: write_store(later, out), lambda: Toy().simulate(grid, n=3, rng=1, out=out)):
        with pytest.raises(lm.InputError, match="Make room"), room_for(room):
            attempt()
        xr.testing.assert_identical(read_store(out), earlier)
        assert list(out.parent.iterdir()) == [out]


def test_realizations_outlast_a_disk_that_fills_at_the_end(tmp_path):
    model, grid, out = Toy(log=tmp_path), lm.Grid(nx=100, ny=100, nz=10), tmp_path / "a.nc"
    with pytest.raises(lm.InputError, match="Make room"), room_for(60_000):
        model.simulate(grid, n=4, rng=1, out=out)
    xr.testing.assert_identical(model.simulate(grid, n=4, rng=1, out=out), Toy().simulate(grid, n=4, rng=1))
    assert len(model.logged("draws")) == 4
