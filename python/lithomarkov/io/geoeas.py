"""GEOEAS, the tables of GSLIB and T-PROGS: a title, the number of columns, a line for each one's name, and the rows.

Those programs use Fortran's list-directed input, which takes the numbers that it needs, over as many lines as they
fill, and passes over the rest of the last.
"""

import re
from collections.abc import Iterator
from itertools import islice

import pandas as pd

from ..errors import InputError
from ._packed import check_table_memory
from .delimited import SAMPLE, SPACES, HeadingTest, cells_after
from .table import Table, is_number, make_table

_COUNT = re.compile(r"\s*\+?(\d{1,4})(?:\.0*)?(?![^\s,;/!#(])(.*)", re.ASCII)
_ONLY_NUMBERS = re.compile(r"(\s+[-+\d.eE]+)*\s*")  # GSLIB's simulators put the grid's size after the count.
_VALUE = re.compile(r"""\s*+(?:"([^"]*)"|'([^']*)'|([^\s,]*))\s*+,?""")
_REPEAT = re.compile(r"([1-9]\d{0,3})\*(.*)")
_MOST_TITLE_LINES = 10
_REMARK = "trailing text"


def parse_geoeas(text: str, name: str, is_measure: HeadingTest) -> Table | None:
    """None if the text has another layout."""
    lines = text[:SAMPLE].split("\n")
    for start, line in enumerate(lines[1:_MOST_TITLE_LINES], 1):
        if (found := _COUNT.fullmatch(line)) is None:
            continue
        count, after = int(found[1]), enumerate(lines[start + 1 :], start + 2)
        filled = ((number, line.strip(" \t,;")) for number, line in after if line.strip(" \t,;"))
        numbered = list(islice(filled, count))
        header, row = [heading for _, heading in numbered], next(filled, (0, ""))[1]
        if count and len(header) == count and _are_names(header, row, bool(_ONLY_NUMBERS.fullmatch(found[2]))):
            return _table(text, name, header, numbered[-1][0], is_measure)
    return None


def _are_names(header: list[str], row: str, count_stands_alone: bool) -> bool:
    """A row of a CSV file may start with a small number too, but is followed by more rows like it."""

    def numbers(line: str) -> list[bool]:
        return [is_number(word) for word in re.split(r"[\s,;]+", line)]

    if numbers(header[0])[0]:
        return False
    if count_stands_alone:
        return True
    return len(header) > 1 and all(sum(numbers(line)) < 2 for line in header) and sum(numbers(row)) > 1


def _table(text: str, name: str, header: list[str], skipped: int, is_measure: HeadingTest) -> Table:
    count, lines = len(header), text.split("\n")[skipped:]
    rest = "\n".join(lines)
    if not re.search(r"[*/']", rest):
        # The usual file, with one record a line and one delimiter, is read by the faster parser.
        filled = [line for line in lines if line.strip(" \t,;") and line[0] != "#"]
        for delimiter in (SPACES, ",", ";", "\t"):
            if _has_one_record_a_line(filled, rest, delimiter, count):
                return make_table(name, header, cells_after(text, name, skipped, [*map(is_measure, header)], delimiter))
    check_table_memory(len(lines) * (count + 1), name)
    records = dict(_records(lines, skipped, count, name))
    body = pd.DataFrame([values[:count] + [""] * (count - len(values)) for values in records.values()], [*records])
    remarks = [" ".join(values[count:]) for values in records.values()]
    if any(remarks):
        header, body[count] = [*header, _REMARK], remarks
    table = make_table(name, header, body.astype(object))
    if short := [number for number, values in records.items() if len(values) < count]:
        table.notes.append(
            f"{name}: rows with fewer than the header's {count} values have their last columns empty: "
            f"{len(short):,}, from line {short[0]} on."
        )
    if long := [number for number, values in records.items() if len(values) > count and is_number(values[count])]:
        table.notes.append(
            f"{name}: rows with more than the header's {count} numbers had the last passed over, as in Fortran: "
            f"{len(long):,}, from line {long[0]} on."
        )
    return table


def _has_one_record_a_line(lines: list[str], text: str, delimiter: str, count: int) -> bool:
    if delimiter == SPACES:
        return re.search(r"[,;](?!\d)|,\d+,|;", text) is None and all(len(line.split()) == count for line in lines)
    return count > 1 and all(line.count(delimiter) == count - 1 for line in lines) and not re.search(r"\d +[-\w]", text)


def _records(lines: list[str], skipped: int, count: int, name: str) -> Iterator[tuple[int, list[str]]]:
    """The values of each row, by its first line."""
    parsed = [
        (number, *_values(line, count))
        for number, line in enumerate(lines, skipped + 1)
        if line.strip(" \t,;") and line[0] != "#"
    ]
    at = 0
    while at < len(parsed):
        number, values, closed = parsed[at]
        joined, end = list(values), at + 1
        while len(joined) < count and not closed and end < len(parsed):
            joined, closed, end = joined + parsed[end][1], parsed[end][2], end + 1
        # Fortran would also fill a short row from a whole one below it, and so lose that one.
        is_continued = len(joined) >= count and not any(map(is_number, joined[count : count + 1]))
        values, at = (joined, end) if is_continued else (values, at + 1)
        if len(values) > count and not all(is_number(value) or not value for value in values[:count]):
            raise InputError(
                f"{name}, row {number}: there are more than the header's {count} cells; "
                "put each cell that holds a space in quotes."
            )
        yield number, values


def _values(line: str, count: int) -> tuple[list[str], bool]:
    """The values of a line, with `3*0` spelt out, and whether a slash ends its record."""
    values: list[str] = []
    for found in _VALUE.finditer(line.rstrip()):
        word = found[3]
        if not found[0]:
            break
        if word is None:
            values.append(found[1] or found[2] or "")
        elif word.startswith("/") or (word.endswith("/") and is_number(word[:-1])):
            return values + [word[:-1]] * (word[0] != "/"), True
        elif len(values) < count and (repeat := _REPEAT.fullmatch(word)):
            values += [repeat[2]] * min(int(repeat[1]), count + 1 - len(values))
        else:
            values.append(word)
    return values, False
