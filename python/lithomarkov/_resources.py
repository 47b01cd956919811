"""The cores and the memory that this process may use."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .errors import InputError

_SURELY_THERE = 2**25  # Asking the system costs more than work of this size does.


def cores() -> int:
    """Under SLURM or `taskset` these are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory() -> int:
    """Bytes: the least of the machine's memory, the limit of a container or batch job, and what `ulimit` leaves."""
    return max(min(_memory_limits(), default=sys.maxsize), 0)


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse work that cannot fit, before it allocates. `what` is the subject of the message."""
    if size > _SURELY_THERE and size > (limit := memory()):
        raise InputError(f"{what} would take {in_bytes(size)} of memory, and there is {in_bytes(limit)}. {remedy}")


def in_bytes(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def _memory_limits() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    yield page * os.sysconf("SC_PHYS_PAGES")
    for kind, column in ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError):
                limit -= page * int(Path("/proc/self/statm").read_text().split()[column])
            yield limit
    for file in _control_group_files():
        with suppress(OSError, ValueError):  # No limit is spelled "max".
            yield int(file.read_text())


def _control_group_files() -> Iterator[Path]:
    """The files that may hold Linux's limit for this process's control group, or for one above it."""
    with suppress(OSError, ValueError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name, own = "memory.limit_in_bytes" if controllers else "memory.max", Path(group.lstrip("/"))
                yield from (Path("/sys/fs/cgroup", controllers, level, name) for level in (own, *own.parents))
