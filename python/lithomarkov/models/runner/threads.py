"""Sharing realizations among threads that can be stopped."""

import threading
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue

from ... import _engine

POLL = 0.1  # Seconds. A signal that reaches another thread does not wake this one.

_watching = threading.local()


class Cancel:
    """Stops the engine calls of the threads that watch it, and tells their Python code to give up."""

    def __init__(self) -> None:
        self._stop = _engine.Stop()
        self.requested = False

    def watch(self) -> None:
        self._stop.watch()
        _watching.cancel = self

    def request(self) -> None:
        self.requested = True
        self._stop.request()

    def check(self) -> None:
        if self.requested:
            raise InterruptedError("stopped on request")


def check_stop() -> None:
    """For long work in Python within a draw, which no signal reaches: give up if the run was stopped."""
    if cancel := getattr(_watching, "cancel", None):
        cancel.check()


def in_threads(
    work: Callable[[int, int], object],
    indices: Sequence[int],
    *,
    threads: int,
    at_once: int,
    cancel: Cancel,
    advance: Callable[[], object] | None = None,
) -> None:
    """Call `work(index, threads)` for each index, at most `at_once` at a time, and `advance` here after each.

    Threads that are left over go to `work`. On an error or Ctrl-C, all work has ended before this raises.
    """
    count = min(threads, at_once, len(indices))
    positions = iter(range(len(indices)))
    taking = threading.Lock()
    events: SimpleQueue[BaseException | bool] = SimpleQueue()  # True for an index done, False for a thread done.

    def share(position: int) -> int:
        together = min(count, len(indices) - position // count * count)
        return (threads + position % count) // together

    def serve() -> None:
        cancel.watch()
        try:
            while True:
                with taking:
                    position = next(positions, None)
                if position is None:
                    break
                cancel.check()
                work(indices[position], share(position))
                if advance:
                    events.put(True)
        except BaseException as failure:
            events.put(failure)
        events.put(False)

    workers: list[threading.Thread] = []
    try:
        _start(serve, count, workers)
        running = len(workers)
        while running:
            try:
                event = events.get(timeout=POLL)
            except Empty:
                continue
            if isinstance(event, BaseException):
                raise event
            if not event:
                running -= 1
            elif advance:
                advance()
    except BaseException:
        cancel.request()
        raise
    finally:
        for worker in workers:
            worker.join()


def _start(serve: Callable[[], None], count: int, workers: list[threading.Thread]) -> None:
    """Start as many of `count` threads as the system allows."""
    for _ in range(count):
        worker = threading.Thread(target=serve, name="lithomarkov", daemon=True)
        try:
            worker.start()
        except RuntimeError as cause:
            if not workers:
                raise MemoryError("no thread could be started") from cause
            return
        workers.append(worker)
