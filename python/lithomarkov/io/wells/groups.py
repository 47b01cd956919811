"""`groups`: the rules that merge the labels of the logs into a few facies."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from ..._files import PathLike
from ...errors import InputError, listed
from ...labels import Label, as_label
from ...wells.soils import CLASSES, LEGENDS, legend_named
from ...wells.soils.descriptions import MIXED
from .class_table import key_of_text, read_classes
from .codes import as_texts, folded, plain
from .notes import Notes

_Given = Mapping[Any, str | int | Iterable[str | int]] | PathLike | pd.DataFrame
GivenGroups = _Given | Sequence[_Given] | None
_Placed = tuple[Label | None, str]  # A facies, or None for a text that is to stay unlogged; and the grounds for it.
_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class _Patterns:
    groups: dict[Label, list[str]]
    fold: bool

    @property
    def order(self) -> Sequence[Label]:
        return list(self.groups)

    def matching(self, text: str) -> list[Label]:
        def matches(pattern: str) -> bool:
            own, pattern = (text.casefold(), pattern.casefold()) if self.fold else (text, pattern)
            is_same = folded(own) == folded(plain(pattern)) if self.fold else own == plain(pattern)
            return is_same or fnmatchcase(own, pattern)

        return [name for name, patterns in self.groups.items() if any(map(matches, patterns))]

    def place(self, text: str) -> _Placed | None:
        return next(((name, "pattern") for name in self.matching(text)), None)


@dataclass(frozen=True)
class _Legend:
    name: str
    order: Sequence[Label] = CLASSES

    def place(self, text: str) -> _Placed | None:
        return LEGENDS[self.name](text)


@dataclass(frozen=True)
class _Table:
    classes: dict[str, Label | None]
    fold: bool

    @property
    def order(self) -> Sequence[Label]:
        """As a legend has them, so that a table which comes back unchanged gives the same wells."""
        named = dict.fromkeys(name for name in self.classes.values() if name is not None)
        return [name for name in CLASSES if name in named] + [name for name in named if name not in CLASSES]

    def place(self, text: str) -> _Placed | None:
        key = key_of_text(text, self.fold)
        return (self.classes[key], "table") if key in self.classes else None


class Groups:
    """Each rule takes the texts that those before it left. Patterns also merge the classes that those gave."""

    def __init__(self, given: object, fold: bool) -> None:
        several = given if isinstance(given, list | tuple) and given else [given]
        self._rules = [_rule(one, fold) for one in several]

    @property
    def reads_descriptions(self) -> bool:
        return _Legend("descriptions") in self._rules

    def lists(self, texts: Iterable[str]) -> bool:
        """Whether a table holds any of these texts."""
        tables = [rule for rule in self._rules if isinstance(rule, _Table)]
        return bool(tables) and any(table.place(plain(text)) for text in texts for table in tables)

    def apply(self, lengths: "pd.Series[float]", notes: Notes) -> tuple[pd.DataFrame, list[Label]]:
        """The table of text, class, length and basis, and the order of the classes. `lengths` are by text."""
        texts = list(lengths.index)
        placed: dict[str, _Placed] = {}
        for rule in self._rules:
            if isinstance(rule, _Patterns):
                _merge_classes(rule, placed)
                notes.with_items(
                    "The labels {} match more than one group, and went to the first.",
                    sorted(text for text in texts if text not in placed and len(rule.matching(text)) > 1),
                )
            placed |= {text: found for text in texts if text not in placed and (found := rule.place(text))}
        classes, bases = zip(*(placed.get(text, (None, "")) for text in texts), strict=True)
        table = pd.DataFrame({"text": texts, "class": pd.Series(classes, dtype=object)})
        table = table.assign(length=lengths.to_numpy(), basis=bases)
        self._note(table, notes)
        order = {str(name): name for rule in self._rules for name in rule.order if name in classes}
        return table.assign(**{"class": _as_in(order, classes)}), list(order.values())

    def _note(self, table: pd.DataFrame, notes: Notes) -> None:
        left = table[table.basis == ""].sort_values("length", ascending=False, kind="stable")
        patterns = [rule for rule in self._rules if isinstance(rule, _Patterns)]
        by_patterns = len(patterns) == len(self._rules)
        if table["class"].isna().all():
            remedy = "write patterns for" if by_patterns else "set `facies` to another column than that of"
            labels = listed(map(_cut, sorted(table.text)), 30 if by_patterns else 8)
            raise InputError(f"No label matches `groups`; {remedy} the labels {labels}.")
        if by_patterns:
            template = "The labels {} match no group, and count as unlogged. Add them to `groups` to keep them."
            notes.with_items(template, sorted(left.text))
        else:
            remedy = "Correct the table in `.classes` (lithomarkov classify), and give it as `groups`."
            for rows, what in (
                (left, "could not be placed, and counts as unlogged"),
                (table[table.basis == MIXED], "names several soils as equals, and went to the first"),
            ):
                share = f"{rows.length.sum() / table.length.sum():.1%} of the length"
                notes.with_items(f"{share} {what}: {{}}. {remedy}", list(map(_cut, rows.text)))
        used = set(map(str, table["class"].dropna()))
        notes.with_items(
            "No label went to the groups {}.",
            [name for one in patterns for name in one.groups if str(name) not in used],
        )


def _as_in(order: dict[str, Label], classes: Iterable[Label | None]) -> "pd.Series[Any]":
    """One rule may give the number 3 and another the text "3", which are one label."""
    return pd.Series([None if name is None else order[str(name)] for name in classes], dtype=object)


def _merge_classes(rule: _Patterns, placed: dict[str, _Placed]) -> None:
    for text, (name, basis) in placed.items():
        if name is not None and (merged := rule.matching(str(name))):
            placed[text] = merged[0], basis


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def _rule(given: object, fold: bool) -> _Patterns | _Legend | _Table:
    if isinstance(given, Mapping) and given:
        return _Patterns({as_label(name): as_texts(patterns) for name, patterns in given.items()}, fold)
    if isinstance(given, str) and (name := legend_named(given)):
        return _Legend(name)
    if isinstance(given, pd.DataFrame | os.PathLike) or (isinstance(given, str) and Path(given).suffix):
        return _Table(read_classes(given, fold), fold)
    raise InputError(
        f"groups is {given!r:.80}; give {listed(LEGENDS)}, a table of text and class, or map each new name to its "
        "patterns, as in {'clay': ['2*', 'CL']}."
    )
