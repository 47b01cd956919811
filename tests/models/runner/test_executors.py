import multiprocessing
import os
import signal
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import lithomarkov as lm
from lithomarkov.cli import main
from lithomarkov.ensembles.store.partial import PartialStore
from lithomarkov.models.runner import ensembles, executors
from small_site import made
from toy_model import Toy

GRID = lm.Grid(nx=6, ny=5, nz=4, active=np.tri(5, 6) > 0)
DATA = np.where(np.arange(6) == 0, 1, np.full(GRID.shape, lm.MISSING)).astype(np.uint8)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.fixture
def client(cluster):
    return cluster


@pytest.fixture
def client_executor(cluster):
    return cluster.get_executor()


@pytest.mark.parametrize("kind", ["threads", "processes", "client", "client_executor"])
@pytest.mark.parametrize(("name", "n"), [(None, 130), ("a.nc", 5), ("a.zarr", 5)])
def test_every_executor_gives_the_local_result_with_one_set_up_a_worker(request, tmp_path, kind, name, n):
    model, counts = Toy(log=tmp_path), []
    options = {"out": name and tmp_path / name, "progress": lambda done, n: counts.append(done)}
    result = model.simulate(GRID, DATA, n=n, rng=3, executor=request.getfixturevalue(kind), **options)
    xr.testing.assert_identical(result, Toy().simulate(GRID, DATA, n=n, rng=3))
    assert counts == list(range(1, n + 1))
    set_ups = Counter(process for process, _ in model.logged("set-ups"))
    assert set(set_ups.values()) == {1}
    assert (os.getpid() in set_ups) == (kind == "threads")


def test_workers_write_their_own_parts_and_one_may_be_killed(cluster, tmp_path, monkeypatch):
    model, killed = Toy(pause=0.05, log=tmp_path), []
    monkeypatch.setattr(ensembles.OnDisk, "add", lambda *_: pytest.fail("a realization came back to the caller"))

    def kill_a_worker(done, n):
        if done == 4:
            killed.append(model.logged("set-ups")[0][0])
            os.kill(killed[0], signal.SIGKILL)

    result = model.simulate(GRID, DATA, n=30, rng=3, executor=cluster, out=tmp_path / "a.zarr", progress=kill_a_worker)
    assert killed and killed[0] not in cluster.run(os.getpid).values()
    xr.testing.assert_identical(result, Toy().simulate(GRID, DATA, n=30, rng=3))


def test_a_cluster_gets_the_model_and_data_once(cluster, monkeypatch):
    sent, submit = [], cluster.submit
    monkeypatch.setattr(cluster, "submit", lambda *task, **options: sent.extend(task) or submit(*task, **options))
    Toy().simulate(GRID, DATA, n=6, executor=cluster)
    assert sum(isinstance(argument, bytes) for argument in sent) == 1


def test_workers_without_the_callers_disk_send_their_realizations(threads, tmp_path, monkeypatch):
    monkeypatch.setattr(PartialStore, "is_reachable", lambda _: False)
    result = Toy().simulate(GRID, n=4, rng=3, executor=threads, out=tmp_path / "a.nc")
    xr.testing.assert_identical(result, Toy().simulate(GRID, n=4, rng=3))


@pytest.mark.parametrize("kind", ["threads", "processes", "client"])
def test_ctrl_c_drops_the_waiting_tasks_and_leaves_the_executor_usable(request, tmp_path, kind):
    def press_ctrl_c(done, n):
        raise KeyboardInterrupt

    executor, model = request.getfixturevalue(kind), Toy(pause=0.1, log=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        model.simulate(GRID, n=60, executor=executor, progress=press_ctrl_c)
    xr.testing.assert_identical(Toy().simulate(GRID, n=4, rng=1, executor=executor), Toy().simulate(GRID, n=4, rng=1))
    assert len(model.logged("draws")) < 40


def test_a_worker_of_another_release_is_refused(processes, monkeypatch):
    monkeypatch.setattr(executors, "__version__", "0.0.1")
    with pytest.raises(lm.InputError, match="install the same"):
        Toy().simulate(GRID, executor=processes)


def test_the_command_line_draws_on_a_scheduler(cluster, tmp_path):
    made("MarkovField").save(tmp_path / "model.json")
    words = [tmp_path / "model.json", "--size", 6, 5, 4, "-n", 3, "--seed", 1, "-o", tmp_path / "a.zarr"]
    outcome = CliRunner().invoke(main, ["simulate", *map(str, words), "--scheduler", cluster.scheduler.address])
    assert "Cluster: " in outcome.output and outcome.exit_code == 0, outcome.output
    expected = made("MarkovField").simulate(lm.Grid(nx=6, ny=5, nz=4), n=3, rng=1)
    xr.testing.assert_equal(lm.read(tmp_path / "a.zarr"), expected)
