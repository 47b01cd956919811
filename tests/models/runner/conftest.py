import pytest


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """A client of two Dask worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    folder = str(tmp_path_factory.mktemp("dask"))
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=folder, **loopback) as workers,
        distributed.Client(workers, set_as_default=False) as client,
    ):
        yield client
