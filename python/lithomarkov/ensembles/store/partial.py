"""A store that is still being filled.

Finished realizations gather in a folder beside the store, each one put there by a single rename. The store itself
appears only when it is whole, so no kill can damage it or leave one that looks finished. Each part carries
checksums, which are checked when a run resumes and again as the store is put together.
"""

import json
import os
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..._files import PathLike, check_not_input, writing
from ...errors import InputError, listed, warn
from .chunks import Index, Kind, chunk_indices, compressed
from .formats import format_of
from .lock import sole_run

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
    @contextmanager
    def open(cls, path: PathLike, inputs: Mapping[str, str]) -> Iterator["PartialStore"]:
        """Begin a run, or take up one whose `inputs`, named as a message would name them, were the same."""
        kind = format_of(path)
        store = cls(kind.check(path), path, kind.FRAMING, inputs)
        check_not_input(store.folder)
        with sole_run(path):
            store._begin()
            yield store

    def _begin(self) -> None:
        earlier = earlier_inputs(self.target)
        if earlier and (changed := [name for name in self.inputs if earlier.get(name) != self.inputs[name]]):
            raise InputError(
                f"An unfinished run for {self.path} differs from this one in its {' and '.join(changed)}. Resume it "
                f"with the same inputs, or write to another name, or delete {self.folder} to start afresh."
            )
        with writing(self.path):
            if not earlier:
                discard(self.target)
            shutil.rmtree(self.scratch, ignore_errors=True)
            try:
                for folder in (self.folder, self.scratch, _parts(self.target)):
                    folder.mkdir(exist_ok=True)
                if not earlier:
                    _write_through(self.folder / _INPUTS, json.dumps(self.inputs, indent=1).encode())
            except BaseException:
                self.abandon()
                raise
            if damaged := [number for number in sorted(self.finished()) if not self._is_sound(number)]:
                warn([f"In the unfinished run, realization {listed(damaged)} was damaged, and is drawn again."])
            for number in damaged:  # By one rename, so that no kill leaves half a part.
                self._part(number).rename(self.scratch / secrets.token_hex(8))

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
                checksums = {}
                for kind, array in arrays.items():
                    for index, chunk in compressed(kind, array, self.framing):
                        check_stop()
                        _write_through(staged / _name(kind, index), chunk)
                        checksums[_name(kind, index)] = zlib.crc32(chunk)
                contents = {"record": record, "checksums": checksums}
                _write_through(staged / _RECORD, json.dumps([contents, self._seal(realization, contents)]).encode())
                staged.rename(part)
        except BaseException as failure:
            shutil.rmtree(staged, ignore_errors=True)
            # A worker that was given up for dead may have written the same part first.
            if not (isinstance(failure, InputError) and part.is_dir()):
                raise

    def record(self, realization: int) -> dict[str, Any]:
        return dict(self._contents(realization)["record"])

    def chunks(self, kind: Kind, shape: tuple[int, ...]) -> Iterator[tuple[Index, Path]]:
        for realization in range(shape[0]):
            checksums = self._contents(realization)["checksums"]
            for index in chunk_indices(shape[1:]):
                yield (realization, *index), self._checked(realization, _name(kind, index), checksums)

    def _is_sound(self, realization: int) -> bool:
        try:
            checksums = self._contents(realization)["checksums"]
            return all(self._checked(realization, name, checksums) for name in checksums)
        except InputError:
            return False

    def _seal(self, realization: int, contents: Mapping[str, Any]) -> int:
        """It covers the run's inputs too: a worker that outlives its run may add a part to the next one."""
        return zlib.crc32(json.dumps([self.inputs, realization, contents]).encode())

    def _contents(self, realization: int) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            contents, seal = json.loads((self._part(realization) / _RECORD).read_bytes())
            if seal == self._seal(realization, contents):
                return dict(contents)
        raise self._damaged(realization)

    def _checked(self, realization: int, name: str, checksums: Mapping[str, int]) -> Path:
        file = self._part(realization) / name
        with suppress(OSError):
            if zlib.crc32(file.read_bytes()) == checksums.get(name):
                return file
        raise self._damaged(realization)

    def _damaged(self, realization: int) -> InputError:
        return InputError(
            f"Realization {realization} in {self.folder} is damaged or gone, so {self.path} is unchanged. "
            "The same call or command draws it again."
        )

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


def restart(path: PathLike) -> None:
    """Delete an unfinished run, unless it is still going on."""
    target = format_of(path).check(path)
    with sole_run(path), writing(path):
        discard(target)


def discard(target: Path) -> None:
    """Delete an unfinished run, and never a folder that merely has its name."""
    folder = _folder(target)
    if not folder.exists():
        return
    if not folder.is_dir() or {entry.name for entry in folder.iterdir()} - {_INPUTS, "scratch", "parts"}:
        raise InputError(f"{folder} is in the way, and is not an unfinished run; move it, or write to another name.")
    check_not_input(folder)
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
