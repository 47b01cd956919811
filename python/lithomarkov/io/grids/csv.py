"""A table with a row for each active cell, or for each point, of each realization."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._files import PathLike, replacing
from ...ensembles.lookup import cells_at
from ...errors import listed, warn
from ...labels import MISSING, Label
from .export import Export
from .lines import Words, blocks, joined, number_words, words

_DECIMALS = 9  # Of coordinates: enough for any unit, and free of the noise of rounding.


def write(export: Export, path: PathLike) -> None:
    grid, labels = export.grid, as_cells(export.labels)
    east, north, z = (number_words(axis.ravel().round(_DECIMALS)) for axis in (*grid.column_centres(), grid.z))

    def rows(index: int) -> Iterator[list[Words]]:
        columns = [export.volume(name, index).ravel() for name in export.names]
        for block in blocks(grid.size):
            cells = block.start + np.flatnonzero(columns[0][block] != MISSING)
            layer, column = np.divmod(cells, grid.nx * grid.ny)
            yield [east[column], north[column], z[layer], *(words(one[cells], labels, "") for one in columns)]

    _write(export, path, map(rows, range(len(export.realizations))))


def write_at(export: Export, path: PathLike, points: np.ndarray) -> None:
    """The values at `points`, rows (x, y, z), in their order. Those outside the active grid are left empty."""
    labels, places = as_cells(export.labels), [number_words(axis) for axis in points.T]
    cell, inside = cells_at(export.grid, *points.T)

    def rows(index: int) -> list[list[Words]]:
        found = (words(export.volume(name, index)[cell], labels, "") for name in export.names)
        return [[*places, *(np.where(inside, column, b"") for column in found)]]

    _write(export, path, map(rows, range(len(export.realizations))))


def _write(export: Export, path: PathLike, realizations: Iterable[Iterable[list[Words]]]) -> None:
    numbered = len(export.realizations) > 1
    with replacing(path) as scratch, scratch.open("wb") as file:
        if not all(str(label).isascii() for label in (*export.labels, *export.names)):
            file.write("\ufeff".encode())  # Without it, Excel takes UTF-8 for a code page.
        file.write(",".join([*["realization"] * numbered, "x", "y", "z", *export.names]).encode() + b"\n")
        for number, parts in zip(export.realizations, realizations, strict=True):
            for columns in parts:
                file.write(joined([np.full(len(columns[0]), str(number).encode())] * numbered + columns, b","))


def as_cells(labels: Sequence[Label]) -> list[str]:
    """Quoted, and with an apostrophe before what a spreadsheet would run as a formula."""
    formulas = [label for label in labels if isinstance(label, str) and label.lstrip().startswith(tuple("=+-@"))]
    if formulas:
        warn([f"The labels {listed(formulas)} were given a leading apostrophe, so that no spreadsheet runs them."])
    guarded = (f"'{label}" if label in formulas else label for label in labels)
    return [str(label) if isinstance(label, int) else '"' + label.replace('"', '""') + '"' for label in guarded]
