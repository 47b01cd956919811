"""Connecting to a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ._output import say


@contextmanager
def cluster_at(scheduler: str | None) -> Iterator[Executor | None]:
    """A client of the scheduler at an address, or in a scheduler file; None without one."""
    if scheduler is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs an extra: run `pip install ".[cluster]"` in the folder of lithomarkov.'
        ) from None
    in_file = scheduler.lower().endswith(".json")
    # Without an address the client would start a cluster of its own, and without the file it would wait for ever.
    if not scheduler.strip() or (in_file and not Path(scheduler).is_file()):
        raise InputError(f"--scheduler is {scheduler!r}; give tcp://HOST:PORT, or a scheduler file that exists.")
    try:
        client = distributed.Client(**{"scheduler_file" if in_file else "address": scheduler}, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as cause:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({cause}). Start it, or check the address."
        ) from cause
    with client:
        workers = len(client.nthreads())
        say(f"Cluster: {workers} workers at {scheduler}" + ("" if workers else "; waiting for some to join"))
        try:
            yield client
        except distributed.KilledWorker as cause:
            raise InputError(
                "Several workers died on one realization, most often for lack of memory. Give each more memory or "
                "fewer threads, and run the same command to resume."
            ) from cause
        except CancelledError as cause:
            raise InputError(f"The scheduler at {scheduler} was lost; run the same command to resume.") from cause
