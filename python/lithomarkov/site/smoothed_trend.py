"""The trend that models of format version 1 hold: a weighted mean of the logs."""

import math
import string
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .. import _engine
from .._checks import Floats, finite, floats, positive
from ..errors import InputError, listed
from ..grids.grid import Grid
from ..labels import MISSING, Label, check_labels
from ..wells import Wells
from .logs import Logs
from .places import Bedding, Ellipse, points
from .trend import LocalProportions, Trend

_NODES_A_SCALE = 3  # On a grid, the trend is computed at this many columns to a scale, and interpolated.
_TYPICAL_SIDE = 24
_SYMBOLS = string.digits + string.ascii_letters + "+/"  # For the codes in a stored log.
_GAP = "."


@dataclass(frozen=True)
class Scales:
    """How far a log counts, and how many wells on the spot the site's vertical curve is worth."""

    lateral: Ellipse
    vertical: float
    curve_weight: float

    def smoother(self, logs: Logs) -> "_engine.trend.Smoother":
        decay = math.exp(-logs.step / self.vertical)
        samples_a_well = min((1 + decay) / max(1 - decay, 1e-9), logs.codes.shape[1])
        start = samples_a_well * logs.shares
        places = self.lateral.scaled(logs.places)
        return _engine.trend.Smoother(logs.codes, places, decay, self.curve_weight * samples_a_well, start.tolist())


class SmoothedTrend(Trend):
    """`logs` are in the coordinates of `bedding`, so that the mean runs along dipping beds."""

    def __init__(self, logs: Logs, scales: Scales, facies: Sequence[Label], bedding: Bedding) -> None:
        self._logs, self._scales, self._facies, self._bedding = logs, scales, tuple(facies), bedding
        self._smoother = scales.smoother(logs)

    def _scaled(self, where: Floats) -> tuple[Floats, Floats]:
        """Places in scales, and heights in levels."""
        where = self._bedding.flattened(where)
        return self._scales.lateral.scaled(where[:, :2]), (where[:, 2] - self._logs.bottom) / self._logs.step

    def _at(self, where: Floats) -> Floats:
        order = np.lexsort(where[:, :2].T)
        shares = np.empty((len(where), len(self._facies)))
        shares[order] = self._smoother.at(*self._scaled(where[order]))
        return shares

    def _typical(self, where: Floats | None = None) -> tuple[Floats, Floats, float]:
        """The box around the logs, up to the top of the nearest one."""
        logs = self._logs
        low, high = logs.places.min(axis=0), logs.places.max(axis=0)
        shares = (np.indices((_TYPICAL_SIDE, _TYPICAL_SIDE)).reshape(2, -1).T + 0.5) / _TYPICAL_SIDE
        places, logged = low + shares * (high - low), logs.codes != MISSING
        tops = np.maximum((logged * np.arange(logged.shape[1])).max(axis=1), 1)[KDTree(logs.places).query(places)[1]]
        scaled, layers = self._scales.lateral.scaled(places), tops.max() + 1
        found = self._smoother.columns(scaled, np.zeros(len(places)), 1, layers).astype(np.float64)
        columns = found.reshape(layers, logs.count, -1).transpose(0, 2, 1)
        below = np.arange(layers - 1)[:, None] < tops
        return columns[:-1][below], columns[1:][below], logs.step

    def _layers(self, grid: Grid) -> LocalProportions:
        east, north = grid.to_world(grid.x[0] + np.array([0, 0, grid.dx]), grid.y[0] + np.array([0, grid.dy, 0]))
        places, heights = self._scaled(points(east, north, 0))
        rises = abs(heights[1:] - heights[0]) * self._logs.step / self._scales.vertical
        scales_a_cell = np.maximum(np.hypot(*(places[1:] - places[0]).T), rises)
        strides, nodes = [], []
        for scales, centres, size in zip(scales_a_cell, (grid.y, grid.x), (grid.dy, grid.dx), strict=True):
            strides.append(max(1, min(round(1 / max(scales * _NODES_A_SCALE, 1e-12)), len(centres) - 1)))
            nodes.append(centres[0] + size * np.arange(0, len(centres) + strides[-1] - 1, strides[-1]))
        places, bases = self._scaled(points(*grid.to_world(nodes[1][None], nodes[0][:, None]), grid.z[0]))
        coarse = self._smoother.columns(places, bases, grid.dz / self._logs.step, grid.nz)
        layers = coarse.reshape(grid.nz, -1, len(nodes[0]), len(nodes[1]))
        rows, columns = _Enlarger(grid.ny, strides[0]), _Enlarger(grid.nx, strides[1])
        return lambda layer: rows.along(columns.along(layers[layer], 2), 1)

    def _restricted_to(self, wells: Wells | None) -> Trend | None:
        if wells is None:
            return None
        logs = Logs.of(self._bedding.flattened_wells(wells)).recoded(wells.facies, self._facies)
        return SmoothedTrend(logs, self._scales, self._facies, self._bedding)

    def _ordered(self, facies: Sequence[Label]) -> Trend:
        if tuple(facies) == self._facies:
            return self
        if len(facies) != len(self._facies):
            raise InputError(f"The trend has the facies {listed(self._facies, 16)}; give it chains of just these.")
        return SmoothedTrend(self._logs.recoded(self._facies, facies), self._scales, facies, self._bedding)

    def _to_json(self) -> dict[str, Any]:
        logs, symbols = self._logs, np.frombuffer(_SYMBOLS.ljust(256, _GAP).encode(), np.uint8)
        return {
            "kind": "wells",
            "facies": list(self._facies),
            "scales": asdict(self._scales),
            "bedding": asdict(self._bedding),
            "bottom": logs.bottom,
            "step": logs.step,
            "places": logs.places.tolist(),
            "logs": [row.tobytes().decode() for row in symbols[logs.codes]],
        }

    @staticmethod
    def _from_json(stored: Mapping[str, Any]) -> Trend:
        facies, scales = check_labels(stored["facies"]), stored["scales"]
        lookup = {symbol: code for code, symbol in enumerate(_SYMBOLS[: len(facies)])} | {_GAP: MISSING}
        codes = np.array([[lookup[symbol] for symbol in log] for log in stored["logs"]], np.uint8)
        places, bottom = floats(stored["places"], "places"), finite(stored["bottom"], "bottom")
        logs = Logs(codes, places, np.arange(len(codes)), bottom, positive(stored["step"], "step"), len(facies))
        lateral = scales["lateral"]
        ellipse = Ellipse(
            positive(lateral["x"], "x"), positive(lateral["y"], "y"), finite(lateral["azimuth"], "azimuth")
        )
        vertical, weight = (positive(scales[name], name) for name in ("vertical", "curve_weight"))
        return SmoothedTrend(logs, Scales(ellipse, vertical, weight), facies, Bedding(**stored["bedding"]))

    def __reduce__(self) -> tuple[Any, ...]:
        return SmoothedTrend, (self._logs, self._scales, self._facies, self._bedding)

    def __repr__(self) -> str:
        return (
            f"Trend: {len(self._logs.codes)} logs, smoothed over {self._scales.lateral} laterally "
            f"and {self._scales.vertical:.3g} vertically"
        )


class _Enlarger:
    """Linear interpolation from every `stride`-th cell of an axis to all of them."""

    def __init__(self, cells: int, stride: int) -> None:
        self._stride = stride
        self._low, rest = np.divmod(np.arange(cells), stride)
        self._rise = (rest / stride).astype(np.float32)

    def along(self, coarse: NDArray[np.float32], axis: int) -> NDArray[np.float32]:
        if self._stride == 1:
            return coarse
        fine = coarse.take(self._low + 1, axis, mode="clip")
        low = coarse.take(self._low, axis)
        fine -= low
        fine *= self._rise.reshape(-1, *[1] * (coarse.ndim - 1 - axis))
        fine += low
        return fine
