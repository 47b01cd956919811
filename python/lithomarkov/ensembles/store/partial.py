"""A store that is still being filled.

Finished realizations gather in a folder beside the store, each one put there by a single rename. The store itself
appears only when it is whole, so no kill can damage it or leave one that looks finished.
"""

import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..._files import PathLike, writing
from ...errors import InputError
from .chunks import Index, Kind, chunk_indices, compressed
from .formats import format_of

_INPUTS = "inputs.json"
_RECORD = "record.json"


@dataclass(frozen=True)
class PartialStore:
    """The realizations of one run so far. Any thread or process that sees the folder may add to them."""

    target: Path
    path: PathLike  # As the user gave it.
    framing: int
    inputs: Mapping[str, str]

    @classmethod
    def open(cls, path: PathLike, inputs: Mapping[str, str]) -> "PartialStore":
        """Begin a run, or take up one whose `inputs`, named as a message would name them, were the same."""
        kind = format_of(path)
        store = cls(kind.check(path), path, kind.FRAMING, inputs)
        earlier = earlier_inputs(store.target)
        if earlier and (changed := [name for name in inputs if earlier.get(name) != inputs[name]]):
            raise InputError(
                f"An unfinished run for {path} differs from this one in its {' and '.join(changed)}. Resume it with "
                f"the same inputs, or write to another name, or delete {store.folder} to start afresh."
            )
        with writing(path):
            if not earlier:
                discard(store.target)
            shutil.rmtree(store.scratch, ignore_errors=True)
            try:
                for folder in (store.folder, store.scratch, _parts(store.target)):
                    folder.mkdir(exist_ok=True)
                if not earlier:
                    _write_through(store.folder / _INPUTS, json.dumps(inputs, indent=1).encode())
            except BaseException:
                store.abandon()
                raise
        return store

    def abandon(self) -> None:
        """A run that fails before its first realization leaves nothing behind."""
        if not self.finished():
            with suppress(OSError):
                discard(self.target)

    @property
    def folder(self) -> Path:
        return _folder(self.target)

    @property
    def scratch(self) -> Path:
        return self.folder / "scratch"

    def is_reachable(self) -> bool:
        """Whether this process sees the run's folder: a worker on another machine may not."""
        return _read_inputs(self.target) == self.inputs

    def finished(self) -> set[int]:
        return _finished(self.target)

    def add(
        self,
        realization: int,
        arrays: Mapping[Kind, NDArray[Any]],
        record: Mapping[str, Any],
        check_stop: Callable[[], None],
    ) -> None:
        """Keep a realization for good, with a `record` of plain values."""
        staged, part = self.scratch / secrets.token_hex(8), self._part(realization)
        try:
            with writing(self.path):
                staged.mkdir()
                for kind, array in arrays.items():
                    for index, chunk in compressed(kind, array, self.framing):
                        check_stop()
                        _write_through(staged / _name(kind, index), chunk)
                _write_through(staged / _RECORD, json.dumps(record).encode())
                staged.rename(part)
        except BaseException as failure:
            shutil.rmtree(staged, ignore_errors=True)
            # A worker that was given up for dead may have written the same part first.
            if not (isinstance(failure, InputError) and part.is_dir()):
                raise

    def record(self, realization: int) -> dict[str, Any]:
        try:
            return dict(json.loads((self._part(realization) / _RECORD).read_bytes()))
        except (OSError, ValueError, TypeError) as cause:
            raise InputError(
                f"Realization {realization} of {self.path} is damaged or gone; delete {self._part(realization)} "
                "and run again, with one run at a time for each store."
            ) from cause

    def chunks(self, kind: Kind, shape: tuple[int, ...]) -> Iterator[tuple[Index, Path]]:
        for realization in range(shape[0]):
            for index in chunk_indices(shape[1:]):
                yield (realization, *index), self._part(realization) / _name(kind, index)

    def _part(self, realization: int) -> Path:
        return _parts(self.target) / str(realization)


def earlier_inputs(target: Path) -> dict[str, str]:
    """The inputs of an unfinished run that has any realization to lose."""
    return _read_inputs(target) if _finished(target) else {}


def describe_unfinished(target: Path) -> str | None:
    if not _read_inputs(target):
        return None
    return (
        f"An unfinished run has {len(_finished(target)):,} realizations so far in {_folder(target)}; "
        "the same call or command resumes it."
    )


def discard(target: Path) -> None:
    """Delete an unfinished run, and never a folder that merely has its name."""
    folder = _folder(target)
    if not folder.exists():
        return
    if not folder.is_dir() or {entry.name for entry in folder.iterdir()} - {_INPUTS, "scratch", "parts"}:
        raise InputError(f"{folder} is in the way, and is not an unfinished run; move it, or write to another name.")
    # Without its inputs a run is never resumed, so one that is half deleted does no harm.
    (folder / _INPUTS).unlink(missing_ok=True)
    shutil.rmtree(folder)


def _folder(target: Path) -> Path:
    return target.with_name(f"{target.name}.partial")


def _parts(target: Path) -> Path:
    return _folder(target) / "parts"


def _name(kind: Kind, index: Index) -> str:
    return ".".join([kind.name, *map(str, index)])


def _read_inputs(target: Path) -> dict[str, str]:
    try:
        return dict(json.loads((_folder(target) / _INPUTS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _finished(target: Path) -> set[int]:
    try:
        return {int(part.name) for part in _parts(target).iterdir() if part.name.isdecimal()}
    except OSError:
        return set()


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
