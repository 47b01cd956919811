"""Telling the user how far a job has come."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import InputError

Progress = bool | Callable[[int, int], object] | None

_PATIENCE = 0.5  # Seconds before a bar that nobody asked for appears.


def check_progress(progress: Progress) -> None:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress is {progress!r:.80}; give True, False, or a function of (done, n).")


@contextmanager
def reporting(
    progress: Progress, done: int, total: int, title: str = "Simulating"
) -> Iterator[Callable[[], object] | None]:
    """Yield what to call after each step, or None if nobody is watching."""
    if callable(progress):
        counts = iter(range(done + 1, total + 1))
        yield lambda: progress(next(counts), total)
    elif progress or (progress is None and _in_terminal()):
        with _bar(done, total, title, asked=bool(progress)) as advance:
            yield advance
    else:
        yield None


@contextmanager
def stages(progress: Progress, total: int, title: str) -> Iterator[Callable[[], object]]:
    """For a job of about `total` stages: yield what to call after each. The count ends at `total` when the job does."""
    check_progress(progress)
    with reporting(progress, 0, total, title) as advance:
        report, left = advance or (lambda: None), iter(range(total - 1))
        yield lambda: next(left, None) is not None and report()
        for _ in [*left, total]:
            report()


def _in_terminal() -> bool:
    on_main_thread = threading.current_thread() is threading.main_thread()
    return on_main_thread and sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def _bar(done: int, total: int, title: str, *, asked: bool) -> Iterator[Callable[[], object]]:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        title,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=not asked,
        redirect_stdout=False,
        redirect_stderr=False,
        refresh_per_second=4,
        speed_estimate_period=3600,
    )
    task = bar.add_task("", total=total, completed=done)
    start = threading.Timer(_PATIENCE, bar.start)
    (bar if asked else start).start()
    try:
        yield lambda: bar.advance(task)
    finally:
        start.cancel()
        if not asked:
            start.join()
        if bar.live.is_started:
            bar.stop()
