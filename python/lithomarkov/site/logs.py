"""Wells read at common elevations, which is how they are compared with each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from ..labels import MISSING, Cells, Label, codes_of
from ..wells import Wells

_MOST_LEVELS = 400
_MOST_COLUMNS_A_WELL = 8


@dataclass(frozen=True)
class Logs:
    """Vertical columns of facies codes. A vertical well is one column, and an inclined one a few."""

    codes: Cells  # (column, level), MISSING where nothing is logged.
    places: Floats  # (column, 2): x and y.
    well: NDArray[np.intp]  # (column,)
    bottom: float  # The elevation of level 0.
    step: float
    count: int  # Of facies.

    @classmethod
    def of(cls, wells: Wells) -> "Logs":
        table, beds = wells.intervals, wells.beds()
        top, base = table.top.to_numpy(), table.base.to_numpy()
        step = wells.step or float(np.median(beds.top - beds.base)) / 3
        step *= float(np.ceil((top.max() - base.min()) / step / _MOST_LEVELS))
        # The levels avoid the contacts of logs that were sampled at this step.
        phases, counts = np.unique(np.round((base - base.min()) / step % 1, 3) % 1, return_counts=True)
        bottom = float(base.min() + (phases[counts.argmax()] + 0.5) % 1 * step)
        first, last = (np.ceil((end - bottom) / step - 1e-6).astype(np.intp) for end in (base, top))

        well = table.well.factorize()[0]
        places = table[["x", "y"]].to_numpy()
        column = columns_of(well, places)
        thickness = np.bincount(column, top - base)
        corner = places.min(axis=0)
        centres = [np.bincount(column, (top - base) * along) / thickness for along in (places - corner).T]
        codes = np.full((len(thickness), max(last.max(), 1)), MISSING, np.uint8)
        sizes = last - first
        interval = np.repeat(np.arange(len(table)), sizes)
        level = first[interval] + np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
        codes[column[interval], level] = wells.codes[interval]
        owner = well[np.unique(column, return_index=True)[1]]
        return cls(codes, np.column_stack(centres) + corner, owner, bottom, step, len(wells.facies))

    @property
    def elevations(self) -> Floats:
        return self.bottom + self.step * np.arange(self.codes.shape[1], dtype=np.float64)

    @cached_property
    def shares(self) -> Floats:
        """The overall proportions, with a trace of any facies that is too thin for the levels to meet."""
        samples = np.maximum(np.bincount(self.codes.ravel(), minlength=self.count)[: self.count], 0.5)
        return np.asarray(samples / samples.sum())

    def select(self, columns: NDArray[np.intp]) -> "Logs":
        return replace(self, codes=self.codes[columns], places=self.places[columns], well=self.well[columns])

    def recoded(self, own: Sequence[Label], facies: Sequence[Label]) -> "Logs":
        """With codes that index `facies` instead of `own`."""
        codes = np.full(MISSING + 1, MISSING, np.uint8)
        codes[: len(own)] = codes_of(own, facies, "The logs do not match the model")
        return replace(self, codes=codes[self.codes], count=len(facies))


def columns_of(well: NDArray[np.intp], places: Floats) -> NDArray[np.intp]:
    """The column of each interval: a hole that drifts by more than a hundredth of the site is cut into pieces."""
    starts = np.flatnonzero(np.diff(well, prepend=-1))
    drift = np.hypot(*(places - places[starts][well]).T)
    site = float(np.hypot(*np.ptp(places, axis=0))) or 1.0
    width = np.maximum(np.maximum.reduceat(drift, starts) / (_MOST_COLUMNS_A_WELL - 0.5), site / 100)
    pieces = well * _MOST_COLUMNS_A_WELL + (drift / width[well]).astype(np.intp)
    return np.unique(pieces, return_inverse=True)[1]
