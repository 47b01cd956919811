"""The headers of the GSLIB family of grid files."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import InputError

_LINE = re.compile(r"[^\n]+")
_SEPARATORS = re.compile(r"[\s;]+")
_SIZES_IN_TITLE = re.compile(r"(?<![\d.])(\d{1,18}) ?x ?(\d{1,18}) ?x ?(\d{1,18})(?![\d.])")


@dataclass
class Header:
    """`sizes`, `spacing` and `origin` run (x, y, z), as they do in the files. The origin is the grid's corner."""

    sizes: list[int] | None = None
    spacing: list[float] = field(default_factory=list)
    origin: list[float] = field(default_factory=list)
    columns: list[str] = field(default_factory=lambda: ["value"])
    sorting: str = "+X+Y+Z"
    missing: float | None = None
    end: int = 0  # Where the values start in the text.


class _Lines:
    """The lines that are not blank, read one at a time: the values that follow may be millions."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._matches: Iterator[re.Match[str]] = (line for line in _LINE.finditer(text) if line[0].strip(" \t;,"))
        self.end = 0

    def take(self, what: str) -> str:
        match = next(self._matches, None)
        if match is None:
            raise InputError(f"It ends where {what} should be; give a whole grid file.")
        self.end = match.end()
        return match[0][:1000].strip(" \t;,")

    def refuse(self, line: str, rule: str) -> InputError:
        number = self._text.count("\n", 0, self.end) + 1
        return InputError(f"Line {number} is {line[:60]!r}, where {rule}.")


def parse_header(text: str) -> Header:
    lines = _Lines(text)
    title = lines.take("the header")
    if title.startswith("#") and re.search(r"^[ \t]*#[ \t]*NX\b", text[:100_000], re.IGNORECASE | re.MULTILINE):
        return _commented(title, lines)
    header = Header()
    second = lines.take("the number of columns")
    if second.lower() == "grid":
        _grid_block(header, lines)
        second = lines.take("the number of columns")
    elif _is_geometry(given := _leading_numbers(title)):
        _set_geometry(header, given, spacing_first=True)
    elif found := _SIZES_IN_TITLE.search(title):
        header.sizes = [int(size) for size in found.groups()]
    count, *rest = _leading_numbers(second) or [0.0]
    if not (count.is_integer() and 1 <= count <= 10_000):
        raise lines.refuse(second, "the number of columns should be; give a GSLIB or SGeMS grid, a .npy or a PNG")
    if (header.sizes is None or len(rest) >= 9) and len(rest) >= 3 and _is_geometry(rest[:3]):
        # GSLIB's simulators follow the count with the sizes, the first cell's centre and the cell sizes.
        _set_geometry(header, rest[:9] if len(rest) >= 9 else rest[:3], spacing_first=False)
        header.origin = [centre - size / 2 for centre, size in zip(header.origin, header.spacing, strict=True)]
    header.columns = [lines.take("a column's name") for _ in range(int(count))]
    header.end = lines.end
    return header


def _leading_numbers(line: str) -> list[float]:
    numbers = []
    if re.match(r"\d+,(\d+,|\D)", line):  # Commas part the numbers, and are no decimal marks.
        line = line.replace(",", " ")
    for word in _SEPARATORS.split(line):
        try:
            numbers.append(float(word.strip(",")))
        except ValueError:
            break
    return numbers


def _is_geometry(numbers: list[float]) -> bool:
    return len(numbers) in (2, 3, 6, 9) and all(size.is_integer() for size in numbers[:3])


def _set_geometry(header: Header, numbers: list[float], *, spacing_first: bool) -> None:
    header.sizes = [int(size) for size in numbers[:3]]
    first, second = numbers[3:6], numbers[6:9]
    header.spacing, header.origin = (first, second) if spacing_first else (second, first)


def _grid_block(header: Header, lines: _Lines) -> None:
    """After the word `grid`: the sizes, the origin and the cell sizes, a line each."""
    rows: list[list[float]] = []
    for what in ("the grid's sizes", "its origin", "its cell sizes"):
        line = lines.take(what)
        rows.append(_leading_numbers(line))
        if not 1 <= len(rows[-1]) == len(rows[0]) <= 3 or not all(size.is_integer() for size in rows[0]):
            raise lines.refuse(line, f"{what} should be; give a number for each axis")
    header.sizes, header.origin, header.spacing = [int(size) for size in rows[0]], rows[1], rows[2]


def _commented(line: str, lines: _Lines) -> Header:
    """Lines such as `# NX 300`, then a row of names."""
    header = Header()
    given: dict[str, float] = {}
    while line.startswith("#"):
        key, value = [*_SEPARATORS.split(line[1:].strip().upper(), maxsplit=1), ""][:2]
        if key == "SORTING":
            header.sorting = "".join(value.split())
            axes = header.sorting[1::2]
            if not re.fullmatch(r"([+-][XYZ]){1,3}", header.sorting) or len(set(axes)) < len(axes):
                raise lines.refuse(line, "the order of the cells should be; write it like +X+Y+Z")
            header.sorting += "".join(f"+{axis}" for axis in "XYZ" if axis not in axes)
        elif re.fullmatch("[NSO][XYZ]|MISSING_VALUE", key):
            number = [*_leading_numbers(value), math.inf][0]
            if math.isinf(number) or (key[0] == "N" and not number.is_integer()):
                raise lines.refuse(line, f"{key} needs a {'whole ' if key[0] == 'N' else ''}number")
            given[key] = number
        line = lines.take("the row of names")
    header.sizes = [int(given.get(f"N{axis}", 1)) for axis in "XYZ"]
    header.spacing = [given.get(f"S{axis}", 1) for axis in "XYZ"]
    header.origin = [given.get(f"O{axis}", 0) for axis in "XYZ"]
    header.missing = given.get("MISSING_VALUE")
    header.columns, header.end = re.split(r"[\s;,]+", line), lines.end
    return header
