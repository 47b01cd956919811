"""Independent calls of the engine, side by side. Their results do not depend on the number of threads."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from ._resources import cores

_Result = TypeVar("_Result")
_THREADS: ContextVar[int | None] = ContextVar("threads", default=None)


@contextmanager
def at_most(threads: int | None) -> Iterator[None]:
    """Limits `side_by_side`, which otherwise takes all cores."""
    token = _THREADS.set(threads)
    try:
        yield
    finally:
        _THREADS.reset(token)


def side_by_side(work: Callable[..., _Result], *arguments: Iterable[Any]) -> Iterator[_Result]:
    """As `map`. On Ctrl-C, the calls that have not begun are dropped."""
    if (threads := min(_THREADS.get() or cores(), cores())) == 1:
        yield from map(work, *arguments)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, *arguments)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
