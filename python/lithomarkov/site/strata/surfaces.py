"""Surfaces given the picks: drawn on a grid's columns, or as a spread of elevations at any places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import ndtri

from ... import _engine
from ..._checks import Floats
from ...grids.grid import Grid
from ..boreholes import Boreholes, Indices
from ..neighbours import Neighbours, nearest, nearest_earlier, scattered_order
from .chain import ABOVE, COVARIANCE, COVARIANCES, GROUND, NEIGHBOURS, SCALE, Frame, State, StrataChain, bases

# On a grid a column is conditioned on both picks and earlier columns: the picks alone know where the surface is, and
# the columns how this realization departs from it.
_PICKS, _COLUMNS = 8, 10
_DRAWS_A_STATE = 6
_BENT = 3  # In cells.
_BURN_IN, _STATES, _THINNING = 24, 48, 2


@dataclass(frozen=True)
class Picked:
    """Equally likely states of the surfaces at the wells."""

    frame: Frame
    places: Floats  # (column, 2)
    covariates: Floats  # (column, 4)
    surfaces: Floats  # (state, surface, 7)
    levels: Floats  # (state, column, surface)
    picks: Floats  # The same as the logs show them, and -inf below the hole.

    @classmethod
    def of(cls, chain: StrataChain, states: Sequence[State], picks: Sequence[Floats] = ()) -> Self:
        surfaces, levels = np.array([one.surfaces for one in states]), np.array([one.levels for one in states])
        logged = np.nan_to_num(picks, nan=-np.inf) if picks else bases(levels)
        return cls(chain.frame, chain.holes.places, chain.covariates, surfaces, levels, logged)

    @classmethod
    def sampled(cls, chain: StrataChain, start: State) -> Self:
        """The covariances stay as they are, so that all states can share their kriging weights."""
        state, states, picks = start, [], []
        for seed, sweeps in enumerate([_BURN_IN] + [_THINNING] * (_STATES - 1)):
            state, drawn, _ = chain.run(state, sweeps, seed, covariances=False, following=True)
            states.append(state)
            picks.append(drawn[-1])
        return cls.of(chain, states, picks)

    @cached_property
    def median_picks(self) -> Floats:
        return np.asarray(np.sort(self.picks, axis=0)[len(self.picks) // 2])

    def state_at(self, holes: Boreholes, units: Floats) -> State:
        """A start in other holes: the last state, kriged."""
        frame, surfaces = Frame.of(holes), self.surfaces[-1].copy()
        conditionals = self.conditionals(holes.places, nearest(self.places, holes.places, NEIGHBOURS))
        residuals = [one.draw(own, 0, 0) for one, own in zip(conditionals, self.residuals(-1), strict=True)]
        covariates = self.frame.covariates(holes.places, holes.collars)
        moved = _planes(surfaces, covariates) - _planes(surfaces, frame.covariates(holes.places, holes.collars))
        surfaces[:, 0] += moved.mean(axis=1)
        return State(units, surfaces, self.stacked(-1, covariates, residuals))

    @property
    def count(self) -> int:
        return int(self.levels.shape[2])

    def conditionals(self, places: Floats, neighbours: Neighbours) -> list["_engine.site.Conditionals"]:
        """For each surface. Those with one covariance share them."""
        scaled, kinds = self.frame.scaled(np.vstack([self.places, places])), self.surfaces[0, :, COVARIANCE].astype(int)
        made = {
            kind: _engine.site.Conditionals(scaled, len(self.places), neighbours, COVARIANCES[kind].tolist())
            for kind in set(kinds)
        }
        return [made[kind] for kind in kinds]

    def residuals(self, state: int) -> Floats:
        """(surface, column)"""
        surfaces, levels = self.surfaces[state], self.levels[state].T
        above = surfaces[:, ABOVE, None] * np.roll(levels, 1, axis=0)
        return np.asarray(levels - _planes(surfaces, self.covariates) - above)

    def stacked(self, state: int, covariates: Floats, residuals: Sequence[Floats] | Floats) -> Floats:
        """The levels (..., place, surface), from residuals (surface, ..., place)."""
        surfaces, levels = self.surfaces[state], [np.zeros(1)]
        for plane, follows, own in zip(_planes(surfaces, covariates), surfaces[:, ABOVE], residuals, strict=True):
            levels.append(plane + follows * levels[-1] + own)
        return np.stack(levels[1:], axis=-1) if self.count else np.empty((len(covariates), 0))

    def spread_at(self, places: Floats, ground: Floats, ground_error: Floats) -> Floats:
        """Equally likely levels (draw, place, surface) as new holes would log them, each place by itself. The ground
        comes first. All places use the same normals, so that a map of any statistic is smooth."""
        return self._spread(places, nearest(self.places, places, 2 * NEIGHBOURS), ground, ground_error)

    def left_out(self, columns: Indices) -> Floats:
        """The same in some of the holes themselves, from the other holes alone."""
        places, ground = self.places[columns], self.covariates[columns, GROUND] + self.frame.ground
        near = nearest(self.places, places, 2 * NEIGHBOURS)
        near[(self.places[near] == places[:, None]).all(axis=2)] = -1
        return self._spread(places, near, ground, np.zeros(len(places)))

    def _spread(self, places: Floats, neighbours: Neighbours, ground: Floats, ground_error: Floats) -> Floats:
        states, count = len(self.levels), self.count
        conditionals = self.conditionals(places, neighbours)
        covariates = self.frame.covariates(places, ground)
        nuggets = COVARIANCES[self.surfaces[0, :, COVARIANCE].astype(int), 2]
        spreads = np.sqrt(np.square([one.spreads() for one in conditionals]) + nuggets[:, None])
        draws = []
        for state, normal in enumerate(
            stratified_normals(states * _DRAWS_A_STATE, count + 1).reshape(states, -1, count + 1)
        ):
            means = np.array(
                [one.draw(own, 0, 0) for one, own in zip(conditionals, self.residuals(state), strict=True)]
            )
            lift, surfaces = normal[:, -1:] * ground_error, self.surfaces[state, :, :, None, None]
            errors = surfaces[:, SCALE] * spreads[:, None] * normal.T[:-1, :, None] + surfaces[:, GROUND] * lift
            draws.append(np.dstack([ground + lift, self.stacked(state, covariates, means[:, None] + errors)]))
        return bases(np.concatenate(draws))


def stratified_normals(draws: int, count: int) -> Floats:
    """(draw, count): each column holds the middles of equally likely parts of the normal, in an order of its own."""
    quantiles = ndtri((np.arange(draws) + 0.5) / draws)
    return np.random.Generator(np.random.PCG64(0)).permuted(np.tile(quantiles, (count, 1)), axis=1).T


def _planes(surfaces: Floats, covariates: Floats) -> Floats:
    """(surface, place). It avoids BLAS, whose last digits depend on the machine."""
    return np.asarray(sum(surfaces[:, index, None] * covariates[:, index] for index in range(ABOVE)))


class SurfaceSampler:
    """Draws the bases of the units in a grid's columns.

    The nugget is left out. Instead the surfaces are bent to the picks in the columns of the wells, and less and less
    in the next ones.
    """

    def __init__(self, picked: Picked, grid: Grid) -> None:
        places = np.column_stack([values.ravel() for values in grid.column_centres()])
        self._picked, self._covariates = (
            picked,
            picked.frame.covariates(places, np.full(len(places), picked.frame.ground)),
        )
        order = scattered_order(len(places))
        self._back, self._conditionals = np.argsort(order), []
        if picked.count:
            earlier = nearest_earlier(places[order], _COLUMNS)
            earlier[earlier >= 0] += len(picked.places)
            neighbours = np.hstack([nearest(picked.places, places[order], _PICKS), earlier])
            self._conditionals = picked.conditionals(places[order], neighbours)
        self._drilled, self._gather, self._spread = _bending(grid, picked.places)

    def draw(self, seed: int, ground: Floats | None = None) -> Floats:
        """(column, surface), under the `ground` of each column if they follow it."""
        picked, state = self._picked, seed % len(self._picked.levels)
        seeds = np.random.SeedSequence(seed).generate_state(picked.count, np.uint64).tolist()
        parts = zip(self._conditionals, picked.residuals(state), picked.surfaces[state, :, SCALE], seeds, strict=True)
        residuals = [one.draw(known, scale, own)[self._back] for one, known, scale, own in parts]
        covariates = self._covariates
        if ground is not None:
            covariates = np.column_stack([covariates[:, :GROUND], ground - picked.frame.ground])
        levels = picked.stacked(state, covariates, residuals)
        return bases(levels + self._spread @ (self._gather @ picked.levels[state] - levels[self._drilled]))


def unit_base(grid: Grid, surfaces: Floats) -> NDArray[np.float32]:
    """As a `Realization` holds it, from elevations (surface, column)."""
    found = np.vstack([surfaces, np.full(grid.ny * grid.nx, np.nan)]).reshape(-1, grid.ny, grid.nx)
    return np.where(grid.active is None or grid.active.any(axis=0), found, np.nan).astype(np.float32)


def _bending(grid: Grid, places: Floats) -> tuple[Indices, sparse.csr_array, sparse.csr_array]:
    """The columns that hold wells, the means over their wells, and the weights by which these reach all columns."""
    cells = np.floor((np.array(grid.from_world(*places.T)).T - grid.origin[:2]) / [grid.dx, grid.dy])[:, ::-1]
    wells = np.flatnonzero(((cells >= 0) & (cells < grid.shape[1:])).all(axis=1))
    drilled, row, counts = np.unique(
        cells[wells].astype(np.intp) @ [grid.nx, 1], return_inverse=True, return_counts=True
    )
    gather = sparse.csr_array((1 / counts[row], (row, wells)), shape=(len(drilled), len(places)))
    steps = np.indices((2 * _BENT - 1,) * 2).reshape(2, -1).T - _BENT + 1
    reached = np.column_stack(np.divmod(drilled, grid.nx))[:, None] + steps
    source, step = np.nonzero(((reached >= 0) & (reached < grid.shape[1:])).all(axis=2))
    target, weight = reached[source, step] @ [grid.nx, 1], (1 - np.hypot(*steps[step].T) / _BENT).clip(0) ** 2
    weight[np.isin(target, drilled) & (target != drilled[source])] = 0
    weight /= np.maximum(np.bincount(target, weight, grid.ny * grid.nx), 1)[target]
    return (
        drilled.astype(np.intp),
        gather,
        sparse.csr_array((weight, (target, source)), shape=(grid.ny * grid.nx, len(drilled))),
    )
