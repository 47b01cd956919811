"""The trend that is estimated from wells, as a `Trend`."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._checks import Floats
from ...errors import InputError, listed
from ...grids.grid import Grid
from ...labels import MISSING, Label
from ...wells import TOUCHING, Wells
from ..neighbours import nearest
from ..places import points
from ..trend import LocalProportions, Trend
from .layering import LAYERINGS
from .prediction import expected_proportions
from .site import Site
from .unit import CURVE, NOISE, Lines, probabilities

_DRAWS = 6
_TWINS = 4  # The most holes at one place that are read.


class RandomTrend(Trend):
    """`at` gives the mean of its realizations."""

    def __init__(self, site: Site) -> None:
        self.site = site

    @property
    def notes(self) -> list[str]:
        return list(self.site.strata.notes) if self.site.strata else []

    def _at(self, where: Floats) -> Floats:
        return expected_proportions(self.site, where)

    def predict(self, wells: Wells | None, where: Floats) -> Floats:
        """With `wells` as further logs. In a hole itself the answer is its log, noise and all."""
        if wells is None or not len(where):
            return expected_proportions(self.site, where, miscorrelation=True)
        holes = self.site.holes_of(wells)
        found = expected_proportions(self.site.with_logs(holes), where, miscorrelation=True)
        near = nearest(holes.places, where[:, :2], _TWINS).astype(np.intp)
        point, twin = np.nonzero((abs(holes.places[near] - where[:, None, :2]) <= TOUCHING).all(axis=2))
        codes = holes.codes_at(near[point, twin], where[point, 2])
        votes = np.zeros(found.shape)
        np.add.at(votes, (point[codes != MISSING], codes[codes != MISSING]), 1)
        logged = votes.sum(axis=1, keepdims=True)
        return np.asarray(np.divide(votes, logged, out=found, where=logged > 0))

    def _layers(self, grid: Grid) -> LocalProportions:
        found = self._at(points(*grid.column_centres(), grid.z[:, None, None])).astype(np.float32)
        return lambda layer: found.reshape(*grid.shape, -1)[layer].transpose(2, 0, 1)

    @cached_property
    def _along_logs(self) -> tuple[Floats, np.ndarray]:
        """The proportions at the samples in a few realizations, from the top down, and a number for each column."""
        rows, columns, depths = [], [], []
        for seed, (draw, unit) in enumerate(itertools.product(range(_DRAWS), self.site.units)):
            samples, state = unit.samples, 7 * seed  # States that lie near each other are alike.
            scores = unit.scores(Lines.of(samples.places, samples.datums, samples.column, samples.z), state)
            rows.append(np.zeros((len(scores), len(self.site.holes.facies))))
            rows[-1][:, unit.trend.members] = probabilities(scores, unit.trend.unshared())
            columns.append(samples.column + draw * len(self.site.holes))
            depths.append(-samples.z)
        order = np.lexsort((np.concatenate(depths), np.concatenate(columns)))
        return np.vstack(rows)[order], np.concatenate(columns)[order]

    @property
    def noise(self) -> float:
        """The part of the logs' variance that is left when the units and the trend are known."""
        holes, strata = self.site.holes, self.site.strata
        beds = strata.parts if strata else holes
        lengths = np.bincount(beds.units if strata else 0 * beds.codes, beds.top - beds.base, self.site.count)
        left = np.average([trend.noise() for trend in self.site.trends], weights=lengths)
        total = 1 - np.square(holes.proportions).sum()
        return min(round(float(left / total), 2), 0.99) if total > 0 else 0

    def _typical(self, where: Floats | None = None) -> tuple[Floats, Floats, float]:
        proportions, column = self._along_logs
        if not (touching := np.flatnonzero(np.diff(column) == 0)).size:
            return self.site.holes.proportions[None], self.site.holes.proportions[None], 0
        # At half a step, since beds are counted at short lags, where the faster chains of the bodies have more.
        lower, upper = proportions[touching + 1], proportions[touching]
        return lower, (lower + upper) / 2, self.site.trends[0].step / 2

    def _restricted_to(self, wells: Wells | None) -> Trend | None:
        """With one correlation of the logs, since this is done for every fold of a quick test."""
        if wells is None:
            return None
        site = self.site.in_logs(self.site.holes_of(wells))
        return RandomTrend(replace(site, strata=replace(site.strata, correlations=1)) if site.strata else site)

    def _ordered(self, facies: Sequence[Label]) -> Trend:
        own = self.site.holes.facies
        if tuple(facies) == own:
            return self
        if len(facies) != len(own):
            raise InputError(f"The trend has the facies {listed(own, 16)}; give it chains of just these.")
        return RandomTrend(self.site.ordered(facies))

    def _to_json(self) -> dict[str, Any]:
        return {"kind": "random", **self.site.to_json()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(Site.from_json(stored))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self._to_json(),)

    def __repr__(self) -> str:
        trends, holes = self.site.trends, self.site.holes
        laterals = [scale[0] for trend in trends for scale in trend.scales if scale[0] not in (NOISE, CURVE)]
        if not laterals:
            return "Trend: the same proportions throughout each unit"
        layers = "within each unit" if self.site.strata else f"in layers {LAYERINGS[trends[0].layering]}"
        scales = f"{min(laterals):.4g} to {max(laterals):.4g}"
        return f"Trend: from {len(set(holes.names))} logs, at scales of {scales}, {layers}"
