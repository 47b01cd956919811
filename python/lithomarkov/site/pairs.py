"""Facies that pairs of wells show at the same elevation."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._checks import Floats
from ..labels import MISSING
from .logs import Logs

_NEIGHBOURS = 24
_MOST_PAIRS = 6000
_RINGS = 14
_SECTORS = 12


@dataclass(frozen=True)
class Pairs:
    """Pairs of near wells, in classes of distance and direction."""

    lags: Floats  # (class, 2): east and north.
    counts: Floats  # (class, K, K), symmetric: levels at which one well shows j and the other k.
    size: int  # Pairs of columns that share a level.

    @classmethod
    def of(cls, logs: Logs) -> "Pairs":
        one, other = _near_pairs(logs).T
        count = logs.count
        first, second = logs.codes[one], logs.codes[other]
        pair, level = np.nonzero((first != MISSING) & (second != MISSING))
        if not pair.size:
            return cls(np.zeros((0, 2)), np.zeros((0, count, count)), 0)
        east, north = (logs.places[other] - logs.places[one]).T
        distance, bearing = np.hypot(east, north), np.arctan2(east, north) % np.pi
        sector = np.round(bearing / np.pi * _SECTORS).astype(np.intp)
        bearing = np.where(sector == _SECTORS, bearing - np.pi, bearing)
        edges = np.geomspace(np.quantile(distance[pair], 0.002), distance[pair].max(), _RINGS + 1)[:-1]
        kind = np.searchsorted(edges, distance) * _SECTORS + sector % _SECTORS
        kind = np.unique(kind[pair], return_inverse=True)[1]
        sizes = np.bincount(kind)
        distance, bearing = (np.bincount(kind, values[pair]) / sizes for values in (distance, bearing))
        cell = (kind * count + first[pair, level]) * count + second[pair, level]
        counts = np.bincount(cell, minlength=len(sizes) * count**2).reshape(-1, count, count)
        lags = distance[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])
        return cls(lags, (counts + counts.transpose(0, 2, 1)) / 2, len(np.unique(pair)))

    @property
    def along_one_line(self) -> bool:
        directions = self.lags / np.hypot(*self.lags.T)[:, None]
        spread = np.linalg.eigvalsh(directions.T * self.counts.sum(axis=(1, 2)) @ directions)
        return bool(spread[0] < 0.02 * spread[1])


def _near_pairs(logs: Logs) -> np.ndarray:
    """Indices (pair, 2) of columns of different wells. Those at one position say nothing of lengths."""
    columns = len(logs.places)
    distance, other = KDTree(logs.places).query(logs.places, list(range(1, min(_NEIGHBOURS + 1, columns) + 1)))
    one = np.broadcast_to(np.arange(columns)[:, None], np.shape(other))
    apart = (logs.well[one] != logs.well[other]) & (distance > 1e-6 * np.max(distance))
    pairs = np.unique(np.sort(np.column_stack([one[apart], np.asarray(other)[apart]]), axis=1), axis=0)
    lags = logs.places[pairs[:, 0]] - logs.places[pairs[:, 1]]
    return np.asarray(pairs[np.argsort(np.hypot(*lags.T), kind="stable")[:_MOST_PAIRS]])
