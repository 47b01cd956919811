"""`Wells` as a terminal and a notebook show them."""

import textwrap
from html import escape
from typing import Protocol

import pandas as pd

from ..labels import Label

_MOST_FACIES, _MOST_NOTES, _MOST_READING, _WIDTH = 16, 5, 12, 110
_HEADINGS = ("facies", "share", "beds", "mean thickness")


class Logged(Protocol):
    """What is shown of `Wells`."""

    @property
    def intervals(self) -> pd.DataFrame: ...
    @property
    def facies(self) -> list[Label]: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def reading(self) -> list[str]: ...
    def beds(self) -> pd.DataFrame: ...
    def __len__(self) -> int: ...


def as_text(wells: Logged) -> str:
    title, extent, rows, rest = _parts(wells)
    widths = [max(len(row[column]) for row in (_HEADINGS, *rows)) for column in range(len(_HEADINGS))]
    table = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in (_HEADINGS, *rows)]
    lines = [extent, *table, *rest]
    if notes := wells.notes:
        lines.append(f"{_counted(len(notes), 'note')}, in full in .notes:")
        lines += [
            f"- {textwrap.shorten(_visible(note[:500]), _WIDTH, placeholder=' ...')}" for note in notes[:_MOST_NOTES]
        ]
    return "\n  ".join([title, *lines, *reading_lines(wells)])


def reading_lines(wells: Logged) -> list[str]:
    reading = wells.reading
    if len(reading) > _MOST_READING:  # The last lines hold for all tables.
        reading[_MOST_READING - 3 : -2] = [f"{len(reading) - _MOST_READING + 1:,} more tables, in .reading"]
    lines = [textwrap.wrap(f"- {_visible(line)}", _WIDTH, subsequent_indent="  ") for line in reading]
    return ["Read as:", *(part for line in lines for part in line)] if lines else []


def as_html(wells: Logged) -> str:
    title, extent, rows, rest = _parts(wells)
    table = "".join(
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for tag, row in (("th", _HEADINGS), *(("td", row) for row in rows))
    )
    items = "".join(f"<li>{escape(_visible(note))}</li>" for note in wells.notes)
    notes = f"<details><summary>{_counted(len(wells.notes), 'note')}</summary><ul>{items}</ul></details>"
    reading = "".join(f"<li>{escape(_visible(line))}</li>" for line in wells.reading)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{title}</b><br>{extent}<table>{table}</table>'
        f"{''.join(rest)}{notes if items else ''}{reading and f'Read as:<ul>{reading}</ul>'}</div>"
    )


def _parts(wells: Logged) -> tuple[str, str, list[tuple[str, ...]], list[str]]:
    """A title, the extent, a row for each of the commonest facies, and a line for the others if there are any."""
    table, beds, labels = wells.intervals, wells.beds(), wells.facies
    by_facies = (beds.top - beds.base).groupby(beds.code).agg(["sum", "size"]).sort_values("sum", ascending=False)
    total = by_facies["sum"].sum()
    title = f"Wells: {_counted(len(wells), 'well')}, {_counted(len(table), 'interval')}, length {total:,.7g}"
    extent = (
        f"x {table.x.min():.8g} to {table.x.max():.8g}, y {table.y.min():.8g} to {table.y.max():.8g}, "
        f"z {table.base.min():.6g} to {table.top.max():.6g}"
    )
    rows: list[tuple[str, ...]] = [
        (_cut(_visible(labels[code])), f"{length / total:.1%}", f"{count:,}", f"{length / count:.2f}")
        for code, length, count in by_facies.head(_MOST_FACIES).itertuples()
    ]
    rest = [f"and {len(labels) - len(rows):,} more facies"] if len(labels) > len(rows) else []
    return title, extent, rows, rest


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _visible(text: object) -> str:
    """Line breaks and escape sequences in a user's text are spelt out."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in str(text))


def _cut(label: str, most: int = 40) -> str:
    return label if len(label) <= most else label[: most - 3] + "..."
