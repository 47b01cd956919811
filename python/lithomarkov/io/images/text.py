"""Grid files of the GSLIB family: a header, then a value or a row for each cell."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...errors import InputError, listed
from .coordinates import COORDINATES, by_coordinates
from .headers import Header, parse_header
from .raster import Raster, Shape, checked_shape

_NO_VALUE = (-99, -999, -997799, -9966699, -9999999)
_FORTRAN_EXPONENT = re.compile(r"D(?=[+-]\d)")
_CHUNK = re.compile(r".{1,1000000}\S{0,100}", re.DOTALL)  # Words are split a megabyte at a time, to bound the memory.


def is_known(values: NDArray[Any]) -> NDArray[np.bool_]:
    """False for NaN, and for the numbers by which the programs of the field mark an unknown cell."""
    known = ~np.isin(values, _NO_VALUE)
    return known & (np.abs(values) < np.float64(1e21)) if values.dtype.kind == "f" else known


def parse_text(text: str, shape: Shape | None, column: str | None) -> Raster:
    header = parse_header(text)
    notes = []
    if header.sizes is not None:
        given, shape = shape, checked_shape(header.sizes[::-1])
        if given not in (None, shape):
            notes.append(f"The size that was given has no effect: the header says {' x '.join(map(str, shape[::-1]))}.")
    elif shape is None:
        raise InputError("Its header does not give the grid's size; pass shape=(nz, ny, nx).")
    chosen, width = _chosen_column(header.columns, column), len(header.columns)
    numbers = numbers_from(text, header.end, math.prod(shape) * width)
    if numbers.size != math.prod(shape) * width:
        found = "more than that" if numbers.size > math.prod(shape) * width else f"{numbers.size:,}"
        raise InputError(
            f"A grid of {shape[2]} x {shape[1]} x {shape[0]} with {width} column{'s' * (width > 1)} needs "
            f"{math.prod(shape) * width:,} values, and it has {found}; check the size, and that it holds one grid."
        )
    rows, notes = numbers.reshape(-1, width), list[str]()
    values = by_coordinates(rows, chosen, shape, header, notes)
    if values is None:
        values = in_grid_order(rows[:, chosen], shape, header)
    known = is_known(values) & (values != header.missing if header.missing is not None else True)
    return Raster(values, known, [*header.spacing, 1, 1, 1][:3], [*header.origin, 0, 0, 0][:3], notes=notes)


def _chosen_column(columns: list[str], wanted: str | None) -> int:
    names = [name.casefold() for name in columns]
    if wanted is not None:
        if str(wanted).strip().casefold() not in names:
            raise InputError(f"It has no column {wanted!r}; choose one of {listed(columns)}.")
        return names.index(str(wanted).strip().casefold())
    candidates = [at for at, name in enumerate(names) if not COORDINATES.fullmatch(name) or len(names) == 1]
    if len(candidates) > 1:
        candidates = [at for at in candidates if names[at] in ("facies", "code")]
    if len(candidates) != 1:
        raise InputError(f"It has the columns {listed(columns)}; name the one with the facies, with column=.")
    return candidates[0]


def numbers_from(text: str, start: int, needed: int) -> Floats:
    """The numbers from `start` on. Reading stops soon after there are more than `needed`."""
    parts, count = [np.empty(0)], 0
    for chunk in _CHUNK.finditer(text, start):
        plain = _FORTRAN_EXPONENT.sub("e", chunk[0])
        words = plain.replace(";", " ").replace(",", " ").split()
        try:
            parts.append(np.fromiter(map(float, words), np.float64, len(words)))
        except ValueError:
            word = next(word for word in words if not _is_number(word))
            place = re.search(rf"(?<![^\s;,]){re.escape(word[:100])}", chunk[0])
            line = text.count("\n", 0, chunk.start() + (place.start() if place else 0)) + 1
            raise InputError(f"Line {line} holds {word[:40]!r}; below the header, give numbers only.") from None
        count += len(words)
        if count > needed:
            break
    return np.concatenate(parts)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def in_grid_order(values: Floats, shape: Shape, header: Header) -> Floats:
    """`sorting` names the axes from the fastest to the slowest, each with the direction in which it runs."""
    signs, axes = header.sorting[-2::-2], header.sorting[::-2]
    stored = values.reshape([shape["ZYX".index(axis)] for axis in axes])
    rising = np.flip(stored, tuple(at for at, sign in enumerate(signs) if sign == "-"))
    return rising.transpose([axes.index(axis) for axis in "ZYX"])
