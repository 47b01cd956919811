"""Holes drilled into realizations as the real ones were into the ground, so that the two can be compared.

A hole that stops in bedrock shows a few metres of it, and a grid may hold fifty. Only a like hole shows a like log.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._checks import Floats
from ..grids.grid import Grid
from ..labels import MISSING, Cells
from .ensemble import Ensemble

Indices = NDArray[np.intp]

_CAMPAIGNS = 24
_MOST_HOLES = 1000
_SCATTERED = 100
_NEIGHBOURS = 6


@dataclass(frozen=True)
class Holes:
    """The logged columns of a grid. Of very many, those nearest to a few places, so that they keep their neighbours."""

    grid: Grid
    rows: Indices
    columns: Indices
    logs: Cells  # (hole, layer), `MISSING` where nothing is logged.

    @classmethod
    def of(cls, logged: Cells, grid: Grid) -> "Holes":
        """From the logged cells (z, y, x)."""
        rows, columns = np.nonzero((logged != MISSING).any(axis=0))
        if len(rows) > _MOST_HOLES:
            places = np.column_stack([columns * grid.dx, rows * grid.dy])
            centres = places[np.random.default_rng(0).choice(len(places), _MOST_HOLES // 40, replace=False)]
            kept = np.sort(np.argsort(KDTree(centres).query(places)[0], kind="stable")[:_MOST_HOLES])
            rows, columns = rows[kept], columns[kept]
        return cls(grid, rows, columns, np.ascontiguousarray(logged[:, rows, columns].T))

    @cached_property
    def pairs(self) -> tuple[Indices, Indices, Floats]:
        """Each hole and its nearest others, and their distances, from the shortest."""
        places = np.column_stack([self.columns * self.grid.dx, self.rows * self.grid.dy])
        others = np.asarray(KDTree(places).query(places, list(range(1, min(_NEIGHBOURS + 1, len(places)) + 1)))[1])
        ends = np.column_stack([np.arange(len(places)).repeat(others.shape[1] - 1), others[:, 1:].ravel()])
        one, other = np.unique(np.sort(ends, axis=1), axis=0).T
        distance = np.hypot(*(places[one] - places[other]).T)
        order = np.argsort(distance, kind="stable")
        return one[order], other[order], distance[order]


@dataclass(frozen=True)
class Drilled:
    """Holes in one realization. Each array is (hole, layer); a hole that found no place is blank."""

    logged: Cells  # The real logs that they copy, over the lengths that were drilled again.
    drawn: Cells
    beside: Cells  # (axis, side, hole, layer): the cells next to those of `drawn`, along each lateral axis.


def campaigns(ensemble: Ensemble, holes: Holes, logged: Cells, reach: float) -> Iterator[tuple[Drilled, Drilled]]:
    """Two sets of holes at a time, through the realizations in turn.

    The first is the real pattern, shifted as one by half of `reach` to `reach`, so that it keeps its distances and
    meets much the same ground. The second is scattered over the whole grid, and each hole copies the nearest real one.
    A copy starts as far below the ground, and has the same length and gaps. One that comes to a column with a log, in
    `logged` (z, y, x), is left out: conditioning makes that column right whatever the model.
    """
    grid, random = holes.grid, np.random.default_rng(0)
    active = np.broadcast_to(True if grid.active is None else grid.active, grid.shape)
    ground, free = grid.nz - active[::-1].argmax(axis=0), (logged == MISSING).all(axis=0)
    open_ground = np.argwhere(free & active.any(axis=0))
    if not len(open_ground):
        return
    real, size = np.column_stack([holes.rows, holes.columns]), np.array([grid.dy, grid.dx])
    tree, used = KDTree(real * size), min(len(ensemble.codes), _CAMPAIGNS)
    for realization, shifts in enumerate(np.array_split(_shifts(grid, reach, random), used)):
        cells = np.where(free, ensemble.cells(realization), np.uint8(MISSING))
        for shift in shifts:
            scattered = random.choice(open_ground, _SCATTERED)
            yield (
                _drill(cells, ground, holes, np.arange(len(real)), real + shift),
                _drill(cells, ground, holes, np.asarray(tree.query(scattered * size)[1]), scattered),
            )


def _drill(cells: Cells, ground: Indices, holes: Holes, copied: Indices, places: Indices) -> Drilled:
    """At `places` (hole, 2), as (y, x) in cells. `ground` (y, x) is the layer above each column's top."""
    logs = holes.logs[copied]
    rise = ground[tuple(places.clip(0, np.array(ground.shape) - 1).T)] - ground[holes.rows, holes.columns][copied]
    hole, layer = np.nonzero(logs != MISSING)
    found = _at(cells, layer + rise[hole], *places[hole].T)
    hole, layer, found = (values[found != MISSING] for values in (hole, layer, found))
    k, (j, i) = layer + rise[hole], places[hole].T
    logged, drawn = np.full((2, *logs.shape), MISSING, np.uint8)
    logged[hole, layer], drawn[hole, k] = logs[hole, layer], found
    beside = np.full((2, 2, *logs.shape), MISSING, np.uint8)
    for sides, (dj, di) in zip(beside, ((0, 1), (1, 0)), strict=True):
        sides[0, hole, k], sides[1, hole, k] = _at(cells, k, j - dj, i - di), _at(cells, k, j + dj, i + di)
    return Drilled(logged, drawn, beside)


def _shifts(grid: Grid, reach: float, random: np.random.Generator) -> Indices:
    """In cells (y, x). None is under two cells, or over a third of a small grid."""
    turn = 2 * np.pi * (random.permutation(_CAMPAIGNS) + 0.5) / _CAMPAIGNS
    direction, sizes = np.column_stack([np.sin(turn), np.cos(turn)]), np.array([grid.ny, grid.nx])
    if sizes.min() == 1:
        direction = np.sign(direction) * (sizes > 1)
    farthest = np.minimum(np.maximum(reach / np.array([grid.dy, grid.dx]), 4), np.ceil(sizes / 3))
    return np.asarray(np.round(direction * farthest * random.uniform(0.5, 1, (_CAMPAIGNS, 1))), np.intp)


def _at(cells: Cells, *index: Indices) -> Cells:
    inside = np.all([(along >= 0) & (along < size) for along, size in zip(index, cells.shape, strict=True)], axis=0)
    return np.where(inside, cells[tuple(along * inside for along in index)], np.uint8(MISSING))


def lengths(logs: Cells, count: int) -> Indices:
    """The cells of each facies in each hole (hole, facies)."""
    hole, layer = np.nonzero(logs != MISSING)
    return np.bincount(hole * count + logs[hole, layer], minlength=len(logs) * count).reshape(-1, count)


def contacts(logs: Cells, count: int) -> Indices:
    """The contacts (lower, upper) in all holes."""
    lower, upper = logs[:, :-1], logs[:, 1:]
    found = (lower != upper) & (lower != MISSING) & (upper != MISSING)
    return np.bincount(lower[found].astype(np.intp) * count + upper[found], minlength=count**2).reshape(count, count)


def superposition(logs: Cells, count: int) -> Indices:
    """The holes in which one facies lies anywhere below another (lower, upper). The last index is for "any other"."""
    hole, layer = np.nonzero(logs != MISSING)
    lowest, highest = np.full((len(logs), count), logs.shape[1]), np.full((len(logs), count), -1)
    np.minimum.at(lowest, (hole, logs[hole, layer]), layer)
    np.maximum.at(highest, (hole, logs[hole, layer]), layer)
    below = (lowest[:, :, None] < highest[:, None, :]) & ~np.eye(count, dtype=bool)
    found = np.zeros((count + 1, count + 1), np.intp)
    found[:-1, :-1], found[:-1, -1], found[-1, :-1] = (part.sum(axis=0) for part in (below, below.any(2), below.any(1)))
    return found


def differences(one: Cells, other: Cells) -> Indices:
    """Along the last axis, the cells at which both are known and differ, and all at which both are known (2, ...)."""
    both = (one != MISSING) & (other != MISSING)
    return np.array([(both & (one != other)).sum(axis=-1), both.sum(axis=-1)])


def dead_ends(one: Cells, other: Cells) -> Indices:
    """As `differences` over all holes, but only of those beds of `one` that nowhere touch their facies in `other`."""
    starts = np.diff(one.astype(np.int16), prepend=-1) != 0
    bed, both = starts.cumsum() - 1, ((one != MISSING) & (other != MISSING)).ravel()
    touches = np.bincount(bed, (one == other).ravel()) > 0
    return np.array([(both & ~touches[bed]).sum(), both.sum()])
