"""The table of text and class, as a file that a user corrects in a spreadsheet."""

import csv
import re
from collections import Counter
from pathlib import Path

import pandas as pd

from ..._files import PathLike, replacing
from ...errors import InputError, listed
from ...labels import Label
from ..table import Table
from ..text import read_tables
from .codes import as_labels, folded, plain

_HEADINGS = {"text": ("text", "description", "label", "code"), "class": ("class", "facies", "group")}
_FORMULA = re.compile(r"'*[=+@-]")


def key_of_text(text: str, fold: bool) -> str:
    """Spreadsheets change the line breaks in a cell, and may keep or drop the apostrophe that guards it."""
    text = plain(" ".join(text.split()).lstrip("'"))
    return folded(text) if fold else text


def read_classes(source: PathLike | pd.DataFrame, fold: bool) -> dict[str, Label | None]:
    """The class of each text, by its key; None where the class is blank."""
    table = read_tables(source)[0]
    texts, written = (table.texts(_column(table, role)) for role in _HEADINGS)
    names = [plain(name.removeprefix("'") if _FORMULA.match(name) else name) for name in written]
    # A class that was typed as Clay is the others' clay.
    usual = {folded(name) if fold else name: name for name, _ in Counter(filter(None, names)).most_common()[::-1]}
    labels: dict[str, Label] = dict(zip(usual, as_labels(list(usual.values())), strict=True))
    classes: dict[str, Label | None] = {}
    for row, text, name in zip(table.frame.index, texts, names, strict=True):
        label = labels.get(folded(name) if fold else name)
        if text and classes.setdefault(key := key_of_text(text, fold), label) != label:
            raise InputError(
                f"{table.name}, row {row}: {text[:60]!r} has the class {label!r}, and above it {classes[key]!r}; "
                "give each text one class."
            )
    if all(label is None for label in classes.values()):
        raise InputError(f"{table.name} gives no text a class; fill in its columns text and class.")
    return classes


def _column(table: Table, role: str) -> str:
    if (found := next(filter(None, map(table.find, _HEADINGS[role])), None)) is None:
        raise InputError(
            f"{table.name} has the columns {listed(table.headings)}; head those of a table of groups text and class."
        )
    return found


def check_classes_path(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"Cannot write the table of classes as {path}; give a name that ends in .csv.")


def write_classes(classes: pd.DataFrame, path: PathLike) -> None:
    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    check_classes_path(path)
    # Without its mark, Excel takes UTF-8 for a code page.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(classes.columns)
        for text, name, length, basis in classes.itertuples(index=False):
            writer.writerow([guarded(" ".join(text.split())), guarded(name), float(f"{length:.6g}"), basis])
