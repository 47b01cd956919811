"""The properties of each cell of a realization."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Floats, floats
from ..._resources import require_memory
from ...ensembles.codes import check_codes
from ...ensembles.result import facies_array, grid_of, labels_of, unit_base_array
from ...ensembles.units import Units, units_of_cells
from ...errors import InputError, listed, warn
from ...labels import MISSING
from ...models.runner.seeds import Seed, run_seed
from .spread import GaussianField, split_spreads
from .table import Properties, property_table

Lengths = Sequence[float] | None


class CellProperties:
    """`values` holds each property by (unit, facies), with a single row if the table does not go by units."""

    def __init__(self, result: xr.Dataset, properties: Properties, correlation_lengths: Lengths, rng: Seed) -> None:
        self._codes, self.facies = facies_array(result), labels_of(result)
        bases = unit_base_array(result)
        table = property_table(properties, self.facies, [] if bases is None else list(map(str, bases["unit"].values)))
        self._units = Units.of(result) if any(row.ndim > 1 for row in table.values()) else None
        shape = len(self._units.names) if self._units else 1, len(self.facies)
        self.values, self._spreads = split_spreads({name: np.broadcast_to(row, shape) for name, row in table.items()})
        if not self._spreads and (correlation_lengths is not None or rng is not None):
            warn(["Correlation lengths and a seed have no effect without a spread, such as a column k_sd_log10."])
        # A plain look-up also serves a result that has lost its place.
        self._grid = grid_of(result, anywhere=not self._units) if self.vary_within_facies else None
        if self._grid and self._spreads:
            self._field = GaussianField(self._grid, *_checked(correlation_lengths, list(self._spreads)))
            own = str(result.attrs.get("seed", ""))
            self._seed = run_seed(rng) if rng is not None else int(own) if own.isdecimal() else 0
        self._refuse_gaps()

    @property
    def vary_within_facies(self) -> bool:
        return bool(self._units or self._spreads)

    def of(self, realization: int, names: Sequence[str]) -> dict[str, Floats]:
        """Volumes (z, y, x), with NaN in inactive cells."""
        size = 8.0 * (len(names) + 3) * self._codes.size / len(self._codes)
        require_memory(size, "The properties of one realization", "Select a part of the grid.")
        classes = self._classes(realization)
        found = {name: np.append(self.values[name], np.nan)[classes] for name in names}
        if spread := [name for name in names if name in self._spreads]:
            scores = self._normal_scores(realization, classes)
            for name in spread:
                found[name] *= np.exp(np.append(self._spreads[name], 0)[classes] * scores)
        return found

    def label(self, flat: int) -> str:
        """What a flat index into `values` stands for."""
        unit, code = divmod(flat, len(self.facies))
        return repr(self.facies[code]) + (f" in {self._units.names[unit]!r}" if self._units else "")

    def _classes(self, realization: int) -> Any:
        """Each cell's flat index into `values`, and -1 for an inactive one."""
        cells = self._codes.variable[realization].values
        check_codes(cells, len(self.facies))
        classes = cells.astype(np.int32)
        if self._grid and self._units:
            classes += units_of_cells(self._grid, self._units.bases(realization)) * np.int32(len(self.facies))
        return np.where(cells == MISSING, -1, classes)

    def _normal_scores(self, realization: int, classes: Any) -> Floats:
        """Each facies of each unit has a field of its own, so that nothing is correlated across a contact."""
        scores = np.zeros(classes.shape)
        numbers = self._codes["realization"].values
        number = numbers[realization] if len(set(numbers)) == len(numbers) else realization
        for flat in np.flatnonzero(sum(self._spreads.values())).tolist():
            own = classes == flat
            if (layers := np.flatnonzero(own.any(axis=(1, 2)))).size:
                # By names, so that sorting or selecting realizations or facies changes no value.
                key = [zlib.crc32(text.encode(errors="replace")) for text in (str(number), self.label(flat))]
                field = self._field.layers(np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key)))
                for layer, drawn in zip(range(layers[0], layers[-1] + 1), field, strict=False):
                    np.copyto(scores[layer], drawn, where=own[layer])
        return scores

    def _refuse_gaps(self) -> None:
        """A table need not have what never occurs, such as rock in the fill."""
        gaps = {name: np.flatnonzero(np.isnan(row)) for name, row in self.values.items() if np.isnan(row).any()}
        occurring = {flat for index in range(len(self._codes) * bool(gaps)) for flat in np.unique(self._classes(index))}
        for name, flats in gaps.items():
            if lacking := [self.label(flat) for flat in flats.tolist() if flat in occurring]:
                raise InputError(
                    f"The properties have no {name!r} for {', '.join(lacking[:12])}. Add a row for each; "
                    "one with a blank unit serves all units, and one with a blank facies all of a unit."
                )


def _checked(lengths: Lengths, names: list[str]) -> list[float]:
    given = np.empty(0) if lengths is None else floats(lengths, "correlation_lengths")
    if given.shape != (2,) or given.min() <= 0:
        raise InputError(
            f"{listed(names)} has a spread, and correlation_lengths is {lengths!r:.60}; give two lengths above 0, "
            "lateral and vertical (--correlation-lengths)."
        )
    return list(given.tolist())
