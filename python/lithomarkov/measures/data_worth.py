"""How much variance an observation would remove, by the linear update of an ensemble Kalman filter.

The covariances are the ensemble's own. Far ones are mostly sampling noise, and are tapered by the part of their mean
square that is not (Ménétrier et al. 2015). After each hole the anomalies shrink as in the serial square-root filter of
Whitaker and Hamill (2002), which needs no value for what the hole will find.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats

Indices = NDArray[np.intp]
Anomalies = NDArray[np.float32]

_AT_ONCE = 64  # Places whose covariances are found together.
_MOST_CLASSES = 128


class DataWorth:
    """`values` (map, realization, place) are overwritten. A hole sees each map with its own variance of `errors`.

    The first `targets` of the `places`, rows (x, y) in units of a cell, stand for the site. What is to be narrowed is
    their values one by one, or their sum if it is a `total`.
    """

    def __init__(self, values: Anomalies, places: Floats, targets: int, errors: Floats, *, total: bool) -> None:
        values -= values[:, :1].copy()  # So that what never varies is exactly 0, with no rounding of its mean.
        values -= values.mean(axis=1, keepdims=True)
        values /= np.sqrt(values.shape[1] - 1)  # So that a product is a covariance.
        self._anomalies, self._places, self._targets, self._errors, self._total = values, places, targets, errors, total
        wanted = values[..., :targets].sum(axis=2) if total else values[..., :targets]
        self.variance = float(np.square(wanted).sum(dtype=np.float64))
        self._taper = self._fitted_taper()

    def gains(self, holes: Indices) -> Floats:
        """The variance that each of these places would remove, as the next hole."""
        found = np.zeros(len(holes))
        for first in range(0, len(holes), _AT_ONCE):
            part = holes[first : first + _AT_ONCE]
            taper = self._taper[self._classes(part)[:, : self._targets]]
            for anomalies, error in zip(self._anomalies, self._errors, strict=True):
                seen = anomalies[:, part]
                covariances = seen.T @ anomalies[:, : self._targets]
                tapered = taper * covariances
                removed = tapered.sum(axis=1) ** 2 if self._total else np.einsum("ij,ij->i", tapered, covariances)
                found[first : first + _AT_ONCE] += removed * _inverse(np.square(seen).sum(axis=0) + error)
        return found

    def drill(self, hole: int) -> None:
        taper = self._taper[self._classes(np.array([hole]))[0]]
        for anomalies, error in zip(self._anomalies, self._errors, strict=True):
            seen = anomalies[:, hole].copy()
            weight = float(_inverse(seen @ seen + error))
            anomalies -= np.outer(seen, taper * (seen @ anomalies) * np.float32(weight / (1 + np.sqrt(error * weight))))

    def best(self, holes: Indices, count: int) -> list[tuple[int, float, float]]:
        """In turn: the index into `holes`, its gain after those before it, and its gain alone."""
        alone, chosen = self.gains(holes), []
        gains, fresh = alone.copy(), np.ones(len(holes), bool)
        for _ in range(min(count, len(holes))):
            # A hole hardly ever makes another worth more, so only the leaders are weighed again (Minoux 1978).
            while not fresh[best := int(gains.argmax())]:
                stale = np.flatnonzero(~fresh)
                leaders = stale[np.argsort(-gains[stale], kind="stable")[:_AT_ONCE]]
                gains[leaders], fresh[leaders] = self.gains(holes[leaders]), True
            chosen.append((best, float(gains[best]), float(alone[best])))
            self.drill(int(holes[best]))
            gains[best] = -np.inf
            fresh = np.isinf(gains)
        return chosen

    def _classes(self, holes: Indices) -> Indices:
        """Of the distance to each place: 0 for none, and then two for each doubling."""
        squares = np.square(self._places[holes, None] - self._places).sum(axis=2)
        return np.asarray(np.log2(2.000001 * squares.clip(0.5)).astype(np.intp).clip(0, _MOST_CLASSES - 1))

    def _fitted_taper(self) -> Anomalies:
        """Two unrelated places have a mean squared covariance of the product of their variances, over n - 1."""
        some = np.unique(np.linspace(0, self._targets - 1, 2 * _AT_ONCE).round().astype(np.intp))
        squares, by_chance = np.zeros((2, len(some), self._targets))
        for anomalies in self._anomalies[..., : self._targets]:
            variances = np.square(anomalies).sum(axis=0)
            squares += np.square(anomalies[:, some].T @ anomalies)
            by_chance += np.outer(variances[some], variances) / (len(anomalies) - 1)
        classes = self._classes(some)[:, : self._targets].ravel()
        found, due = (np.bincount(classes, one.ravel(), _MOST_CLASSES).astype(float) for one in (squares, by_chance))
        real = (1 - due * _inverse(found)).clip(0)
        real[0] = 1
        return np.minimum.accumulate(real).astype(np.float32)


def _inverse(variance: Floats) -> Floats:
    """0 for what does not vary."""
    return np.asarray(1 / np.where(variance > 0, variance, np.inf))
