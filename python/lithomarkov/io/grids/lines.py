"""Millions of lines of text, without a Python loop over the cells."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Words = NDArray[np.bytes_]

_BLOCK = 2**16


def blocks(count: int, multiple: int = 1) -> Iterator[slice]:
    step = _BLOCK * multiple
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def number_words(values: NDArray[Any], missing: str = "") -> Words:
    """Each number in the fewest digits that give it back."""
    codes, distinct = pd.factorize(
        np.where(np.isfinite(values), values, np.nan) if values.dtype.kind == "f" else values
    )
    return np.array([*(str(value).removesuffix(".0") for value in distinct), missing], np.bytes_)[codes]


def words(values: NDArray[Any], facies: Sequence[object], missing: str) -> Words:
    """Codes as what stands for their `facies`, and other numbers as themselves."""
    if values.dtype != np.uint8:
        return number_words(values, missing)
    table = [*(str(one).encode(errors="replace") for one in facies), *[missing.encode()] * (256 - len(facies))]
    return np.array(table, np.bytes_).take(values.astype(np.intp))


def joined(columns: Sequence[Words], separator: bytes = b" ") -> bytes:
    """A line for each row. NumPy pads words with zero bytes, which are dropped."""
    count = len(columns[0])
    parts = []
    for column, end in zip(columns, [separator] * (len(columns) - 1) + [b"\n"], strict=True):
        parts += [np.ascontiguousarray(column).view(np.uint8).reshape(count, column.itemsize)]
        parts += [np.full((count, 1), ord(end), np.uint8)]
    return np.hstack(parts).tobytes().replace(b"\0", b"")
