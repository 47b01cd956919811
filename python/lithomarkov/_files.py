"""Writing a file so that a failure leaves the earlier one whole, and so that no command replaces its own input."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]

_NO_ROOM = {errno.ENOSPC, errno.EFBIG, errno.EDQUOT}


@dataclass
class _Ledger:
    """The files that a command has read, and those that it is yet to write."""

    inputs: set[Path] = field(default_factory=set)
    outputs: set[Path] = field(default_factory=set)


_ledger: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this, every reader and writer refuses a file that is both read and written, in whichever order."""
    token = _ledger.set(_Ledger())
    try:
        yield
    finally:
        _ledger.reset(token)


def note_input(path: PathLike) -> None:
    if ledger := _ledger.get():
        source = as_path(path)
        for target in ledger.outputs:
            _refuse_if_lost(source, target)
        ledger.inputs.add(source)


def check_not_input(target: Path) -> None:
    if ledger := _ledger.get():
        for source in ledger.inputs:
            _refuse_if_lost(source, target)


def _refuse_if_lost(source: Path, target: Path) -> None:
    """By what the names stand for, since a disk may ignore their letter case."""
    with suppress(OSError):
        if source.exists() and any(map(target.samefile, (source, *source.parents))):
            raise InputError(
                f"Writing {target} would replace {source.name}, which is also an input; give the output another name."
            )


def _note_written(target: Path) -> None:
    if ledger := _ledger.get():
        ledger.outputs.discard(target)


def as_path(path: object) -> Path:
    """The absolute path that a user means."""
    if isinstance(path, str | os.PathLike):
        with suppress(TypeError, ValueError, RuntimeError, OSError):
            return Path(path).expanduser().resolve()
    raise InputError(f"{path!r:.80} is not a path; give a file's name, as text or a Path.")


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn the system's refusals into errors that name `path` and the remedy."""
    try:
        yield
    except InterruptedError:
        raise
    except OSError as cause:
        reason = os.strerror(cause.errno) if cause.errno else str(cause)
        remedy = "Make room on the disk, or choose another place" if cause.errno in _NO_ROOM else "Choose another place"
        raise InputError(f"Cannot write {path}: {reason}. {remedy}; what was there is unchanged.") from cause


def check_target(path: PathLike, *, folder: bool = False) -> Path:
    """Where a file, or a folder, is to be written. Call it before long work, so that a typing error costs nothing."""
    target = as_path(path)
    with writing(path):
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {target.parent}. Create it, or choose another.")
        if target.exists() and not (target.is_dir() if folder else target.is_file()):
            kind = "a folder" if target.is_dir() else "a file" if target.is_file() else "a device or a pipe"
            raise InputError(f"Cannot write {path}: it is {kind}. Give another name.")
        if not os.access(target.parent, os.W_OK):
            raise PermissionError(errno.EACCES, "")
    check_not_input(target)
    if ledger := _ledger.get():
        ledger.outputs.add(target)
    return target


@contextmanager
def replacing(path: PathLike, *, within: Path | None = None) -> Iterator[Path]:
    """Yield a scratch path beside `path`, or `within` a folder on its disk, which takes its place if all goes well."""
    target = check_target(path)
    scratch = _scratch(target, within)
    try:
        with writing(path):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
            _note_written(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def replacing_folder(path: PathLike, *, within: Path | None = None) -> Iterator[Path]:
    """As `replacing`, for a folder. The caller makes sure that the earlier one may go."""
    target = check_target(path, folder=True)
    scratch, earlier = _scratch(target, within), _scratch(target, None)
    try:
        with writing(path):
            scratch.mkdir()
            yield scratch
            if target.exists():
                target.rename(earlier)
            scratch.rename(target)
            _note_written(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        for folder in (scratch, earlier):
            shutil.rmtree(folder, ignore_errors=True)


def _scratch(target: Path, within: Path | None) -> Path:
    return (within or target.parent) / f".{secrets.token_hex(4)}.partial{target.suffix}"
