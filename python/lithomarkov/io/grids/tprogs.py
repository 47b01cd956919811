"""The grids of T-PROGS, as text (.asc) or as Fortran records (.bgr): the rank, the sizes from x on, and the values."""

import math
import re
import struct
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._files import PathLike, as_path, replacing
from ...ensembles.result import make_result
from ...errors import InputError
from ...grids.grid import Grid
from ...labels import MAX_FACIES, MISSING
from .._decoding import decode
from .._packed import read_bytes
from .export import Export
from .leftovers import note_leftovers
from .legend import Legend, with_legend_beside
from .lines import blocks, joined, number_words

_LONGEST_RECORD = 2**31 - 1
_MOST_AXES = 5
_REMEDY = "give a grid as T-PROGS writes it"


def write_array(file: BinaryIO, values: NDArray[Any], *, binary: bool, cell_bytes: int = 4) -> None:
    """Integers or floats, whose last axis is x. Builds of T-PROGS differ in the bytes of a binary integer: 1 or 4."""
    sizes, flat = values.shape[::-1], values.ravel()
    if not binary:
        file.write(f"{len(sizes)}\n{' '.join(map(str, sizes))}\n".encode())
        file.writelines(joined([number_words(flat[block])]) for block in blocks(flat.size))
        return
    kind = (
        "<f4" if values.dtype.kind == "f" else "<i4" if cell_bytes == 4 and 4 * flat.size <= _LONGEST_RECORD else "i1"
    )
    for record, dtype in ((np.array([len(sizes)]), "<i4"), (np.array(sizes), "<i4"), (flat, kind)):
        length = struct.pack("<i", record.size * np.dtype(dtype).itemsize)
        file.write(length)
        file.writelines(record[block].astype(dtype).tobytes() for block in blocks(record.size))
        file.write(length)


def read_array(path: PathLike, *, floats: bool = False) -> NDArray[Any]:
    """The array in either form, with x as its last axis. The file does not say whether it holds `floats`."""
    content = read_bytes(path)
    try:
        if content[:4] in (b"\4\0\0\0", b"\0\0\0\4"):
            return _from_records(content, floats)
        return _from_text(decode(content, "It")[0], floats)
    except InputError as cause:
        raise InputError(f"Cannot read {path}. {cause}") from None


def _from_records(content: bytes, floats: bool) -> NDArray[Any]:
    order = "<" if content[0] else ">"
    frame = 8 if content[4:8] == bytes(4) else 4  # Old compilers frame a record with 8 bytes.
    records, start = [], 0
    for _ in range(3):
        marker = content[start : start + frame]
        end = start + frame + int.from_bytes(marker, "little" if order == "<" else "big")
        if len(marker) < frame or content[end : end + frame] != marker:
            raise InputError(f"Its record at byte {start:,} is cut short; {_REMEDY}.")
        records.append(memoryview(content)[start + frame : end])
        start = end + frame
    rank, sizes = (np.frombuffer(record, f"{order}i4", len(record) // 4)[:10].tolist() for record in records[:2])
    shape = _shape(rank[0], sizes)
    width, spare = divmod(len(records[2]), math.prod(shape))
    if spare or width not in ((4, 8) if floats else (1, 2, 4)):
        raise InputError(f"It holds {len(records[2]):,} bytes for {math.prod(shape):,} cells; {_REMEDY}.")
    return np.frombuffer(records[2], f"{order}{'f' if floats else 'i'}{width}").reshape(shape)


def _from_text(text: str, floats: bool) -> NDArray[Any]:
    header = re.match(r"\s*(?:([1-5])[ \t]*\n\s*)?(\d{1,10}(?:[ \t]+\d{1,10}){0,4})[ \t]*\n", text, re.ASCII)
    if header is None:
        found = "is an Esri grid, for read_surface" if "ncols" in text[:200].lower() else "has no header"
        raise InputError(f"It {found}; a grid of T-PROGS starts with the lines '3' and 'nx ny nz'.")
    sizes = [int(size) for size in header[2].split()]
    if len(sizes) == 1:
        raise InputError("It has no header; put the lines '3' and 'nx ny nz' at its start.")
    shape = _shape(int(header[1] or len(sizes)), sizes)
    try:
        values = np.fromstring(text[header.end() :].strip(), sep=" ")
    except ValueError:
        raise InputError(f"It holds words among its numbers; {_REMEDY}.") from None
    if values.size != math.prod(shape):
        raise InputError(f"It holds {values.size:,} values, and its header says {math.prod(shape):,}; {_REMEDY}.")
    if not floats and (broken := values[(values != values.round()) | (abs(values) >= 2**31)]).size:
        raise InputError(f"It holds {broken[0]:g}, where a whole number should be; {_REMEDY}.")
    return values.astype(np.float64 if floats else np.int32).reshape(shape)


def _shape(rank: int, sizes: list[int]) -> tuple[int, ...]:
    if not 1 <= rank == len(sizes) <= _MOST_AXES or min(sizes) < 1:
        raise InputError(f"Its header gives rank {rank} and the sizes {sizes}; {_REMEDY}.")
    return tuple(sizes[::-1])


def numbered(path: PathLike, count: int) -> list[Path]:
    """TSIM's names for its realizations: `sim.asc` for one, and `sim.asc1`, `sim.asc2`, ... for several."""
    return [Path(path)] if count == 1 else [Path(f"{path}{number}") for number in range(1, count + 1)]


def note_earlier_realizations(path: PathLike, count: int) -> None:
    pattern = rf"{re.escape(Path(path).name)}\d*"
    note_leftovers(as_path(Path(path).parent), pattern, [name.name for name in numbered(path, count)])


def write(export: Export, path: PathLike, cell_bytes: int = 4) -> None:
    """Facies count from 1, and inactive cells hold 0. No file is replaced until all are written."""
    from_one = list(range(1, len(export.labels) + 1))
    numbers = export.own_numbers() if sorted(export.own_numbers()) == from_one else from_one
    table = np.array([*numbers, *[0] * (256 - len(numbers))], np.int16)
    with with_legend_beside(path, Legend.of(export, numbers, 0)), ExitStack() as written:
        for index, target in enumerate(numbered(path, len(export.realizations))):
            with written.enter_context(replacing(target)).open("wb") as file:
                values = table[export.volume(export.names[0], index)]
                write_array(file, values, binary=Path(path).suffix.lower() == ".bgr", cell_bytes=cell_bytes)
    note_earlier_realizations(path, len(export.realizations))


def read(path: PathLike, legend: Legend | None) -> xr.Dataset:
    """Without a legend, cells have size 1. A negative number marks a cell of hard data, and is read as its facies."""
    if legend is not None:
        names = [path] if legend.realizations == 1 else (f"{path}{n + 1}" for n in range(legend.realizations))
        values = np.concatenate([abs(read_array(name)).ravel() for name in names])
        try:
            return legend.result(values)
        except InputError as cause:
            raise InputError(f"Cannot read {path}. {cause}") from None
    values = abs(read_array(path).astype(np.int64))
    labels = np.unique(values[values > 0])
    if values.ndim > 3 or not 0 < labels.size <= MAX_FACIES:
        raise InputError(
            f"{path} holds {labels.size:,} different values along {values.ndim} axes; "
            f"a realization has 1 to {MAX_FACIES} facies along at most 3. Give a file that TSIM wrote."
        )
    nz, ny, nx = (1, 1, *values.shape)[-3:]
    cells = np.where(values > 0, np.searchsorted(labels, values), MISSING).astype(np.uint8)
    return make_result(cells.reshape(1, nz, ny, nx), Grid(nx=nx, ny=ny, nz=nz), labels.tolist())
