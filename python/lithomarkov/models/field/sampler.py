"""A Markov field set up for one grid."""

import numpy as np
from numpy.typing import NDArray

from ... import _engine
from ..._checks import Floats
from ...chains import ContinuousChain
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ...site.trend import LocalProportions
from ..sampler import Realization
from .options import Options
from .orientation import frames_on

_CELLS_A_BATCH = 1 << 18
_LEAST_CORRELATION = 0.1  # Between adjacent cells, for bodies to show.


def _one_step(proportions: Floats, rates: Floats, frame: list[float], axis: int) -> Floats:
    """The transition probabilities to the next cell along one of (z, y, x)."""
    return np.reshape(_engine.field.transitions(proportions, rates, frame[axis::3]), (-1, len(proportions)))


def _unresolved(proportions: Floats, rates: Floats, frame: list[float], grid: Grid) -> tuple[str, ...]:
    chance = proportions @ proportions
    alike = [proportions @ np.diag(_one_step(proportions, rates, frame, axis)) for axis in range(3)]
    axes = ["zyx"[a] for a in (2, 1, 0) if grid.shape[a] > 1 and alike[a] - chance < _LEAST_CORRELATION * (1 - chance)]
    note = (
        f"The cells are longer than the bodies along {' and '.join(axes)}, so realizations will look speckled. Use "
        "smaller cells; or, if you know the bodies to be longer than the model has them, give their lengths."
    )
    return (note,) if axes else ()


class _Line:
    """Along one line of cells the field is a plain chain, which can be drawn exactly and needs no quenching."""

    def __init__(self, proportions: Floats, rates: Floats, frame: list[float], hard: Cells) -> None:
        matrix = _one_step(proportions, rates, frame, int(np.argmax(hard.shape)))
        # Data that the chain all but forbids must still be honoured.
        self._matrix = (1 - 1e-12) * matrix.clip(0) + 1e-12 * proportions
        self._proportions, self._hard = proportions, hard

    def draw(self, seed: int, threads: int) -> Cells:
        cells = _engine.succession.sample_chain(self._matrix, self._proportions, self._hard.ravel(), 1, seed)
        return cells.reshape(self._hard.shape)


class FieldSampler:
    """Cokriging sequential simulation, then quenching.

    `chains` are those of x, y and z, with one set of facies and proportions. `local` gives the proportions in a
    layer, as an array that broadcasts to (K, y, x); the hard data are kriged around them. `azimuth` and `dip` are
    as in `model_axes`: numbers, or arrays that broadcast to the grid's shape. With an azimuth of None the chains follow
    the grid's own axes.
    """

    def __init__(
        self,
        chains: tuple[ContinuousChain, ContinuousChain, ContinuousChain],
        grid: Grid,
        hard: Cells,
        options: Options,
        *,
        local: LocalProportions | None = None,
        azimuth: float | Floats | None = None,
        dip: float | Floats = 0,
        threads: int = 1,
    ) -> None:
        proportions = chains[2].proportions
        # The engine knows only the facies that occur. Data of another are put back afterwards.
        self._occurring = np.flatnonzero(proportions > 0)
        self._strays: tuple[NDArray[np.intp], Cells] | None = None
        if len(self._occurring) < len(proportions):
            codes = np.full(256, MISSING, np.uint8)
            codes[self._occurring] = range(len(self._occurring))
            strays = np.flatnonzero(np.isin(hard, np.flatnonzero(proportions == 0).astype(np.uint8)))
            self._strays, hard = (strays, hard.flat[strays]), codes[hard]
        rates = np.array([chain.rates[np.ix_(self._occurring, self._occurring)] for chain in chains])
        frames, frame_of_cell = frames_on(grid, azimuth, dip)
        self._notes = _unresolved(proportions[self._occurring], rates, frames[0], grid)
        self._field: _Line | _engine.field.Field
        if grid.size == max(grid.shape) and options.sweeps and local is None and frame_of_cell is None:
            self._field = _Line(proportions[self._occurring], rates, frames[0], hard)
            return
        settings = options.neighbours, options.sweeps, options.force_proportions
        setup = _engine.field.Setup(
            proportions[self._occurring], rates, hard, grid.active, frames, frame_of_cell, settings
        )
        if local is not None:
            layer_shape, batch = (len(proportions), grid.ny, grid.nx), max(1, _CELLS_A_BATCH // (grid.ny * grid.nx))
            for first in range(0, grid.nz, batch):
                layers = (np.broadcast_to(local(z), layer_shape) for z in range(first, min(first + batch, grid.nz)))
                setup.set_layers(first, [np.ascontiguousarray(layer[self._occurring], np.float32) for layer in layers])
        self._field = setup.finish(threads)

    def draw(self, seed: int, threads: int) -> Realization:
        cells = self._field.draw(seed, threads)
        if self._strays is not None:
            codes = np.full(256, MISSING, np.uint8)
            codes[: len(self._occurring)] = self._occurring
            for layer in cells:
                layer[...] = codes[layer]
            cells.flat[self._strays[0]] = self._strays[1]
        return Realization(cells, notes=self._notes)
