"""Multiple-point histograms as tables of class number and frequency."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from .._checks import whole
from .._files import PathLike, replacing
from ..errors import InputError, listed
from .table import Table
from .text import read_table

_CLASS = re.compile(r"(\d{1,2000})(?:[.,]0*)?", re.ASCII)


def read_histogram(path: PathLike, *, columns: Sequence[int] = (1, 2)) -> dict[int, float]:
    """The frequency of each class, for `PatternAnnealing`, from a GSLIB file or any other table.

    `columns` are those of the class and the frequency, counted from 1.
    """
    if np.shape(columns) != (2,):
        raise InputError(f"columns is {columns!r}; give those of the class and the frequency, such as (1, 2).")
    table = read_table(path)
    classes, frequencies = (heading(table, whole(column, "A column")) for column in columns)
    histogram: dict[int, float] = {}
    # Class numbers are read as text, since they can have more digits than a float.
    for row, text, frequency in zip(table.frame.index, table.texts(classes), table.numbers(frequencies), strict=True):
        if (found := _CLASS.fullmatch(text)) is None or int(found[1]) in histogram:
            raise InputError(f"{path}, row {row}: the class is {text[:40]!r}; give each row a whole number of its own.")
        if not frequency >= 0:
            raise InputError(f"{path}, row {row}: the frequency is {frequency:g}; give 0 or more.")
        histogram[int(found[1])] = float(frequency)
    return histogram


def write_histogram(histogram: Mapping[int, float], path: PathLike) -> None:
    """Write a `PatternAnnealing.histogram` as a GSLIB file."""
    rows = "".join(f"{number} {float(frequency)!r}\n" for number, frequency in histogram.items())
    with replacing(path) as scratch:
        scratch.write_text(f"Multiple-point histogram\n2\nclass\nfrequency\n{rows}")


def heading(table: Table, column: int) -> str:
    """The heading of a column that is counted from 1."""
    if column > len(table.headings):
        raise InputError(f"{table.name} has no column {column}; its columns are {listed(table.headings)}.")
    return table.headings[column - 1]
