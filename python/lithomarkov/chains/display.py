"""One description of a result, shown as text in a terminal and as tables in a notebook."""

import html
import textwrap
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from ..labels import Label

_WIDTH = 110


class Heading(str):
    """A line that opens a section."""


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings. Those named in `words` are set flush left, as the first is."""

    columns: Mapping[str, Sequence[object]]
    caption: str = ""
    words: Sequence[str] = ()

    def _cells(self) -> list[tuple[bool, list[str]]]:
        return [
            (not place or heading in self.words, [" ".join(str(cell).split()) for cell in (heading, *cells)])
            for place, (heading, cells) in enumerate(self.columns.items())
        ]

    def text(self) -> str:
        columns = []
        for left, cells in self._cells():
            width = max(map(_width, cells))
            spaces = [" " * (width - _width(cell)) for cell in cells]
            columns.append([cell + gap if left else gap + cell for cell, gap in zip(cells, spaces, strict=True)])
        rows = ["  " + "  ".join(row).rstrip() for row in zip(*columns, strict=True)]
        return "\n".join([self.caption, *rows] if self.caption else rows)

    def html(self) -> str:
        columns = [
            [
                f'<{tag} style="text-align: {"left" if left else "right"}">{_escaped(cell)}</{tag}>'
                for tag, cell in zip(["th", *["td"] * (len(cells) - 1)], cells, strict=True)
            ]
            for left, cells in self._cells()
        ]
        rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
        return (f"<p>{_escaped(self.caption)}</p>" if self.caption else "") + f"<table>{rows}</table>"


Part = str | Table


class Shown(ABC):
    """Gives a class its `repr`, and its form in a notebook."""

    @abstractmethod
    def _parts(self) -> list[Part]: ...

    def __repr__(self) -> str:
        lines = []
        for part in self._parts():
            if isinstance(part, Table):
                lines.append(part.text())
            elif isinstance(part, Heading):
                lines += ["", part, "-" * len(part)]
            else:
                lines.append(textwrap.fill(part, _WIDTH, subsequent_indent="  ", break_on_hyphens=False))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def tagged(part: Part) -> str:
            tag = "h4" if isinstance(part, Heading) else "p"
            return part.html() if isinstance(part, Table) else f"<{tag}>{_escaped(part)}</{tag}>"

        # The classes keep a notebook from setting labels such as $x$ as formulas.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(tagged, self._parts()))}</div>'


def numbers(values: Iterable[float], form: str = ".4g", absent: str = "-") -> list[str]:
    return [absent if np.isnan(value) else format(value, form) for value in values]


def pvalue_text(pvalue: float) -> str:
    return "-" if np.isnan(pvalue) else "< 1e-6" if pvalue < 1e-6 else f"{pvalue:.2g}"


def matrix_table(caption: str, values: Floats, facies: Sequence[Label], form: str = ".3f", absent: str = "-") -> Table:
    """Where the labels would make it too wide, the columns go by the rows' numbers."""
    rows = headings = [str(label) for label in facies]
    if sum(max(len(label), 5) + 2 for label in rows) + max(map(len, rows)) > _WIDTH or "from \\ to" in rows:
        headings = [f"({number})" for number in range(1, len(rows) + 1)]
        rows = [f"{heading} {label}" for heading, label in zip(headings, rows, strict=True)]
    cells = {heading: numbers(column, form, absent) for heading, column in zip(headings, values.T, strict=True)}
    return Table({"from \\ to": rows, **cells}, caption)


def noted(notes: Iterable[str]) -> list[Part]:
    return [f"Note: {note}" for note in notes]


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)


def _width(text: str) -> int:
    """In columns of a terminal."""
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
