"""Running a check in a child process with little memory, so that an abort or a hang fails one test and says where."""

import mmap
import multiprocessing
import os
import signal
import sys
import traceback
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="caps a forked process")

_SPARE_BYTES = 500_000_000
_HANG = 20  # Seconds of processor time, which a busy machine does not stretch.


class Child:
    def __init__(self):
        self._doing = mmap.mmap(-1, 2000)
        self.failures = {}

    @contextmanager
    def doing(self, what, *, allowed=(), patience=0):
        """Note a failure unless the block ends well, or with an `allowed` error, or on Ctrl-C after `patience`."""
        self._doing[:] = what.encode(errors="replace")[:2000].ljust(2000)
        signal.setitimer(signal.ITIMER_VIRTUAL, _HANG)  # Its signal kills.
        try:
            with suppress(*allowed, *[KeyboardInterrupt] * bool(patience)):
                try:
                    signal.setitimer(signal.ITIMER_PROF, patience)
                    yield
                finally:
                    signal.setitimer(signal.ITIMER_PROF, 0)
        except BaseException as failure:
            frames = traceback.extract_tb(failure.__traceback__)
            own = [frame for frame in frames if "lithomarkov" in Path(frame.filename).parts[-4:-1]] or frames
            place = f"{Path(own[-1].filename).name}:{own[-1].lineno}"
            key = place, type(failure), own is frames and str(failure)[:25]
            self.failures.setdefault(key, f"{what}\n    {place} {type(failure).__name__}: {failure!s:.200}")

    @property
    def last(self):
        return self._doing[:].decode(errors="replace").strip("\0 ")


def run_capped(check):
    """Call `check(child)` in a fork of this process, and fail with all that `child.doing` noted."""
    child, context = Child(), multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(check, child, sender))
    process.start()
    sender.close()
    try:
        failures = receiver.recv()
    except EOFError:
        process.join()
        ending = "hung" if process.exitcode == -signal.SIGVTALRM else f"died with status {process.exitcode}"
        failures = [f"{child.last}\n    The process {ending}."]
    finally:
        process.kill()
        process.join()
    if failures:
        pytest.fail("\n".join(failures), pytrace=False)


def _serve(check, child, sender):
    import resource

    used = int(Path("/proc/self/statm").read_text().split()[5]) * os.sysconf("SC_PAGE_SIZE")
    resource.setrlimit(resource.RLIMIT_DATA, (used + _SPARE_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.environ["RUST_BACKTRACE"] = "0"
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    try:
        check(child)
        sender.send(list(child.failures.values()))
    except BaseException:
        sender.send([traceback.format_exc()])
