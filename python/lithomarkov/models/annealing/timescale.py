"""Simulating in time, and turning the result back into thickness (Parks et al. 2000, Example 3).

A layer of the grid in time is as long as the fastest facies takes to fill a layer of the grid in thickness. So
`rates` here are at most 1, and are the share of a layer that each facies fills. An erosion state has a rate of 0.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ..sampler import Realization, Sampler

_SAFETY = 4.5  # Standard deviations of a column's thickness.


def stacked(cells: Cells, rates: Floats, layers: int) -> Cells:
    """Each column's deposits piled up from its base, sampled at the layers' centres; `MISSING` above its top."""
    result = np.full((layers, *cells.shape[1:]), MISSING, np.uint8)
    thickness, top = np.r_[rates, np.zeros(MISSING + 1 - len(rates))], np.zeros(cells.shape[1:])
    for moment in cells:
        layer = np.floor(top + 0.5).astype(np.intp)
        top += thickness[moment]
        reached = (np.floor(top + 0.5) > layer) & (layer < layers)
        result[(layer[reached], *reached.nonzero())] = moment[reached]
    return result


def without_erosion(cells: Cells, rates: Floats) -> Cells:
    """Codes among all states as codes among those that leave a deposit."""
    codes = np.full(MISSING + 1, MISSING, np.uint8)
    codes[np.flatnonzero(rates)] = np.arange(np.count_nonzero(rates))
    return codes[cells]


class TimeSampler:
    """`sampler_for` sets up the annealing on a grid in time, whose vertical transitions over a layer are `matrix`."""

    def __init__(
        self,
        sampler_for: Callable[[Grid, Cells], Sampler],
        rates: Floats,
        chain: tuple[Floats, Floats],
        grid: Grid,
        hard: Cells,
    ) -> None:
        self._rates, self._hard = rates, hard
        self._logged = (hard != MISSING).any(axis=0)
        logs = np.r_[np.flatnonzero(rates), np.full(MISSING + 1 - np.count_nonzero(rates), MISSING)][
            hard[:, self._logged]
        ]
        starts, ends = _times(logs, rates, *chain)
        self._middles = ((starts + ends) / 2).astype(np.intp)
        layers = max(_layers_needed(grid.nz, rates, *chain), math.ceil(ends.max(initial=0)))
        active = None if grid.active is None else np.asarray(grid.active.any(axis=0))
        in_time = replace(grid, nz=layers, active=active)

        known, moments = np.full((layers, logs.shape[1]), MISSING, np.uint8), np.arange(layers) + 0.5
        for column, (log, start, end) in enumerate(zip(logs.T, starts.T, ends.T, strict=True)):
            layer = np.searchsorted(start, moments, side="right") - 1
            known[:, column] = np.where(moments < end[layer], log[layer], MISSING)
        data = np.full(in_time.shape, MISSING, np.uint8)
        data[:, self._logged] = known
        self._sampler = sampler_for(in_time, data)
        self._columns = np.ones(grid.shape[1:], bool) if active is None else active
        self._commonest = int((chain[0] * rates)[rates > 0].argmax())

    def draw(self, seed: int, threads: int) -> Realization:
        drawn = self._sampler.draw(seed, threads)
        cells = without_erosion(stacked(drawn.cells, self._rates, len(self._hard)), self._rates)
        short = (cells[-1] == MISSING) & self._columns & ~self._logged
        # A logged column keeps the times at which its data were placed, so that they stay in their beds.
        history = _filled_upward(without_erosion(drawn.cells[:, self._logged], self._rates), self._commonest)
        cells[:, self._logged] = np.take_along_axis(history, self._middles, axis=0)
        cells = _filled_upward(np.where(self._hard == MISSING, cells, self._hard), self._commonest)
        notes = ("Some columns did not fill in the time simulated; their top beds were thickened.",) * bool(short.any())
        return Realization(cells, drawn.diagnostics, drawn.notes + notes)


def _times(logs: np.ndarray, rates: Floats, shares: Floats, matrix: Floats) -> tuple[Floats, Floats]:
    """When each layer of the logged columns began and ended. Unlogged layers and gaps take their mean times."""
    lasting = rates > 0
    durations = np.full(MISSING + 1, 1 / (shares @ rates))
    durations[np.flatnonzero(lasting)] = 1 / rates[lasting]
    beds = shares[lasting] @ (1 - np.diag(matrix))[lasting]
    contacts = (logs != np.roll(logs, -1, axis=0)) & (logs != MISSING)
    gaps = contacts * (shares[~lasting].sum() / max(beds, 1e-9))
    ends = np.cumsum(durations[logs] + gaps, axis=0) - gaps
    return ends - durations[logs], ends


def _layers_needed(layers: int, rates: Floats, shares: Floats, matrix: Floats) -> int:
    """So many layers in time that even a slow column fills `layers` in thickness."""
    mean = shares @ rates
    # The variance that a layer adds to a Markov chain's sum, by its fundamental matrix.
    fundamental = np.linalg.pinv(np.eye(len(rates)) - matrix + shares)
    variance = float((shares * (rates - mean)) @ (2 * fundamental @ (rates - mean) - rates + mean))
    spread = _SAFETY * math.sqrt(max(variance, 0))
    needed = ((spread + math.sqrt(spread**2 + 4 * mean * layers)) / (2 * mean)) ** 2
    slowest = rates.min()
    return math.ceil(min(needed, layers / slowest) if slowest else needed)


def _filled_upward(cells: Cells, base: int) -> Cells:
    """Each missing cell takes the facies below it."""
    below = np.full(cells.shape[1:], base, np.uint8)
    for layer in cells:
        below = layer[...] = np.where(layer == MISSING, below, layer)
    return cells
