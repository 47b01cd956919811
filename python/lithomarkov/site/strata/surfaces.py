"""Surfaces given the picks: drawn on a grid's columns, or as a spread of elevations at any places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import _engine
from ..._checks import Floats
from ..neighbours import nearest, nearest_earlier, scattered_order
from .chain import ABOVE, COVARIANCE, COVARIANCES, NEIGHBOURS, SCALE, Frame, bases

# On a grid a column is conditioned on both picks and earlier columns: the picks alone know where the surface is, and
# the columns how this realization departs from it.
_PICKS, _COLUMNS = 8, 10
_DRAWS_A_STATE = 6


@dataclass(frozen=True)
class Picked:
    """Equally likely states of the surfaces at the wells."""

    frame: Frame
    places: Floats  # (column, 2)
    covariates: Floats  # (column, 4)
    surfaces: Floats  # (state, surface, 7)
    levels: Floats  # (state, column, surface)

    @property
    def count(self) -> int:
        return self.levels.shape[2]

    def conditionals(self, places: Floats, neighbours: np.ndarray) -> list["_engine.site.Conditionals"]:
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
        """The units' bases (..., place, surface), from residuals (surface, ..., place)."""
        surfaces, levels = self.surfaces[state], [np.zeros(1)]
        for plane, follows, own in zip(_planes(surfaces, covariates), surfaces[:, ABOVE], residuals, strict=True):
            levels.append(plane + follows * levels[-1] + own)
        return bases(np.stack(levels[1:], axis=-1))

    def spread_at(self, places: Floats, ground: Floats, *, nugget: bool) -> Floats:
        """Equally likely bases (draw, place, surface), each place by itself. With `nugget`, as a new hole would log
        them. All places use the same normals, so that a map of any statistic is smooth."""
        states = len(self.levels)
        if not self.count:
            return np.empty((1, len(places), 0))
        conditionals = self.conditionals(places, nearest(self.places, places, 2 * NEIGHBOURS))
        covariates = self.frame.covariates(places, ground)
        nuggets = nugget * COVARIANCES[self.surfaces[0, :, COVARIANCE].astype(int), 2]
        spreads = np.sqrt(np.square([one.spreads() for one in conditionals]) + nuggets[:, None])
        normals = np.random.Generator(np.random.PCG64(0)).standard_normal((states, self.count, _DRAWS_A_STATE // 2, 1))
        draws = []
        for state, normal in enumerate(np.concatenate([normals, -normals], axis=2)):
            means = np.array([one.draw(own, 0, 0) for one, own in zip(conditionals, self.residuals(state), strict=True)])
            errors = (self.surfaces[state, :, SCALE, None] * spreads)[:, None] * normal
            draws.append(self.stacked(state, covariates, means[:, None] + errors))
        return np.concatenate(draws)


def _planes(surfaces: Floats, covariates: Floats) -> Floats:
    """(surface, place). It avoids BLAS, whose last digits depend on the machine."""
    return np.asarray(sum(surfaces[:, index, None] * covariates[:, index] for index in range(ABOVE)))


class SurfaceSampler:
    """Draws the bases of the units at some places, without the nugget."""

    def __init__(self, picked: Picked, places: Floats, ground: Floats) -> None:
        self._picked, self._covariates = picked, picked.frame.covariates(places, ground)
        order = scattered_order(len(places))
        self._back, self._conditionals = np.argsort(order), []
        if picked.count:
            earlier = nearest_earlier(places[order], _COLUMNS)
            earlier[earlier >= 0] += len(picked.places)
            neighbours = np.hstack([nearest(picked.places, places[order], _PICKS), earlier])
            self._conditionals = picked.conditionals(places[order], neighbours)

    def draw(self, state: int, seed: int) -> Floats:
        """(place, surface)"""
        picked = self._picked
        if not picked.count:
            return np.empty((len(self._back), 0))
        seeds = np.random.SeedSequence(seed).generate_state(picked.count, np.uint64).tolist()
        parts = zip(self._conditionals, picked.residuals(state), picked.surfaces[state, :, SCALE], seeds, strict=True)
        residuals = [one.draw(known, scale, own)[self._back] for one, known, scale, own in parts]
        return picked.stacked(state, self._covariates, residuals)
