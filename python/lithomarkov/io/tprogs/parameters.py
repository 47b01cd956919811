"""A positional parameter file, read as Fortran reads it."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..._checks import Floats
from ..._files import PathLike, as_path, check_target, replacing
from ...errors import InputError, warn
from ...labels import MAX_FACIES, check_proportions
from ..text import read_text
from .paths import find_file, place_for

_NAME_WIDTH = 40
_NUMBER = re.compile(r"(?:([1-9]\d{0,3})\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[edED][-+]?\d+)?)", re.ASCII)
_OWN_SUFFIX = re.compile(r"\.(eas|bgr|asc|dbg|out)\d*", re.IGNORECASE)
_NOWHERE = ("nul", "/dev/null")


class ParameterFile:
    """Each call takes the next entry. The files that it names are sought from `folder`, by default its own."""

    def __init__(self, path: PathLike, folder: PathLike | None = None) -> None:
        self._lines = read_text(path).split("\n")
        self._next = 0
        self.name = Path(path).name
        self.folder = as_path(path).parent if folder is None else as_path(folder)
        self._inputs = {as_path(path)}

    def error(self, fault: str) -> InputError:
        """For a fault in the entry that was read last."""
        return InputError(f"{self.name}, line {self._next}: {fault}")

    def skip_to(self, start: str) -> None:
        found = (number for number, line in enumerate(self._lines) if line.lstrip().upper().startswith(start))
        if (number := next(found, None)) is None:
            raise InputError(f"{self.name} has no line that begins with {start}; add 'START OF PARAMETERS' above them.")
        self._next = number + 1

    def _line(self, meaning: str) -> str:
        if self._next >= len(self._lines):
            raise InputError(f"{self.name} ends before {meaning}; check that it is a whole file for this program.")
        self._next += 1
        return self._lines[self._next - 1]

    def numbers(self, count: int, meaning: str, *, again: bool = False) -> list[float]:
        """They may run over several lines, and the rest of the last is a comment. `again` rereads the last line."""
        self._next -= again
        found: list[float] = []
        while len(found) < count:
            data, slash, _ = self._line(meaning).partition("/")
            for word in data.replace(",", " ").split():
                if len(found) >= count:
                    break
                number = _NUMBER.fullmatch(word)
                value = float(number[2].lower().replace("d", "e")) if number else math.inf
                if not number or not abs(value) < 1e38:
                    raise self.error(f"{word[:40]!r} is no number; give {count} for {meaning}.")
                found += [value] * int(number[1] or 1)
            if slash and len(found) < count:
                raise self.error(f"there are {len(found)} numbers before the '/'; give {count} for {meaning}.")
        return found[:count]

    def whole(self, value: float, meaning: str, least: int, most: int) -> int:
        if not (value.is_integer() and least <= value <= most):
            raise self.error(f"{value:g} cannot be {meaning}; give a whole number from {least:,} to {most:,}.")
        return int(value)

    def integer(self, meaning: str, least: int = -(2**31), most: int = 2**31) -> int:
        return self.whole(self.numbers(1, meaning)[0], meaning, least, most)

    def positive(self, value: float, meaning: str) -> float:
        if value < 1e-30:
            raise self.error(f"{value:g} cannot be {meaning}; give a number above 0.")
        return value

    def proportions(self) -> Floats:
        """The number of categories and their proportions, with which MCMOD's and TSIM's files begin."""
        count = self.integer("the number of categories", 2, MAX_FACIES)
        shares = np.array([self.positive(share, "a proportion") for share in self.numbers(count, "the proportions")])
        try:
            scaled, _ = check_proportions(shares, range(1, count + 1))
        except InputError as cause:
            raise self.error(str(cause)) from None
        return shares if shares.sum() < 2 else scaled

    def _file_name(self, meaning: str) -> str:
        """The first 40 characters. Unlike T-PROGS, this also takes a longer name, and a comment that starts sooner."""
        line = self._line(meaning)
        name = line[:_NAME_WIDTH]
        if len(name.split()) == 1 and len(name.rstrip()) == _NAME_WIDTH:
            name = line.split()[0]
        elif re.match(r"\S\w", line[_NAME_WIDTH - 1 :]):
            name = line
        return re.split(r"\s[/\\!#]|\s\s|\t", name.strip())[0].strip("'\"").replace("\\", "/")

    def input(self, meaning: str) -> Path:
        """A file to read, which need not exist."""
        name = self._file_name(meaning)
        try:
            path = find_file(self.folder, name) or self.folder / name
            if not path.exists() and " " in name:  # What follows may be a comment.
                path = find_file(self.folder, name.split()[0]) or path
        except (OSError, ValueError) as cause:
            raise self.error(f"{meaning} cannot be sought: {getattr(cause, 'strerror', cause)}. Correct it.") from None
        self._inputs.add(as_path(path))
        return self._noted(name, path)

    def output(self, meaning: str) -> Path | None:
        """A file to write, or None if it is to be thrown away. See `check_outputs`."""
        name = self._file_name(meaning)
        if not name:
            raise self.error(f"{meaning} has no name; give one.")
        try:
            return None if name.lower() in _NOWHERE else self._noted(name, place_for(self.folder, name))
        except (OSError, ValueError) as cause:
            raise self.error(f"{meaning} cannot be placed: {getattr(cause, 'strerror', cause)}. Correct it.") from None

    def _noted(self, name: str, path: Path) -> Path:
        if str(path).casefold() != str(self.folder / name).casefold():
            warn([f"{self.name}, line {self._next}: {name!r} is no path on this computer, and was taken as {path}."])
        return path

    def check_outputs(self, paths: Iterable[Path | None]) -> None:
        """Before any work. A file from someone else must not be able to replace just anything."""
        for path in filter(None, paths):
            target = check_target(path)
            if target in self._inputs:
                raise InputError(f"{self.name} would write over {path}, which it also reads; rename that output.")
            if target.exists() and not target.is_relative_to(self.folder) and not _OWN_SUFFIX.fullmatch(target.suffix):
                raise InputError(
                    f"{self.name} would write over {target}, which lies outside {self.folder} and is no file of "
                    "T-PROGS; remove that file first, or rename the output."
                )


def write_lines(path: Path | None, lines: Iterable[str]) -> list[Path]:
    """Returns what was written."""
    if path is None:
        return []
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.writelines(f"{line}\n" for line in lines)
    return [path]
