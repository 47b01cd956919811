"""Reading a table of properties: by facies, or by unit and facies."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Floats, finite
from ..._files import PathLike
from ...errors import InputError, listed, warn
from ...labels import Label, by_facies
from ..table import Table, tidy
from ..text import read_table
from ..wells.codes import plain
from ..wells.headings import rank
from .spread import spread_of

Properties = PathLike | pd.DataFrame | Mapping[Any, Any]

_UNIT_HEADING = re.compile(r"((hydro)?(strat|geol)[a-z]*)?unit(name)?|stratum|strata|formation|zone|geolgeol")


def property_table(properties: Properties, facies: Sequence[Label], units: Sequence[str] = ()) -> dict[str, Floats]:
    """For each property, its values in the order of `facies`. Rows for other facies do no harm.

    If the table names `units`, the values are (unit, facies), with NaN where no row applies.
    """
    if isinstance(properties, pd.DataFrame):
        return _from_table(read_table(_with_labels_as_columns(properties)), facies, units)
    if isinstance(properties, str | os.PathLike):
        return _from_table(read_table(properties), facies, units)
    if not isinstance(properties, Mapping) or not properties:
        raise InputError(
            f"properties is {properties!r:.60}; give a table, or a mapping such as {{'porosity': {{'sand': 0.3}}}}."
        )
    given = dict(properties)
    if any(isinstance(key, tuple) or str(key) in map(str, facies) for key in given):  # By facies, and then by property.
        if not all(isinstance(row, Mapping) for row in given.values()):
            raise InputError("properties gives a number for each facies, but no name; write {'k': {'sand': 10, ...}}.")
        names = dict.fromkeys(name for row in given.values() for name in row)
        given = {name: {label: row[name] for label, row in given.items() if name in row} for name in names}
    return {str(name): _from_mapping(str(name), values, facies, units) for name, values in given.items()}


def _with_labels_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.nlevels == 2:
        names = [str(name or usual) for name, usual in zip(frame.index.names, ("unit", "facies"), strict=True)]
        return frame if set(names) & set(frame.columns) else frame.reset_index(names=names)
    # An index of labels is the column of facies. One that only counts the rows is too, if there is no other.
    counts_rows = frame.index.equals(pd.RangeIndex(len(frame))) and frame.index.name is None
    named = any(rank(str(heading), "facies") is not None for heading in frame.columns)
    if all(dtype.kind in "iuf" for dtype in frame.dtypes) and not (counts_rows and named):
        heading = str(frame.index.name) if _names_units(str(frame.index.name)) else "facies label"
        return frame.rename_axis(None).reset_index(names=heading, allow_duplicates=True)
    return frame


def _from_mapping(name: str, values: Any, facies: Sequence[Label], units: Sequence[str]) -> Floats:
    what = f"The property {name!r}"
    if not hasattr(values, "items"):
        return by_facies(values, facies, what)
    if not any(isinstance(key, tuple) for key, _ in values.items()):
        own = {key: value for key, value in values.items() if str(key) in map(str, facies)}
        return by_facies(own, facies, what, allow_nan=spread_of(name) is not None)
    rows = []
    for key, value in values.items():
        if isinstance(key, tuple) and len(key) != 2:
            raise InputError(f"{what} has the key {key!r:.60}; give a facies, or (unit, facies).")
        rows.append((*(key if isinstance(key, tuple) else (None, key)), finite(value, f"{what} of {key!r}")))
    table = Table(what, pd.DataFrame(rows, columns=["unit", "facies", "value"], dtype=object))
    if not units:
        raise _without_units(table, "unit", units)
    return _by_unit(table, "unit", "facies", facies, units)["value"]


def _from_table(table: Table, facies: Sequence[Label], units: Sequence[str]) -> dict[str, Floats]:
    def found(heading: str, labels: Sequence[Label]) -> list[bool]:
        cells = {_key(cell).casefold() for cell in table.texts(heading)}
        return [_key(label).casefold() in cells for label in labels]

    def merit(heading: str) -> tuple[bool, bool, bool]:
        return all(found(heading, facies)), rank(heading, "facies") is not None, not _names_units(heading)

    column = max(table.headings, key=merit)
    for unit in filter(_names_units, table.headings):
        others = [heading for heading in table.headings if heading != unit and any(merit(heading)[:2])]
        other = max(others, key=merit, default=None)
        if any(found(unit, units)) and (other is not None or not all(found(unit, facies))):
            return _by_unit(table, unit, other, facies, units)
        if other is not None and not table.is_empty(unit):
            if len(set(table.texts(other))) < len(table.frame) and unit != column:
                raise _without_units(table, unit, units)
            if units and unit != column:
                warn([f"{table.name}: the column {unit!r} names none of the units {listed(units)}, and is not used."])
    return _by_facies(table, column, facies)


def _by_facies(table: Table, column: str, facies: Sequence[Label]) -> dict[str, Floats]:
    rows = []
    for label in facies:
        found = np.flatnonzero(_rows_of(table, column, label)).tolist()
        if len(found) != 1:
            raise InputError(
                f"{table.name} has {len(found)} rows for {label!r} in column {column!r}; "
                f"give one for each of {listed(facies, 16)}."
            )
        rows += found
    values = {name: numbers[rows] for name, numbers in _numbers(table, [column]).items()}
    for name, row in values.items():
        if np.isnan(row).any() and spread_of(name) is None:
            raise InputError(f"{table.name} has no {name!r} for {facies[int(np.isnan(row).argmax())]!r}; fill it in.")
    return values


def _by_unit(
    table: Table, unit: str, column: str | None, facies: Sequence[Label], units: Sequence[str]
) -> dict[str, Floats]:
    """A blank stands for any. A unit's own row goes before that of a facies, and one for both before either."""
    any_unit = table.texts(unit) == ""
    any_facies = np.ones_like(any_unit) if column is None else table.texts(column) == ""
    of_unit = np.array([_rows_of(table, unit, name, units) for name in units])
    of_facies = np.array(
        [~any_facies if column is None else _rows_of(table, column, label, facies) for label in facies]
    )
    # A misspelt name would quietly leave its cells to a more general row.
    for heading, unknown, known in (
        (unit, ~any_unit & ~of_unit.any(axis=0), units),
        (column, ~any_unit & ~any_facies & ~of_facies.any(axis=0), facies),
    ):
        if heading is not None and unknown.any():
            names = listed(dict.fromkeys(table.texts(heading)[unknown]))
            warn([f"{table.name}: the rows for {names} are not used, as the result has only {listed(known, 16)}."])
    numbers = _numbers(table, [unit, column])
    values = {name: np.full((len(units), len(facies)), np.nan) for name in numbers}
    for i, j in np.ndindex(len(units), len(facies)):
        for rows in (
            any_unit & any_facies,
            any_unit & of_facies[j],
            of_unit[i] & any_facies,
            of_unit[i] & of_facies[j],
        ):
            if rows.sum() > 1:
                raise InputError(
                    f"{table.name} has {rows.sum()} like rows for {facies[j]!r} in {units[i]!r}; keep one."
                )
            for name, given in numbers.items():
                if not np.isnan(given[rows]).all():
                    values[name][i, j] = given[rows].item()
    return values


def _rows_of(table: Table, column: str, label: Label, among: Sequence[Label] = ()) -> np.ndarray:
    """Rows in other letter case count if none is exact; or, given all labels, if they are not exactly another."""
    cells = np.array([_key(cell) for cell in table.texts(column)], object)
    if (exact := np.asarray(cells == _key(label))).any() and not among:
        return exact
    taken = {_key(other) for other in (label, *among)}
    alike = np.array([cell.casefold() == _key(label).casefold() and cell not in taken for cell in cells], bool)
    if alike.any():
        warn([f"{table.name}: the row {cells[alike][0]!r} was taken for {label!r}."])
    return np.asarray(exact | alike)


def _numbers(table: Table, labels: Sequence[str | None]) -> dict[str, Floats]:
    numeric = [name for name in table.headings if name not in labels and table.is_numeric(name)]
    # NetCDF allows no slash in a name, and units often hold one.
    found = {name.replace("/", " per "): table.numbers(name) for name in numeric if not table.is_empty(name)}
    if not found:
        raise InputError(f"{table.name} has no column of numbers beside {labels[0]!r}; add one for each property.")
    return found


def _without_units(table: Table, column: str, units: Sequence[str]) -> InputError:
    remedy = f"use {listed(units, 16)}" if units else "this needs an ensemble that was simulated with strata or zones"
    named = listed(dict.fromkeys(filter(None, table.texts(column))))
    return InputError(f"{table.name} goes by the units {named}, which the result does not have; {remedy}.")


def _names_units(heading: str) -> bool:
    return _UNIT_HEADING.fullmatch(re.sub(r"[\W_]", "", heading.lower())) is not None


def _key(label: object) -> str:
    return plain(tidy(label))
