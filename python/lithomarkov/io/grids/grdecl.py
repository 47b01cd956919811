"""Corner-point grids for reservoir simulators. K counts from the top, and z is depth: the negative of elevation.

A simulator refuses a keyword that it does not know, so those for geomodelling programs, such as FACIES, stand between
SKIP and ENDSKIP.
"""

import json
import re
from typing import BinaryIO

import numpy as np

from ..._files import PathLike, replacing
from ...errors import InputError, warn
from ...grids.grid import Grid
from ...labels import MISSING
from .export import Export, Volume
from .lines import blocks, joined, number_words, words

_LONGEST = 8  # Letters in a keyword.
_PER_LINE = 5  # Lines end at column 132.
_USUAL = {"porosity": "PORO", "permeability": "PERMX", "most_likely": "FACIES"}
_REGIONS = "OPERNUM"  # Unlike SATNUM and FIPNUM, it may stand in the GRID section.
_KNOWN = {"PORO", "PERMX", "PERMY", "PERMZ", "NTG", "MULTX", "MULTY", "MULTZ", "MULTPV"}


def write(export: Export, path: PathLike) -> None:
    grid, numbers = export.grid, export.own_numbers()
    active = np.ones(grid.shape, bool) if grid.active is None else grid.active
    taken = {"SPECGRID", "COORD", "ZCORN", "ACTNUM", _REGIONS, "SKIP", "SKIP100", "SKIP300", "ENDSKIP"}
    stems = _USUAL | {name: f"PROB{code}" for name, code in export.probabilities.items()}
    regions = list(range(1, len(numbers) + 1))
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(b"-- Written by lithomarkov. Inactive cells hold 0. The facies are:\n")
        for value, label in zip(numbers, export.labels, strict=True):
            file.write(f"-- {value} {json.dumps(label)}\n".encode())
        _write_geometry(file, grid)
        _write_cells(file, "ACTNUM", active, [0, 1])
        file.write(f"\n-- The facies as regions: {_REGIONS} counts them from 1, in the order above.".encode())
        _write_cells(file, _REGIONS, export.volume(export.names[0], 0), regions)
        for name, number, values in export.volumes():
            if values.dtype == np.uint8 and not np.array_equal(values != MISSING, active):
                raise InputError(f"The realizations do not share their active cells; write each to its own {path}.")
            word = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_") or "value"
            stem = re.sub(r"^(?=\d)", "P", stems.get(name.lower(), stems.get(name, word)).upper())
            keyword = stem[: _LONGEST - len(number)] + number
            if keyword in taken:
                raise InputError(f"{name!r} would get the keyword {keyword}, which is taken; give it a shorter name.")
            if number and stem in _KNOWN and stem not in taken:  # A simulator gets the first realization.
                taken.add(stem)
                _write_cells(file, stem, values, numbers)
            taken.add(keyword)
            skipped = keyword not in _KNOWN
            file.write(f"\n-- {name} {number}".rstrip().encode() + b"\nSKIP" * skipped)
            _write_cells(file, keyword, values, numbers)
            file.write(b"ENDSKIP\n" * skipped)
    if len(export.realizations) > 1:
        warn([f"A simulator reads only the first realization in {path}; write a file for each that it is to run."])


def _write_geometry(file: BinaryIO, grid: Grid) -> None:
    x0, y0, z0 = grid.origin
    depths = (0 - (z0 + grid.dz * np.arange(grid.nz, -1, -1))).round(9)
    file.write(f"\nSPECGRID\n{grid.nx} {grid.ny} {grid.nz} 1 F /\n\nCOORD\n".encode())
    for row in range(grid.ny + 1):
        pillars = grid.to_world(x0 + grid.dx * np.arange(grid.nx + 1), y0 + grid.dy * row)
        x, y = (number_words(axis.round(9)) for axis in pillars)
        top, bottom = (number_words(np.full(len(x), depth)) for depth in depths[[0, -1]])
        file.write(joined([x, y, top, x, y, bottom]))
    corners = 4 * grid.nx * grid.ny
    faces = "".join(f"{corners}*{depth}\n" for depth in np.repeat(depths, 2)[1:-1])
    file.write(f"/\n\nZCORN\n{faces}/\n".encode())


def _write_cells(file: BinaryIO, keyword: str, values: Volume, numbers: list[int]) -> None:
    flat = values[::-1].ravel()
    flat = flat.view(np.uint8) if flat.dtype == bool else flat
    file.write(f"\n{keyword}\n".encode())
    for block in blocks(flat.size, _PER_LINE):
        text = words(flat[block], numbers, "0")
        text = np.concatenate([text, np.full(-len(text) % _PER_LINE, b"")])
        file.write(joined(list(text.reshape(-1, _PER_LINE).T)))
    file.write(b"/\n")
