"""Drawing realizations on an executor, or on a Dask cluster."""

import io
import pickle
import secrets
import sys
import threading
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from ..._version import __version__
from ...errors import InputError
from ..sampler import Realization, Sampler
from .ensembles import InMemory, OnDisk
from .job import Job
from .threads import POLL, Cancel, in_threads

_TASK_CELLS = 2**22  # Small realizations travel together, so that a task is worth its overhead.
_FEWEST_TASKS, _MOST_TASKS = 64, 20_000
_BLOCK = 2**22
_KEPT_RUNS = 2

# A realization, or None where the worker has stored it.
Outcome = list[tuple[int, Realization | None]]


@dataclass
class _Run:
    """A run in a worker's process, where it is set up once for all its tasks."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    cancel: Cancel = field(default_factory=Cancel)
    ready: tuple[Job, OnDisk | None, Sampler] | None = None


_runs: dict[str, _Run] = {}


def check_executor(executor: object) -> None:
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor is {executor!r:.80}; give a concurrent.futures executor, or a Dask Client.")


def on_executor(
    executor: Executor,
    job: Job,
    ensemble: InMemory | OnDisk,
    indices: Sequence[int],
    *,
    threads: int,
    advance: Callable[[], object] | None,
) -> None:
    """Fill the ensemble from tasks of `threads` each. On an error or Ctrl-C, tasks that have not begun are dropped."""
    token, own = secrets.token_hex(8), _Run()
    store = ensemble if isinstance(ensemble, OnDisk) else None
    # Threads share the run itself, so that they can be stopped.
    parcel: Any = (own, job, store) if isinstance(executor, ThreadPoolExecutor) else _packed((job, store))
    submit, options = executor.submit, {}
    if client := _dask_client(executor):
        # As a task's result the parcel reaches each worker once and, unlike scattered data, outlives any of them.
        parcel = client.submit(bytes, parcel, key=f"lithomarkov-inputs-{token}")
        submit, options = client.submit, {"pure": False}
    size = max(min(_TASK_CELLS // job.grid.size, len(indices) // _FEWEST_TASKS), len(indices) // _MOST_TASKS, 1)
    pending: set[Any] = set()
    finished: SimpleQueue[Any] = SimpleQueue()
    try:
        for start in range(0, len(indices), size):
            future = submit(draw_task, __version__, token, parcel, indices[start : start + size], threads, **options)
            pending.add(future)
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=POLL)
            except Empty:
                continue
            pending.discard(future)
            for index, drawn in future.result():
                if drawn is not None:
                    ensemble.add(index, drawn, own.cancel)
                if advance:
                    advance()
    finally:
        own.cancel.request()
        if client:
            client.cancel(list(pending))
        else:
            for future in pending:
                future.cancel()
        _runs.pop(token, None)


def _dask_client(executor: object) -> Any:
    """The Dask client that `executor` is, or that it came from."""
    distributed = sys.modules.get("distributed")
    client = getattr(executor, "_client", executor)
    return client if distributed and isinstance(client, distributed.Client) else None


def draw_task(version: str, token: str, parcel: Any, indices: Sequence[int], threads: int) -> Outcome:
    if version != __version__:
        raise InputError(f"A worker has lithomarkov {__version__}, and the caller {version}; install the same on all.")
    run = _run_of(token) if isinstance(parcel, bytes) else parcel[0]
    outcome: Outcome = []

    def draw(index: int, threads: int) -> None:
        with run.lock:
            if run.ready is None:
                job, store = pickle.loads(zlib.decompress(parcel)) if isinstance(parcel, bytes) else parcel[1:]
                run.ready = job, store, job.sampler(threads)
        job, store, sampler = run.ready
        drawn = job.draw(sampler, index, threads)
        # A worker that does not share the caller's disk sends its realizations back.
        if store and store.store.is_reachable():
            store.add(index, drawn, run.cancel)
            outcome.append((index, None))
        else:
            outcome.append((index, drawn))

    # On a thread of our own, because a thread that has watched a stop is bound to it for good.
    in_threads(draw, indices, threads=threads, at_once=1, cancel=run.cancel)
    return outcome


def _run_of(token: str) -> _Run:
    run = _runs.setdefault(token, _Run())
    for stale in list(_runs)[:-_KEPT_RUNS]:
        _runs.pop(stale, None)
    return run


def _packed(contents: object) -> bytes:
    """Hard data and masks are nearly all one value, and shrink a few hundred times."""
    plain, packer, packed = memoryview(pickle.dumps(contents)), zlib.compressobj(1), io.BytesIO()
    for start in range(0, len(plain), _BLOCK):  # Ctrl-C acts between blocks.
        packed.write(packer.compress(plain[start : start + _BLOCK]))
    return packed.getvalue() + packer.flush()
