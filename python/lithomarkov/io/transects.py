"""Transects as a table: a column of labels for each, with a row for each step."""

import re
import unicodedata

import numpy as np

from .._files import PathLike
from ..errors import InputError, listed, warn
from ..labels import Label
from .text import read_table

_MOST_ROWS = 50_000_000


def read_transects(path: PathLike, *, encoding: str | None = None) -> dict[str, list[Label | None]]:
    """The labels under each heading. An empty cell or row is a gap."""
    table = read_table(path, encoding=encoding)
    rows = table.frame.index.to_numpy() - table.frame.index[0]
    if (rows[-1] + 1) * len(table.headings) > _MOST_ROWS:
        raise InputError(f"{table.name} spans more than {_MOST_ROWS:,} cells; give fewer or shorter transects.")
    transects = {}
    for heading in table.headings:
        labels = np.full(rows[-1] + 1, None, object)
        labels[rows] = [_label(text) for text in table.texts(heading)]
        transects[heading] = labels.tolist()
    spellings: dict[str, list[Label]] = {}
    for label in dict.fromkeys(label for labels in transects.values() for label in labels if label is not None):
        spellings.setdefault(unicodedata.normalize("NFKC", str(label)).casefold().rstrip("."), []).append(label)
    notes = [f"{listed(alike)} were taken for different facies." for alike in spellings.values() if len(alike) > 1]
    if empty := rows[-1] + 1 - len(rows):
        notes.append(f"Empty rows of {table.name} count as gaps in all transects: {empty:,} of them.")
    warn(notes)
    return transects


def _label(text: str) -> Label | None:
    code = re.fullmatch(r"(0|-?[1-9][0-9]{0,17})([.,]0*)?", text)
    return int(code[1]) if code else text or None
