"""From facies to properties, such as conductivity and porosity."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.core import indexing

from .._checks import Floats
from .._files import PathLike
from .._resources import require_memory
from ..ensembles.lazy_array import LazyArray
from ..ensembles.result import facies_array, labels_of, with_codes
from ..errors import InputError, listed, warn
from ..labels import Label, by_facies
from .table import Table, tidy
from .text import read_table
from .wells.codes import plain
from .wells.headings import rank

Properties = PathLike | pd.DataFrame | Mapping[Any, Any]


def with_properties(result: xr.Dataset, properties: Properties) -> xr.Dataset:
    """The result with a variable for each property, NaN in inactive cells. Values are looked up as they are asked for.

    `properties` is a file or a DataFrame with a row for each facies and a column for each property, or a mapping such
    as `{"porosity": {"clay": 0.45, "sand": 0.3}}`. In a summary, a property is its mean over the realizations.
    """
    framed = with_codes(result)
    facies_array(framed)
    if framed["category"].size != result["category"].size:
        raise InputError("A property's mean needs the probabilities of all facies; add it before selecting some.")
    table = property_table(properties, labels_of(result))
    if taken := [name for name in table if name in (*result.variables, "realization", "point", "crs")]:
        raise InputError(f"A result already uses the name {listed(taken)}; give the property another.")
    if "facies" not in result:
        if "probability" not in result:
            raise InputError("This summary has no `probability`; give all that `summarize` returned.")
        shares = result["probability"]
        return result.assign({name: shares.dot(xr.DataArray(row, dims="category")) for name, row in table.items()})
    codes = framed["facies"].variable
    return result.assign({name: xr.Variable(codes.dims, _ByCode(codes, row).lazily()) for name, row in table.items()})


class _ByCode(LazyArray):
    """Floats take eight times the memory of the codes, so none is made before it is needed."""

    def __init__(self, codes: xr.Variable, values: Floats) -> None:
        self.shape, self.dtype = codes.shape, values.dtype
        self._codes, self._values = codes, np.r_[values, np.full(256 - len(values), np.nan)]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._look_up)

    def _look_up(self, key: tuple[Any, ...]) -> Floats:
        codes = self._codes[key]
        require_memory(8 * codes.size, "A property of these cells", "Select fewer realizations at a time.")
        return np.asarray(self._values[codes.values])


def property_table(properties: Properties, facies: Sequence[Label]) -> dict[str, Floats]:
    """For each property, its values in the order of `facies`. Rows for other facies do no harm."""
    if isinstance(properties, pd.DataFrame):
        # An index of labels is the column of facies. One that only counts the rows is too, if there is no other.
        counts_rows = properties.index.equals(pd.RangeIndex(len(properties))) and properties.index.name is None
        named = any(rank(str(heading), "facies") is not None for heading in properties.columns)
        numeric = all(dtype.kind in "iuf" for dtype in properties.dtypes)
        if numeric and not (counts_rows and named):
            properties = properties.rename_axis(None).reset_index(names="facies label")
        return _from_table(read_table(properties), facies)
    if isinstance(properties, str | os.PathLike):
        return _from_table(read_table(properties), facies)
    if not isinstance(properties, Mapping) or not properties:
        raise InputError(
            f"properties is {properties!r:.60}; give a table, or a mapping such as {{'porosity': {{'sand': 0.3}}}}."
        )
    given = {str(key): value for key, value in properties.items()}
    if given.keys() & set(map(str, facies)):  # By facies first, and then by property.
        if not all(isinstance(row, Mapping) for row in given.values()):
            raise InputError("properties gives a number for each facies, but no name; write {'k': {'sand': 10, ...}}.")
        names = dict.fromkeys(name for row in given.values() for name in row)
        given = {str(name): {label: row[name] for label, row in given.items() if name in row} for name in names}
    return {name: by_facies(_only(values, facies), facies, f"The property {name!r}") for name, values in given.items()}


def _only(values: Any, facies: Sequence[Label]) -> Any:
    wanted = set(map(str, facies))
    return {key: value for key, value in values.items() if str(key) in wanted} if hasattr(values, "items") else values


def _from_table(table: Table, facies: Sequence[Label]) -> dict[str, Floats]:
    def key(label: object) -> str:
        return plain(tidy(label))

    def matches(heading: str) -> tuple[bool, bool]:
        cells = {key(cell).casefold() for cell in table.texts(heading)}
        return all(key(label).casefold() in cells for label in facies), rank(heading, "facies") is not None

    column = max(table.headings, key=matches)
    cells = [key(cell) for cell in table.texts(column)]
    rows = []
    for label in facies:
        exact = [row for row, cell in enumerate(cells) if cell == key(label)]
        found = exact or [row for row, cell in enumerate(cells) if cell.casefold() == key(label).casefold()]
        if len(found) != 1:
            raise InputError(
                f"{table.name} has {len(found)} rows for {label!r} in column {column!r}; "
                f"give one for each of {listed(facies, 16)}."
            )
        if not exact:
            warn([f"{table.name}: the row {cells[found[0]]!r} was taken for the facies {label!r}."])
        rows += found
    numeric = [
        name for name in table.headings if name != column and table.is_numeric(name) and not table.is_empty(name)
    ]
    if not numeric:
        raise InputError(f"{table.name} has no column of numbers beside {column!r}; add one for each property.")
    values = {heading: table.numbers(heading)[rows] for heading in numeric}
    for heading, row in values.items():
        if np.isnan(row).any():
            raise InputError(
                f"{table.name} has no {heading!r} for {facies[int(np.isnan(row).argmax())]!r}; fill it in."
            )
    # NetCDF allows no slash in a name, and units often hold one.
    return {heading.replace("/", " per "): row for heading, row in values.items()}
