"""The tables of T-PROGS, whose columns go by their numbers."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..._checks import Floats
from ...errors import InputError
from ..text import read_table


def read_columns(path: Path, columns: Sequence[int], purpose: str) -> Floats:
    """Rows of the `columns`, which count from 1. An empty cell is NaN."""
    table = read_table(path)
    if max(columns) > len(table.headings):
        raise InputError(f"{path} has {len(table.headings)} columns; it needs {max(columns)}, for {purpose}.")
    return np.column_stack([table.numbers(table.headings[column - 1]) for column in columns])


def curve_lines(title: Sequence[str], names: Sequence[str], lags: Sequence[str], curves: Floats) -> Iterator[str]:
    """A file of curves (lag, curve), whose title holds the proportions."""
    yield from (" " + " ".join(title), f"{len(names) + 1:3d}", " lag", *names)
    for lag, row in zip(lags, curves.round(4) + 0.0, strict=True):
        yield lag + "".join(f" {value:7.4f}" for value in row)
