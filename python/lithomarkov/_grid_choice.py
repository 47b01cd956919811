"""Choosing a grid for a set of wells."""

import math

import numpy as np

from ._checks import Floats, positive
from .errors import InputError
from .grid import Grid
from .wells import Wells

_CELL_BUDGET = 2_000_000
_MOST_LAYERS = 200


def grid_around(wells: Wells, *, dx: float | None, dy: float | None, dz: float | None) -> Grid:
    if not isinstance(wells, Wells):
        raise InputError(f"Grid.around takes Wells, not {type(wells).__name__}; make them with read_wells.")
    table = wells.intervals
    dz = _layer_thickness(wells) if dz is None else positive(dz, "dz")
    z0, nz = _layers(np.concatenate([table.base, table.top]), dz)
    places = np.unique(table[["x", "y"]].to_numpy(), axis=0)
    if dx is None:
        dx = _column_width(places, nz, dz) if dy is None else positive(dy, "dy")
    dx = positive(dx, "dx")
    dy = dx if dy is None else positive(dy, "dy")
    (x0, nx), (y0, ny) = _columns(places[:, 0], dx), _columns(places[:, 1], dy)
    return Grid(nx=nx, ny=ny, nz=nz, dx=dx, dy=dy, dz=dz, origin=(x0, y0, z0))


def _round_size(size: float, *, up: bool) -> float:
    """The next of 1, 2, 2.5, 5 times a power of ten."""
    power = math.floor(math.log10(size))
    sizes = [float(f"{digits}e{power}") for digits in (1, 2, 2.5, 5, 10)]
    return min(s for s in sizes if s >= size * 0.999) if up else max(s for s in sizes if s <= size * 1.001)


def _layer_thickness(wells: Wells) -> float:
    """A third of the median bed, but no finer than the step at which the logs were sampled."""
    beds = wells.beds()
    thickness = (beds.top - beds.base).to_numpy()
    finest = (beds.top.max() - beds.base.min()) / _MOST_LAYERS
    size = max(_round_size(float(np.median(thickness)) / 3, up=False), _round_size(finest, up=True))
    return max(size, wells.step or 0)


def _layers(contacts: Floats, dz: float) -> tuple[float, int]:
    """The base and count of layers whose faces meet as many contacts as they can."""
    phases, counts = np.unique(np.round(contacts / dz % 1, 4) % 1, return_counts=True)
    phase = float(phases[counts.argmax()])
    first = math.floor(contacts.min() / dz - phase + 1e-6)
    last = math.ceil(contacts.max() / dz - phase - 1e-6)
    return round((first + phase) * dz, 9), max(last - first, 1)


def _column_width(places: Floats, layers: int, dz: float) -> float:
    """A quarter of the usual distance to the nearest well, as far as the budget of cells allows."""
    from scipy.spatial import KDTree

    if len(places) == 1:
        return 10 * dz
    extent = np.ptp(places, axis=0)
    nearest = float(np.median(np.asarray(KDTree(places).query(places, k=2)[0])[:, 1]))
    width = _round_size(min(nearest / 4, extent.max() / 50), up=False)
    while np.prod(extent // width + 2) * layers > max(_CELL_BUDGET, 2500 * layers):
        width = _round_size(width * 1.1, up=True)
    return width


def _columns(positions: Floats, size: float) -> tuple[float, int]:
    """The first face and the count of cells along one axis, with the outer wells inside their cells."""
    low, high = float(positions.min()), float(positions.max())
    start = low - size / 2
    return start, math.floor((high - start) / size + 1e-6) + 1
