"""What is expected at each place before the wells are honoured: the proportions, a trend, and soft data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from .._checks import Floats
from ..chains import ContinuousChain
from ..errors import InputError, listed
from ..grids.grid import Grid
from ..wells import Wells
from .kriging import Kriging, Pieces, Proportions
from .places import points, sample_of_cells
from .random_trend.model import RandomTrend
from .soft import SoftData
from .trend import LocalProportions, Trend

Update = Callable[[Floats, Floats], Floats]

_SAMPLED_CELLS = 4096


@dataclass(frozen=True)
class Local:
    chain: ContinuousChain
    trend: Trend | None
    soft: tuple[SoftData, ...]

    @classmethod
    def checked(cls, chain: ContinuousChain, trend: object, soft: object) -> "Local":
        if trend is not None and not isinstance(trend, Trend):
            raise InputError(f"trend is a {type(trend).__name__}; make one with Trend.from_curve or Trend.from_array.")
        sets: list[Any] = list(soft) if isinstance(soft, list | tuple) else [] if soft is None else [soft]
        if wrong := [type(data).__name__ for data in sets if not isinstance(data, SoftData)]:
            raise InputError(f"soft holds a {wrong[0]}; make it with SoftData.at_points or SoftData.in_cells.")
        ordered = trend._ordered(chain.facies) if isinstance(trend, Trend) else None
        local = cls(chain, ordered, tuple(data._ordered(chain.facies) for data in sets))
        if not chain.proportions.all():
            given = [np.nan_to_num(data._shares.values).reshape(len(chain.facies), -1).T for data in local.soft]
            for shares in [*given, *([local.trend._typical()[0]] if local.trend else [])]:
                if codes := np.flatnonzero(shares.any(axis=0) & (chain.proportions == 0)).tolist():
                    raise InputError(
                        f"The trend or the soft data ask for {listed(chain.facies[code] for code in codes)}, which "
                        "the chains never reach; give it a proportion above 0 in them."
                    )
        return local

    @property
    def notes(self) -> list[str]:
        return [note for part in (self.trend, *self.soft) if part is not None for note in part.notes]

    def trend_from(self, wells: Wells | None) -> Trend | None:
        """The trend, resting on no other wells than these."""
        return self.trend and self.trend._restricted_to(wells)

    def _updates(self, kriging: Kriging) -> list[Update]:
        """Each set of soft data works on what those before it left."""
        updates: list[Update] = []
        for data in self.soft:
            updates.append(data._applied(self._after(tuple(updates)), kriging))
        return updates

    def _after(self, updates: Sequence[Update]) -> Proportions:
        def at(where: Floats) -> Floats:
            shares = self.trend._at(where) if self.trend else np.tile(self.chain.proportions, (len(where), 1))
            for update in updates:
                shares = update(where, shares)
            return shares

        return at

    def soft_update(self, kriging: Kriging) -> Update:
        """What all the soft data together make of the proportions at some points."""
        updates = self._updates(kriging)
        return lambda where, start: reduce(lambda shares, update: update(where, shares), updates, start)

    def predict(self, kriging: Kriging, wells: Wells | None, where: Floats, noise: float) -> Floats:
        local = self._after(self._updates(kriging))
        before = local(where)
        if wells is None:
            return before
        pieces = Pieces.of(wells, self.chain.facies, kriging.ranges[2])
        return kriging.around(local, pieces, transitions=True, noise=noise)(where, before)

    def layers(self, grid: Grid, kriging: Callable[[], Kriging]) -> LocalProportions | None:
        trend = self.trend._layers(grid) if self.trend else None
        if not self.soft:
            return trend
        updates, where = self._updates(kriging()), points(*grid.column_centres(), 0)
        count = len(self.chain.facies)

        def local(layer: int) -> Floats:
            start = trend(layer) if trend else self.chain.proportions[:, None, None]
            shares = np.broadcast_to(start, (count, grid.ny, grid.nx)).reshape(count, -1).T.astype(np.float64)
            for update in updates:
                shares = update(where + np.array([0, 0, grid.z[layer]]), shares)
            return shares.T.reshape(count, grid.ny, grid.nx)

        return local

    def mean_on(self, grid: Grid) -> Floats | None:
        """The proportions that the active cells should have, or None where soft data have a say."""
        if self.soft or self.trend is None:
            return None if self.soft else self.chain.proportions
        if isinstance(self.trend, RandomTrend):
            return np.asarray(self.trend._at(sample_of_cells(grid, _SAMPLED_CELLS)).mean(axis=0))
        layers, active = (
            self.trend._layers(grid),
            np.broadcast_to(True if grid.active is None else grid.active, grid.shape),
        )
        sums = np.sum(
            [(layers(layer) * cells).sum(axis=(1, 2), dtype=np.float64) for layer, cells in enumerate(active)], axis=0
        )
        return np.asarray(sums / sums.sum())
