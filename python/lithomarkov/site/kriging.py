"""Spreading logs and soft data to any points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _engine
from .._checks import Floats
from ..chains import ContinuousChain
from ..labels import Label, codes_of
from ..wells import Wells
from .contact_factors import pooled_range
from .places import Bedding, points

Proportions = Callable[[Floats], Floats]  # From map coordinates (point, 3) to (point, facies).

_PIECES_A_RANGE = 6  # A thick bed is cut up, since the trend under it is taken as linear in each piece.
_MOST_PIECES = 1_000_000


@dataclass(frozen=True)
class Pieces:
    """Vertical lines, or points, each with one probability for every facies."""

    bases: Floats  # (piece, 3)
    heights: Floats
    sources: NDArray[np.intp]  # Pieces of one source do not overlap.
    values: Floats  # (piece, facies)

    @classmethod
    def of(cls, wells: Wells, facies: Sequence[Label], vertical_range: float) -> "Pieces":
        table = wells.intervals
        codes = np.array(codes_of(wells.facies, facies, "The wells do not match the model"))[wells.codes]
        thickness = (table.top - table.base).to_numpy()
        longest = max(vertical_range / _PIECES_A_RANGE, thickness.sum() / _MOST_PIECES)
        parts = np.ceil(thickness / longest).astype(np.intp)
        row = np.repeat(np.arange(len(table)), parts)
        heights = (thickness / parts)[row]
        bases = points(table.x, table.y, table.base)[row]
        bases[:, 2] += heights * (np.arange(len(row)) - np.repeat(parts.cumsum() - parts, parts))
        return cls(bases, heights, table.well.factorize()[0][row], np.eye(len(facies))[codes[row]])


class Kriging:
    """Simple kriging of residuals from local proportions, with the pooled correlation of three chains."""

    def __init__(self, chains: Sequence[ContinuousChain], bedding: Bedding) -> None:
        self._chains, self._bedding = chains, bedding
        self.ranges = np.array([pooled_range(chain) for chain in chains])

    def _scaled(self, where: Floats) -> Floats:
        return np.asarray(self._bedding.flattened(where) / self.ranges)

    def around(
        self, local: Proportions, pieces: Pieces, *, transitions: bool, noise: float = 0
    ) -> Callable[[Floats, Floats], Floats]:
        """A function from points, and `local` at them, to the probabilities there.

        With `transitions`, each facies spreads as its own transition probabilities do. `noise` is the share of
        the residuals that does not spread at all.
        """
        order = np.lexsort((pieces.bases[:, 2], pieces.sources, *self._scaled(pieces.bases)[:, 1::-1].T))
        bases = pieces.bases[order]
        tops = bases + pieces.heights[order, None] * [0, 0, 1]
        low, high = self._scaled(bases), self._scaled(tops)[:, 2]
        # Rounding must not open a gap between pieces that touch.
        high[:-1] = np.where(abs(high[:-1] - low[1:, 2]) < 1e-7, np.maximum(low[1:, 2], low[:-1, 2]), high[:-1])
        shares = self._chains[2].proportions
        rates = np.array([chain.rates for chain in self._chains]) * self.ranges[:, None, None]
        engine = _engine.trend.Kriging(
            low[:, :2],
            pieces.sources[order].astype(np.int64),
            np.column_stack([low[:, 2], high]),
            pieces.values[order],
            local(np.stack([bases, tops], axis=1).reshape(-1, 3)).reshape(len(order), 2, -1),
            (shares, rates) if transitions and shares.all() else None,
        )

        def at(where: Floats, local: Floats) -> Floats:
            by_place = np.lexsort(where.T[::-1])
            scaled, found = self._scaled(where[by_place]), np.empty(local.shape)
            found[by_place] = engine.at(scaled[:, :2], scaled[:, 2], local[by_place], 1 - noise)
            return found

        return at
