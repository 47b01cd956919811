"""MPASIM's parameter file: 20 lines, each with its values first and any comment after them."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..._files import PathLike
from ...errors import InputError, listed
from ...io.text import read_text
from ...labels import MAX_FACIES

DEFAULT = r"""                  Parameters for MPASIM

START OF PARAMETERS:
1               \inopt: the target is a histogram (0) or a training image (1)
input.dat       \infl: its file
1               \trcol: the image's column
200 100 1       \trxsiz, trysiz, trzsiz: the image's size
1 2             \col1, col2: the histogram's columns of class and frequency
2 2 1           \dx, dy, dz: the window's size
5               \nc: the number of rock codes
1 2 3 4 5       \incode: the rock codes
200 100 1       \xsiz, ysiz, zsiz: the size of the field to simulate
1               \nreal: the number of realizations
0               \cond: honour data (1) or not (0)
condfile.dat    \condfl: their file
1 2 0 3         \condx, condy, condz, condrc: their columns, 0 for an axis with none
0               \pp: post-process (1) or not (0)
ppinput.dat     \ppfl: the file to post-process
0               \nfreeze: the number of rock codes to freeze in it
1 2             \freeze: those codes
69069           \rseed: the seed
mpasim.dbg      \dbgfl: the file for the course of the annealing
mpasim.out      \outfl: the file for the realizations
"""
_LINES = 20
_WHOLE = re.compile(r"([-+]?\d{1,18})(?:\.0*)?(?:[\\/!#].*)?", re.ASCII)
_NAME = re.compile(r""""([^"]+)"|'([^']+)'|([^\s\\"']\S*)""")


@dataclass(frozen=True)
class Parameters:
    """Shapes run (z, y, x), and columns count from 1. What the file switches off is None."""

    source: Path
    image_shape: tuple[int, ...] | None  # None where the source is a histogram.
    source_columns: tuple[int, ...]  # That of the image, or those of class and frequency.
    window: tuple[int, ...]
    codes: tuple[int, ...]
    shape: tuple[int, ...]
    realizations: int
    data: Path | None
    data_columns: tuple[int, ...]  # Of x, y, z and the code.
    start: Path | None
    frozen: tuple[int, ...]
    seed: int
    debug: Path
    output: Path


class _Lines:
    """The lines after the START line, by the paper's numbers. Those that a switch turns off are never parsed."""

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path)
        lines = list(enumerate(read_text(path).split("\n"), 1))
        start = next((at for at, line in lines if re.match(r"\s*(line\s+)?start of param", line, re.IGNORECASE)), 0)
        start = start or next((at for at, line in lines if line.lstrip().startswith("STAR")), 0)
        self._lines = [(at, line.strip()) for at, line in lines[start:] if line.strip()][:_LINES]
        if len(self._lines) < _LINES:
            raise InputError(
                f"{path} has {len(self._lines)} lines of parameters, and MPASIM needs {_LINES}. "
                "For a file to start from, name one that does not exist."
            )
        # The paper prints each line after its number.
        if all(re.match(rf"{number}\s", line) for number, (_, line) in enumerate(self._lines, 1)):
            self._lines = [(at, line.split(maxsplit=1)[1]) for at, line in self._lines]

    def refuse(self, number: int, rule: str) -> InputError:
        at, line = self._lines[number - 1]
        return InputError(f"{self._path}, line {at} (parameter {number}), is {line[:60]!r}; give {rule}.")

    def wholes(self, number: int, count: int, what: str, least: int = 1, most: int = 2**31 - 1) -> tuple[int, ...]:
        words = re.split(r"[\s,]+", self._lines[number - 1][1])[:count]
        values = tuple(int(found[1]) for word in words if (found := _WHOLE.fullmatch(word)))
        if len(values) < count or not all(least <= value <= most for value in values):
            amount = "a whole number" if count == 1 else f"{count} whole numbers"
            raise self.refuse(number, f"{what}: {amount} from {least} to {most:,}")
        return values

    def switch(self, number: int, what: str) -> bool:
        return self.wholes(number, 1, what, 0, 1) == (1,)

    def shape(self, number: int, what: str) -> tuple[int, ...]:
        return self.wholes(number, 3, f"the size of the {what} along x, y and z")[::-1]

    def file(self, number: int) -> Path:
        if (found := _NAME.match(self._lines[number - 1][1])) is None:
            raise self.refuse(number, "a file's name, in quotes if it has spaces")
        return self._path.parent / found[found.lastindex or 0].replace("\\", "/")


def read_parameters(path: PathLike) -> Parameters:
    """The names of files are taken from the parameter file's folder."""
    lines = _Lines(path)
    from_image = lines.switch(1, "the kind of target")
    (count,) = lines.wholes(7, 1, "the number of rock codes", 2, MAX_FACIES)
    codes = lines.wholes(8, count, "the rock codes", least=-98)  # From -99 down, numbers mark unknown cells.
    if len(set(codes)) < count:
        raise lines.refuse(8, f"{count} different rock codes")
    conditional, processing = lines.switch(11, "whether to honour data"), lines.switch(14, "whether to post-process")
    data_columns = lines.wholes(13, 4, "the columns of x, y, z and the code", 0) if conditional else ()
    if conditional and not data_columns[3]:
        raise lines.refuse(13, "a column for the rock codes")
    frozen: tuple[int, ...] = ()
    if processing:
        (frozen_count,) = lines.wholes(16, 1, "the number of codes to freeze", 0, count - 1)
        frozen = lines.wholes(17, frozen_count, "the codes to freeze", least=-98)
        if not set(frozen) <= set(codes):
            raise lines.refuse(17, f"codes to freeze from among {listed(codes, 16)}")
    return Parameters(
        source=lines.file(2),
        image_shape=lines.shape(4, "image") if from_image else None,
        source_columns=lines.wholes(3, 1, "the image's column") if from_image else lines.wholes(5, 2, "the columns"),
        window=lines.shape(6, "window"),
        codes=codes,
        shape=lines.shape(9, "field"),
        realizations=lines.wholes(10, 1, "the number of realizations")[0],
        data=lines.file(12) if conditional else None,
        data_columns=data_columns,
        start=lines.file(15) if processing else None,
        frozen=frozen,
        seed=lines.wholes(18, 1, "the seed", 0, 10**18)[0],
        debug=lines.file(19),
        output=lines.file(20),
    )
