"""The surface that the layers within a unit follow, chosen by how neighbouring logs agree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._checks import Floats
from ..._resources import require_memory
from ...labels import MISSING, Cells
from ..boreholes import Boreholes, Indices
from ..neighbours import nearest

LAYERINGS = "that lie flat", "along the ground", "along the top", "along the base", "along the middle"
FLAT, GROUND, TOP, BASE, MIDDLE = range(len(LAYERINGS))

_NEIGHBOURS = 6
_BYTES_A_SAMPLE = 2000  # Over all scales, with the states that are kept.
_SHARED = 3  # Standard errors by which neighbours must log a facies together more often than by chance.


def datums_of(unit: int, flat: Floats, levels: Floats) -> Floats:
    """(..., layering), from the ground and the bases (..., level). The lowest unit has no base, and takes its top."""
    top, base = levels[..., unit], levels[..., min(unit + 1, levels.shape[-1] - 1)]
    return np.stack(np.broadcast_arrays(flat, levels[..., 0], top, base, (top + base) / 2), axis=-1)


def possible_layerings(unit: int, units: int) -> list[int]:
    has_base = unit < units - 1
    return [FLAT, GROUND, *[TOP] * (unit > 0), *[BASE, MIDDLE] * has_base]


@dataclass(frozen=True, eq=False)
class Samples:
    """The beds of one unit, read at a fixed step."""

    beds: Boreholes
    places: Floats  # Of all columns, in the coordinates in which the trend is round.
    datums: Floats  # (column, layering)
    step: float

    @cached_property
    def _taken(self) -> tuple[Indices, Floats]:
        if not len(self.beds.top):
            return np.zeros(0, np.intp), np.zeros(0)
        count = (self.beds.top - self.beds.base).sum() / self.step
        remedy = "Check the logs' depths and levels, or fit with trend=None."
        require_memory(_BYTES_A_SAMPLE * count, f"A trend through {count:,.0f} samples of the logs", remedy)
        return self.beds.samples(self.step)

    @cached_property
    def column(self) -> Indices:
        return self.beds.column[self._taken[0]]

    @cached_property
    def codes(self) -> Cells:
        return self.beds.codes[self._taken[0]]

    @property
    def z(self) -> Floats:
        return self._taken[1]

    def beside(self, layering: int) -> Cells:
        """What the nearest other columns log in each sample's layer, (sample, neighbour)."""
        columns, own = np.unique(self.column, return_inverse=True)
        near = columns[nearest(self.places[columns], self.places[columns], _NEIGHBOURS + 1)][own]
        datum = self.datums[:, layering]
        found = self.beds.codes_at(near, (self.z - datum[self.column])[:, None] + datum[near])
        return np.where(near == self.column[:, None], np.uint8(MISSING), found)

    def _error(self, layering: int) -> float:
        """Brier's score of the neighbours' vote, in which the unit's proportions count as two more."""
        beside, labels = self.beside(layering), np.unique(self.codes)
        truth = self.codes[:, None] == labels
        votes = (beside[..., None] == labels).sum(axis=1) + 2 * truth.mean(axis=0)
        return float(np.square(votes / votes.sum(axis=1, keepdims=True) - truth).mean())

    def best_layering(self, possible: list[int]) -> int:
        return min(possible, key=lambda layering: round(self._error(layering), 9))

    def shared(self, code: int, layering: int) -> bool:
        """Whether the logs beside a facies hold it more often than others do. Its beds count, not its samples."""
        beside, own = self.beside(layering), self.codes == code
        pairs, chance = np.count_nonzero(beside[own] != MISSING), own.mean()
        # Each pair of beds is met from both sides.
        weight = len(np.unique(self._taken[0][own])) / max(2 * int(own.sum()), 1)
        excess = weight * (np.count_nonzero(beside[own] == code) - pairs * chance)
        return bool(excess > _SHARED * np.sqrt(weight * pairs * chance * (1 - chance)) + 1)
