"""Realizations of a site whose surfaces and trend are drawn anew each time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ...site.boreholes import Indices
from ...site.local_proportions import Update
from ...site.places import points
from ...site.random_trend.layering import FLAT
from ...site.random_trend.sampler import SiteSampler
from ...site.trend import LocalProportions
from ..runner.seeds import realization_seed
from ..sampler import Realization, Sampler, check_stop

# From a grid, its data, its local proportions, whether the grid is already flattened, and threads.
BodySampler = Callable[[Grid, Cells, LocalProportions, bool, int], Sampler]


class OneOf:
    """Each realization comes from one of some equally likely samplers."""

    def __init__(self, samplers: Sequence[Sampler]) -> None:
        self._samplers = samplers

    def draw(self, seed: int, threads: int) -> Realization:
        return self._samplers[seed % len(self._samplers)].draw(seed, threads)


class _OnSite:
    def __init__(self, site: SiteSampler, hard: Cells) -> None:
        self._site, self._known = site, np.flatnonzero(hard != MISSING)
        self._data = hard.flat[self._known]

    def _finished(self, cells: Cells, levels: Floats, notes: tuple[str, ...] = ()) -> Realization:
        cells.flat[self._known] = self._data
        strata = self._site.site.strata
        return Realization(cells, {}, notes, self._site.unit_base(levels), tuple(strata.units) if strata else ())


class TrendBodies(_OnSite):
    """The bodies are the trend's own, down to the scale of a cell."""

    def __init__(self, site: SiteSampler, hard: Cells) -> None:
        super().__init__(site, hard)
        self._offsets = site.offsets()

    def draw(self, seed: int, threads: int) -> Realization:
        levels = self._site.levels(seed)
        cells = np.full(self._site.grid.shape, MISSING, np.uint8)
        for scores in self._site.scores(levels, seed):
            check_stop()
            members = np.array(self._site.site.trends[scores.unit].members, np.uint8)
            cells.reshape(-1)[scores.cells] = members[(scores.values + self._offsets[scores.unit]).argmax(axis=1)]
        return self._finished(cells, levels)


class ChainBodies(_OnSite):
    """The chains draw the bodies around the trend, in each unit on a grid whose layers follow the unit's."""

    def __init__(
        self, site: SiteSampler, hard: Cells, bodies: BodySampler, soft: Update | None, *, shear: bool
    ) -> None:
        super().__init__(site, hard)
        self._hard, self._bodies, self._soft, self._shear = hard, bodies, soft, shear

    def draw(self, seed: int, threads: int) -> Realization:
        site, grid = self._site, self._site.grid
        levels, cells = site.levels(seed), np.full(grid.shape, MISSING, np.uint8)
        notes: list[str] = []
        blocks = list(site.scores(levels, seed))
        for unit, trend in enumerate(site.site.trends):
            check_stop()
            if not (own := [scores for scores in blocks if scores.unit == unit]):
                continue
            inside = np.concatenate([scores.cells for scores in own])
            if len(trend.members) == 1:
                cells.flat[inside] = trend.members[0]
                continue
            proportions = np.zeros((len(inside), len(site.site.holes.facies)), np.float32)
            proportions[:, trend.members] = np.vstack([site.proportions(scores) for scores in own])
            if self._soft:
                proportions[:, trend.members] = _moved(self._soft, grid, inside, proportions, trend.members)
            flattened = self._shear and trend.layering != FLAT
            lifts = np.round(site.datums(unit, levels) / grid.dz).astype(np.intp) if flattened else None
            own_grid, places = _own_grid(grid, inside, lifts)
            hard, local = (
                np.full(own_grid.shape, MISSING, np.uint8),
                np.empty((own_grid.size, proportions.shape[1]), np.float32),
            )
            hard.flat[places] = np.where(
                np.isin(self._hard.flat[inside], trend.members), self._hard.flat[inside], MISSING
            )
            local[:] = proportions.mean(axis=0)
            local[places] = proportions
            layers = local.reshape(*own_grid.shape, -1).transpose(0, 3, 1, 2)
            drawn = self._bodies(own_grid, hard, layers.__getitem__, flattened, threads).draw(
                realization_seed(seed, unit), threads
            )
            cells.flat[inside] = drawn.cells.flat[places]
            notes += drawn.notes
        return self._finished(cells, levels, tuple(dict.fromkeys(notes)))


def _moved(soft: Update, grid: Grid, cells: Indices, proportions: NDArray[np.float32], members: list[int]) -> Floats:
    """The members' proportions with soft data, which cannot bring a facies into a unit that lacks it."""
    layer, row, column = np.unravel_index(cells, grid.shape)
    where = points(*grid.to_world(grid.x[column], grid.y[row]), grid.z[layer])
    moved = soft(where, proportions.astype(np.float64))[:, members] + 1e-9 * proportions[:, members] + 1e-15
    return np.asarray(moved / moved.sum(axis=1, keepdims=True))


def _own_grid(grid: Grid, cells: Indices, lifts: Indices | None) -> tuple[Grid, Indices]:
    """The grid with each column lowered by its number of layers, and where in it the `cells` lie."""
    columns = grid.ny * grid.nx
    layer, column = np.divmod(cells, columns)
    if lifts is not None:
        layer = layer - lifts[column]
        layer -= layer.min()
        grid = replace(grid, nz=int(layer.max()) + 1, active=None)
    active = np.zeros(grid.shape, bool)
    active.flat[layer * columns + column] = True
    return replace(grid, active=None if active.all() else active), layer * columns + column
