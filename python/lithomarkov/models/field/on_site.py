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
from ...site.random_trend.sampler import Scores, SiteSampler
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
        for scores in self._site.scores(levels, seed, as_bodies=True):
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
        site = self._site
        levels, cells = site.levels(seed), np.full(site.grid.shape, MISSING, np.uint8)
        blocks: dict[int, list[tuple[Indices, NDArray[np.float32]]]] = {}
        for scores in site.scores(levels, seed):
            check_stop()
            if len(members := site.site.trends[scores.unit].members) == 1:
                cells.flat[scores.cells] = members[0]
            else:
                blocks.setdefault(scores.unit, []).append((scores.cells, self._proportions(scores)))
        notes: list[str] = []
        for unit in sorted(blocks):
            inside, proportions = map(np.concatenate, zip(*blocks.pop(unit), strict=True))
            sampler, places = self._in_unit(unit, levels, inside, proportions, threads)
            drawn = sampler.draw(realization_seed(seed, unit), threads)
            cells.flat[inside] = drawn.cells.flat[places]
            notes += drawn.notes
        return self._finished(cells, levels, tuple(dict.fromkeys(notes)))

    def _proportions(self, scores: Scores) -> NDArray[np.float32]:
        """(cell, facies)"""
        site, members = self._site, self._site.site.trends[scores.unit].members
        found = np.zeros((len(scores.cells), len(site.site.holes.facies)), np.float32)
        found[:, members] = site.proportions(scores)
        if self._soft:
            found[:, members] = _moved(self._soft, site.grid, scores.cells, found, members)
        return found

    def _in_unit(
        self, unit: int, levels: Floats, inside: Indices, proportions: NDArray[np.float32], threads: int
    ) -> tuple[Sampler, Indices]:
        """A sampler on the unit's own grid, and the places there of the cells `inside` it."""
        site, trend = self._site, self._site.site.trends[unit]
        flattened = self._shear and trend.layering != FLAT
        lifts = np.round(site.datums(unit, levels) / site.grid.dz).astype(np.intp) if flattened else None
        grid, places = _own_grid(site.grid, inside, lifts)
        check_stop()
        hard, known = np.full(grid.shape, MISSING, np.uint8), self._hard.reshape(-1)[inside]
        hard.reshape(-1)[places] = np.where(np.isin(known, trend.members), known, MISSING)
        local = np.empty((proportions.shape[1], grid.size), np.float32)
        for own, given in zip(local, proportions.T, strict=True):
            check_stop()
            own[:] = given.mean()
            own[places] = given
        layers = local.reshape(-1, *grid.shape).swapaxes(0, 1)
        return self._bodies(grid, hard, layers.__getitem__, flattened, threads), places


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
