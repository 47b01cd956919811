"""Drawing the surfaces and the trend on a grid."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ..boreholes import Boreholes, Indices
from ..neighbours import scattered_order
from ..strata.chain import bases
from ..strata.surfaces import SurfaceSampler, unit_base
from .ground import Ground, ground_on
from .layering import datums_of
from .site import Site
from .unit import Lines, probabilities

_CELLS_A_SCALE, _LAYERS_A_SCALE = 1.5, 1.25  # A finer field would show as speckle, or as stripes.
_CELLS_AT_ONCE = 1 << 18
_PILOTS, _PILOT_CELLS = 12, 1 << 13


@dataclass(frozen=True)
class Scores:
    """Of one unit's members, in some of its cells."""

    unit: int
    cells: Indices  # In the flattened grid.
    values: NDArray[np.float32]


def site_samplers(site: Site, grid: Grid, hard: Cells) -> list["SiteSampler"]:
    """One for each correlation of the logs. Known cells that these do not explain are taken as further logs."""
    if (further := Boreholes.in_cells(grid, hard, site.holes)) is not None:
        site = site.in_logs(site.holes.joined(further))
    places = np.column_stack([values.ravel() for values in grid.column_centres()])
    ground = ground_on(site, grid, places)
    return [SiteSampler(one, grid, places, ground) for one in site.correlations]


class SiteSampler:
    def __init__(self, site: Site, grid: Grid, places: Floats, ground: Ground) -> None:
        self.site, self._ground = site, ground
        self.grid, self._scaled, self._flat = grid, site.scaled(places), site.flat(places)
        self._active = np.broadcast_to(True if grid.active is None else grid.active, grid.shape).reshape(grid.nz, -1)
        self._surfaces = SurfaceSampler(site.strata.picked, grid) if site.strata else None
        cell = max([size for size, count in ((grid.dx, grid.nx), (grid.dy, grid.ny)) if count > 1], default=0)
        self._finest = (
            _CELLS_A_SCALE * cell / min(site.shape.x, site.shape.y),
            _LAYERS_A_SCALE * grid.dz * (grid.nz > 1),
        )
        self._units = site.units

    def levels(self, seed: int) -> Floats:
        """The ground and the bases, (column, level)."""
        of_ground, of_bases = _seeds(_seeds(seed, 1)[0], 2)
        ground = self._ground(of_ground)
        drawn = [self._surfaces.draw(of_bases, ground)] if self._surfaces else []
        return bases(np.column_stack([ground, *drawn]))

    def unit_base(self, levels: Floats) -> NDArray[np.float32] | None:
        return unit_base(self.grid, levels.T[1:]) if self.site.strata else None

    def datums(self, unit: int, levels: Floats) -> Floats:
        """That of the unit's layering, in each column."""
        return datums_of(unit, self._flat, levels)[:, self.site.trends[unit].layering]

    def scores(
        self, levels: Floats, seed: int, columns: Indices | None = None, *, as_bodies: bool = False
    ) -> Iterator[Scores]:
        """In the active cells, a block at a time. Cells above the ground are like the one at the ground.

        Scores that decide the cells themselves, `as_bodies`, have no faint thin fields.
        """
        grid, seeds = self.grid, _seeds(seed, 1 + self.site.count)[1:]
        columns = np.arange(len(levels)) if columns is None else columns
        for block in np.array_split(columns, -(-len(columns) * grid.nz // _CELLS_AT_ONCE)):
            own, z = levels[block], np.minimum(grid.z, levels[block, :1] - 1e-6)
            units = np.where(self._active[:, block].T, np.uint8(0), np.uint8(MISSING - self.site.count))
            for base in own.T[1:]:
                units += z < base[:, None]
            for number, (unit, unit_seed) in enumerate(zip(self._units, seeds, strict=True)):
                column, layer = np.nonzero(units == number)
                lines = Lines.of(
                    self._scaled[block], datums_of(number, self._flat[block], own), column, z[column, layer]
                )
                finest = self._finest[0], max(self._finest[1], unit.trend.thinnest() * as_bodies)
                if column.size:
                    yield Scores(number, layer * len(levels) + block[column], unit.scores(lines, unit_seed, finest))

    def proportions(self, scores: Scores) -> Floats:
        """(cell, member): what the noise makes of the scores."""
        return probabilities(scores.values, self.site.trends[scores.unit].unshared())

    def offsets(self) -> list[NDArray[np.float32]]:
        """Without noise, the largest score is too seldom a rare facies'. These restore each unit's proportions."""
        columns = np.flatnonzero(self._active.any(axis=0))
        columns, count = columns[scattered_order(len(columns))], max(_PILOT_CELLS // self.grid.nz, 1)
        pilots = [
            scores
            for seed in range(_PILOTS)
            for scores in self.scores(
                self.levels(seed), seed, np.unique(np.roll(columns, -seed * count)[:count]), as_bodies=True
            )
        ]
        found = []
        for unit, trend in enumerate(self.site.trends):
            offsets = np.where(trend.drawn, 0, -np.inf)
            if own := [scores for scores in pilots if scores.unit == unit]:
                wanted = np.vstack([self.proportions(scores) for scores in own]).mean(axis=0) * trend.drawn
                offsets = _offsets(np.vstack([scores.values for scores in own]), offsets, wanted / wanted.sum())
            found.append(offsets.round(3).astype(np.float32))
        return found


def _seeds(seed: int, count: int) -> list[int]:
    return [int(one) for one in np.random.SeedSequence(seed).generate_state(count, np.uint64)]


def _offsets(scores: NDArray[np.float32], start: Floats, wanted: Floats) -> Floats:
    """Each facies in turn is raised until it wins in its proportion of the cells."""
    raised, offsets, drawn = scores.T + start[:, None], start.copy(), np.flatnonzero(np.isfinite(start))
    for _ in range(8 * (len(drawn) > 1)):
        for member in drawn:
            change = np.quantile(np.delete(raised, member, axis=0).max(axis=0) - raised[member], wanted[member])
            raised[member] += change
            offsets[member] += change
    return offsets
