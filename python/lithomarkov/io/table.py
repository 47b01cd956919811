"""A table of raw cells, which become numbers or text only once a reader knows what each column is for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import InputError, listed

HEADER_SEARCH = 200  # Rows in which the header is looked for.
_NO_NUMBER = {"", "-", "--", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "n.a.", "\\n"}
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\u00a0\u202f ]*([eEdD][-+]?\d+)?")
_AS_ASCII = {0x2212: "-", 0x2013: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1A)}  # Full width.
_LENGTH = "[mcdk]?m|(milli|centi|kilo)?met(er|re)s?|(us[- ]?)?(ft|feet)|in(ch|ches)?|y(ar)?ds?"
_UNIT = re.compile(rf"[(\[]?(-|%|°|deg(rees)?|gon|rad|({_LENGTH})[ .]*(a?od|[ab]?m?sl|nap|bgl|bgs)?)?[)\]]?")
# Below the headings: the widths and types of the fields in an RDB file of the USGS, or a line that is drawn.
_RULE = re.compile(r"\d+[sdn]|[:+]?[-=_]{2,}[-=+:]*")
# What a spreadsheet shows for a formula that fails, in any language.
_FAILED = re.compile(r"#(N/[ADB]|NV|[¡¿]?[^\W\da-z][\w/ ]{1,14}[!?])|Err:\d{3}")
# The two joiners are part of the spelling in Persian, in Indic scripts and in emoji, but never beside ASCII.
_INVISIBLE = re.compile(
    r"[\u200b\u200e\u200f\u2060\ufeff\xad]|(?<![^\0-\x7f])[\u200c\u200d]|[\u200c\u200d](?![^\0-\x7f])"
)
_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?", re.IGNORECASE)
# Spellings that only one decimal mark explains: 1,5 and 0,125 and 1.250,5 but not 1,250.
_DECIMAL = {
    mark: re.compile(rf"[-+]?(\d*\{mark}(\d\d?|\d{{4,}})|(0?|\d{{4,}}|\d+(\{other}\d{{3}})+)\{mark}\d+)([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}([.,]\d*)?") for mark in ".,"}


class NoRowsError(InputError):
    """A file is sound, and holds nothing to read."""


@dataclass(eq=False)
class Table:
    """`frame` has unique text headings, and is indexed by the numbers of the rows in the file."""

    name: str
    frame: pd.DataFrame
    sheet: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None  # The decimal mark, if the user or the format settles it.
    usual_decimal: str | None = None  # The mark to assume when no number in the table settles it.
    notes: list[str] = field(default_factory=list)
    format: str | None = None  # Such as "AGS" or "LAS", whose columns have meanings of their own.
    hole: int | None = None  # In formats that describe one hole after another, the number of this one.
    crs: str | None = None  # The coordinate system that the file states.
    origins: dict[str, str] = field(default_factory=dict)  # What each column that the file lacks was made from.
    unwanted: NDArray[np.bool_] | None = None  # Rows that will be left out, so that a fault in them does no harm.
    _numbers: dict[str, Floats] = field(default_factory=dict, repr=False)

    @property
    def headings(self) -> list[str]:
        return list(self.frame.columns)

    def add(self, heading: str, value: str | float, unit: str = "", *, origin: str) -> None:
        """A column of one value, which the file has elsewhere."""
        self.frame[heading], self.units[heading], self.origins[heading] = value, unit, origin

    def find(self, name: object) -> str | None:
        """The heading that is `name`, letter case and stray spaces aside."""
        wanted = tidy(name)
        alike = [heading for heading in self.headings if heading.casefold() == wanted.casefold()]
        return wanted if wanted in alike else next(iter(alike), None)

    def texts(self, heading: str) -> NDArray[np.object_]:
        """A column as tidy text, with "" for empty cells."""
        codes, values = self.distinct(heading)
        return np.array([tidy(value) for value in values], object)[codes]

    def distinct(self, heading: str) -> tuple[NDArray[np.intp], list[str]]:
        """Each cell's index into the column's different spellings, and those spellings, spaces and all."""
        column = self.frame[heading]
        try:
            codes, values = pd.factorize(column, use_na_sentinel=False)
        except TypeError:
            codes, values = pd.factorize(column.map(str))
        return codes, [_spelt(value) for value in values]

    def is_empty(self, heading: str) -> bool:
        column = self.frame[heading]
        return not any(map(tidy, column.iloc[:20])) and not any(map(tidy, self.distinct(heading)[1]))

    def is_numeric(self, heading: str) -> bool:
        """Whether most of the first values are numbers."""
        values = [text for text in map(tidy, self.frame[heading].iloc[:200]) if not is_no_number(text)]
        return 2 * sum(map(is_number, values)) >= len(values)

    def numbers(self, heading: str) -> Floats:
        """A column as numbers, with NaN for empty cells."""
        if heading not in self._numbers:
            values = self._plain(heading)
            self._numbers[heading] = self._parsed(heading) if values is None else values
        values = self._numbers[heading]
        return np.where(abs(values) < 1e20, values, np.nan)  # GSLIB and others mark a missing value by a huge one.

    def may_be_thousands(self, heading: str) -> bool:
        """Whether a workbook holds a column as text such as 1.250, and nothing in it settles the decimal mark."""
        if self.sheet is None or self.format is not None or self._mark is not None:
            return False
        pointed = [text for cell in self.frame[heading] if isinstance(cell, str) and "." in (text := cell.strip())]
        return bool(pointed) and all(map(_GROUPED["."].fullmatch, pointed))

    def _plain(self, heading: str) -> Floats | None:
        column = self.frame[heading]
        if column.dtype.kind in "iuf":
            return column.to_numpy(np.float64, na_value=np.nan)
        if column.dtype.kind != "O" or self._mark == ",":
            return None
        cells = column.to_numpy(object)
        try:
            return np.where(cells == "", np.nan, cells).astype(np.float64)
        except (ValueError, TypeError, OverflowError):
            return None

    def _parsed(self, heading: str) -> Floats:
        codes, cells = pd.factorize(self.frame[heading].map(_hashable), use_na_sentinel=False)
        texts = [re.sub(r"[\s']", "", _spelt(cell)).translate(_AS_ASCII) for cell in cells]
        mark = self.decimal or _mark_of(texts[:5000]) or self._mark
        values = np.full(len(texts), np.nan)
        for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
            if is_no_number(text):
                continue
            try:
                values[index] = _number(text, mark if isinstance(cell, str) else ".")
            except ValueError:
                faulty = codes == index if self.unwanted is None else (codes == index) & ~self.unwanted
                if not faulty.any():
                    continue
                row = self.frame.index[int(faulty.argmax())]
                remedy = "set `decimal` to ',' or '.'" if is_number(text) else "correct it, or leave the cell empty"
                raise InputError(
                    f"{self.name}, row {row}: {tidy(cell)[:40]!r} in column {heading!r} is no clear number; {remedy}."
                ) from None
        return values[codes]

    @cached_property
    def _mark(self) -> str | None:
        sample = self.frame.iloc[:: max(1, len(self.frame) // 200), :100].to_numpy(object).ravel()
        return (
            self.decimal or _mark_of([cell.strip() for cell in sample if isinstance(cell, str)]) or self.usual_decimal
        )

    def missing_column(self, name: object, option: str) -> InputError:
        return InputError(f"{self.name} has no column {name!r}; set `{option}` to one of {listed(self.headings, 30)}.")


def _hashable(cell: object) -> object:
    return cell if isinstance(cell, str | float | int) else _spelt(cell)


def _mark_of(texts: Sequence[str]) -> str | None:
    points, commas = (sum(_DECIMAL[mark].fullmatch(text) is not None for text in texts) for mark in ".,")
    return None if points == commas else "." if points > commas else ","


def _number(text: str, mark: str | None) -> float:
    if _NUMBER.fullmatch(text) is None or (mark is None and "," in text and not _DECIMAL[","].fullmatch(text)):
        raise ValueError(text)
    grouping = "." if mark == "," else ","
    if mark and _GROUPED[grouping].fullmatch(text):
        text = text.replace(grouping, "")
    return float(text.replace(",", ".").lower().replace("d", "e"))


def _spelt(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return "" if cell is None or cell is pd.NA or cell is pd.NaT else str(cell)


def tidy(cell: object) -> str:
    """A cell as text, without stray spaces or invisible characters. Line breaks inside it stay."""
    text = _spelt(cell)
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    return re.sub(r"[^\S\n]+", " ", text).strip()


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_no_number(text: str) -> bool:
    """Whether a cell says that it has no value."""
    return text.casefold() in _NO_NUMBER or is_failed_formula(text)


def is_failed_formula(text: str) -> bool:
    return _FAILED.fullmatch(text) is not None


def header_row(rows: Sequence[Sequence[object]]) -> int:
    """The first row with the most words: titles above it fill fewer cells, and the data below it hold numbers."""
    words = [sum(bool(text) and not is_number(text) for text in map(tidy, row)) for row in rows[:HEADER_SEARCH]]
    return int(np.argmax(words))


def unique_headings(cells: Sequence[object]) -> list[str]:
    seen: Counter[str] = Counter()
    headings = []
    for position, cell in enumerate(cells, 1):
        heading = stem = " ".join(tidy(cell).split()) or f"column {position}"
        while seen[heading]:
            seen[stem] += 1
            heading = f"{stem} ({seen[stem]})"
        seen[heading] += 1
        headings.append(heading)
    return headings


def make_table(name: str, header: Sequence[object], body: pd.DataFrame, sheet: str | None = None) -> Table:
    """The rows below a header, less empty ones, repeats of the header, a rule, a row of units and a footer."""
    header = [*header, *[""] * (body.shape[1] - len(header))][: body.shape[1]]
    table = Table(name, body.set_axis(unique_headings(header), axis=1), sheet)
    if (idle := _rows_like(table, [""] * len(header)) | _rows_like(table, header)).any():
        table.frame = table.frame[~idle]
    if len(table.frame) and len(header) > 1 and _is_rule(table.frame.iloc[0].tolist()):
        table.frame = table.frame.iloc[1:]
    if len(table.frame):
        first = [tidy(cell).lower() for cell in table.frame.iloc[0]]
        if all(_UNIT.fullmatch(text) for text in first):
            table.units = {heading: text.strip("()[]") for heading, text in zip(table.headings, first, strict=True)}
            table.frame = table.frame.iloc[1:]
    end = len(table.frame)
    while len(header) > 2 and end > max(1, len(table.frame) - 20) and _is_footer(table.frame.iloc[end - 1].tolist()):
        end -= 1
    if end < len(table.frame):
        table.notes.append(f"{name}: the text from row {table.frame.index[end]} on is a footer, and was left out.")
        table.frame = table.frame.iloc[:end]
    return table


def _is_rule(row: Sequence[object]) -> bool:
    cells = [text for text in map(tidy, row) if text]
    ruled = sum(_RULE.fullmatch(text.lower()) is not None for text in cells)
    # A column that was added to the file later may have anything in that row.
    return len(cells) > 1 and (ruled == len(cells) or ruled >= max(4, len(cells) - 1))


def _is_footer(row: Sequence[object]) -> bool:
    first, *rest = map(tidy, row)
    return _TOTAL.fullmatch(first) is not None or (not any(rest) and not is_number(first))


def _rows_like(table: Table, cells: Sequence[object]) -> NDArray[np.bool_]:
    rows = np.arange(len(table.frame))
    # Columns of numbers rule most rows out at least cost.
    is_text = [dtype.kind not in "iuf" for dtype in table.frame.dtypes]
    for position, cell in sorted(enumerate(cells), key=lambda one: is_text[one[0]]):
        if not rows.size:
            break
        part = Table(table.name, table.frame.iloc[:, position].take(rows).to_frame())
        column = part.frame.iloc[:, 0]
        if not is_text[position]:
            rows = rows[column.isna().to_numpy() & (not tidy(cell))]
            continue
        codes, values = part.distinct(part.headings[0])
        wanted = _spelt(cell).strip()
        rows = rows[np.array([value.strip() == wanted for value in values])[codes]]
    alike = np.zeros(len(table.frame), bool)
    alike[rows] = True
    return alike
