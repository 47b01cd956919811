"""Properties as variables of a result."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from xarray.core import indexing

from ..._checks import Floats
from ..._resources import require_memory
from ...ensembles.lazy_array import LazyArray
from ...ensembles.result import DIMS, facies_array, labels_of, with_codes
from ...ensembles.summary import summarize
from ...errors import InputError, listed
from ...models.runner.seeds import Seed
from .cells import CellProperties, Lengths
from .spread import spread_of
from .table import Properties, property_table


def with_properties(
    result: xr.Dataset, properties: Properties, *, correlation_lengths: Lengths = None, rng: Seed = None
) -> xr.Dataset:
    """The result with a variable for each property, NaN in inactive cells. Values are made as they are asked for.

    Parameters
    ----------
    result
        An ensemble, or a summary. In a summary, a property is its mean over the realizations.
    properties
        A file or a DataFrame with a row for each facies and a column for each property, or a mapping such as
        `{"porosity": {"clay": 0.45, "sand": 0.3}}`. A column `unit`, or keys (unit, facies), give a facies other values
        in some units. A property `k_sd_log10` or `k_sd_ln` gives `k` a log-normal spread about its geometric mean.
    correlation_lengths
        Lateral and vertical, for a spread: the distances at which its correlation has fallen to 1/e.
    rng
        The seed of the spread. By default the ensemble's own.
    """
    framed = with_codes(result)
    facies_array(framed)
    if framed["category"].size != result["category"].size:
        raise InputError("A property's mean needs the probabilities of all facies; add it before selecting some.")
    if "facies" not in result:
        return _by_probability(result, properties, correlation_lengths is not None or rng is not None)
    found, codes = CellProperties(framed, properties, correlation_lengths, rng), framed["facies"].variable
    _refuse_taken(found.values, result)
    arrays = {
        name: _ByCell(found, name, codes) if found.vary_within_facies else _ByCode(codes, row[0])
        for name, row in found.values.items()
    }
    return result.assign({name: xr.Variable(codes.dims, array.lazily()) for name, array in arrays.items()})


def summary_with_properties(result: xr.Dataset, properties: Properties, lengths: Lengths, rng: Seed) -> xr.Dataset:
    """An ensemble's summary, with the mean of each property, also of one that varies within a facies."""
    found, summary = CellProperties(result, properties, lengths, rng), summarize(result)
    _refuse_taken(found.values, summary)
    sums, count = np.zeros((len(found.values), *summary["entropy"].shape)), np.zeros(summary["entropy"].shape)
    for index in range(summary.attrs["realizations"]):
        volumes = np.array(list(found.of(index, list(found.values)).values()))
        sums, count = sums + np.nan_to_num(volumes), count + ~np.isnan(volumes[0])
    means = sums / np.where(count, count, np.nan)
    return summary.assign({name: (DIMS[1:], mean) for name, mean in zip(found.values, means, strict=True)})


def _by_probability(summary: xr.Dataset, properties: Properties, asks_for_spread: bool) -> xr.Dataset:
    units = list(map(str, np.atleast_1d(summary["unit"].values))) if "unit" in summary.coords else []
    table = property_table(properties, labels_of(summary), units)
    _refuse_taken(table, summary)
    if "probability" not in summary:
        raise InputError("This summary has no `probability`; give all that `summarize` returned.")
    if asks_for_spread or any(row.ndim > 1 or spread_of(name) for name, row in table.items()):
        raise InputError("Properties by unit, or with a spread, need the realizations; give the ensemble itself.")
    shares = summary["probability"]
    return summary.assign({name: shares.dot(xr.DataArray(row, dims="category")) for name, row in table.items()})


def _refuse_taken(names: Iterable[str], result: xr.Dataset) -> None:
    if taken := [name for name in names if name in (*result.variables, "realization", "point", "crs")]:
        raise InputError(f"A result already uses the name {listed(taken)}; give the property another.")


class _Property(LazyArray):
    """Floats take eight times the memory of the codes, so none is made before it is needed."""

    def __init__(self, codes: xr.Variable) -> None:
        self.shape, self.dtype, self._codes = codes.shape, np.dtype(np.float64), codes

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._checked)

    def _checked(self, key: tuple[Any, ...]) -> Floats:
        require_memory(8 * self._codes[key].size, "A property of these cells", "Select fewer realizations at a time.")
        return self._values(key)

    def _values(self, key: tuple[Any, ...]) -> Floats:
        raise NotImplementedError


class _ByCode(_Property):
    def __init__(self, codes: xr.Variable, row: Floats) -> None:
        super().__init__(codes)
        self._row = np.r_[row, np.full(256 - len(row), np.nan)]

    def _values(self, key: tuple[Any, ...]) -> Floats:
        return np.asarray(self._row[self._codes[key].values])


class _ByCell(_Property):
    """A field is drawn whole, so each realization is made whole, and then cut."""

    def __init__(self, found: CellProperties, name: str, codes: xr.Variable) -> None:
        super().__init__(codes)
        self._found, self._name = found, name

    def _values(self, key: tuple[Any, ...]) -> Floats:
        wanted, whole = self._codes[key], self._codes.sizes
        parts = dict(zip(self._codes.dims, key, strict=True))
        chosen = np.arange(whole.get("realization", 1))[parts.pop("realization", 0)]
        space = [dim for dim in DIMS[1:] if dim in whole]
        kept = [dim for dim in space if dim in wanted.dims]
        values = np.empty((chosen.size, *(wanted.sizes[dim] for dim in kept)))
        for place, index in enumerate(chosen.ravel().tolist()):
            volume = self._found.of(index, [self._name])[self._name].reshape([whole[dim] for dim in space])
            values[place] = xr.Variable(space, volume).isel(parts).values
        stacked = xr.Variable(["realization", *kept], values)
        return np.asarray((stacked if chosen.ndim else stacked[0]).transpose(*wanted.dims).values)
