"""Reading an ensemble one realization at a time, and labelling what is measured on it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, whole
from ..ensembles.codes import check_codes
from ..ensembles.placement import cell_size
from ..ensembles.result import as_result, facies_array, grid_of, labels_of
from ..errors import InputError, listed
from ..grids.grid import Grid
from ..labels import MISSING, Cells, Label

Image = xr.Dataset | ArrayLike
Lags = int | Iterable[int] | None
AXES = {"x": 2, "y": 1, "z": 0}
_USUAL_LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


class Ensemble:
    """A result or an integer image. `axes` are those along which it has more than one cell."""

    def __init__(self, source: Image) -> None:
        self.result = as_result(source)
        self.codes = facies_array(self.result)
        self.grid = grid_of(self.result, anywhere=True)
        self.facies = labels_of(self.result)
        self.count = len(self.facies)
        self.axes = [axis for axis in AXES if self.size(axis) > 1] or ["x"]

    @property
    def cell_volume(self) -> float:
        return math.prod(cell_size(self.result, axis) for axis in AXES)

    def placed_grid(self) -> Grid:
        """For what depends on where the cells lie: `grid` is given also for a result that has lost its place."""
        return grid_of(self.result)

    def __iter__(self) -> Iterator[Cells]:
        return (self.cells(index) for index in range(len(self.codes)))

    def cells(self, realization: int) -> Cells:
        index = whole(realization, "realization", least=0, most=len(self.codes) - 1)
        cells = np.ascontiguousarray(self.codes.variable[index].values)
        check_codes(cells, self.count)
        return cells

    def size(self, axis: str) -> int:
        return self.grid.shape[AXES[axis]]

    def step(self, axis: str) -> float:
        return self.grid.spacing[AXES[axis]]

    def lags(self, lags: Lags) -> dict[str, list[int]]:
        """Rising lags in cells that fit each axis. By default they thin out, up to half of it."""
        if lags is None:
            return {axis: [lag for lag in _USUAL_LAGS if lag <= max(self.size(axis) // 2, 1)] for axis in self.axes}
        longest = max(self.grid.shape)
        given = lags if isinstance(lags, Iterable) else range(1, min(whole(lags, "lags"), longest) + 1)
        wanted = sorted({whole(lag, "A lag") for lag in given})
        if not wanted or wanted[0] >= longest > 1:
            raise InputError(f"lags is {lags!r}; give at least one below {longest}, in cells.")
        return {axis: [lag for lag in wanted if lag < max(self.size(axis), 2)] for axis in self.axes}

    def labelled(self, values: Any, name: str, title: str, *dims: str, **coords: Any) -> xr.DataArray:
        """Values along `realization` and `dims`."""
        category = np.atleast_1d(self.result["category"].values)
        known = {"category": category, "to": category, "axis": self.axes}
        coords = {
            "realization": self.codes["realization"].values,
            **{d: known[d] for d in dims if d in known},
            **coords,
        }
        return xr.DataArray(np.asarray(values), coords, ("realization", *dims), name, {"long_name": title})

    def by_lag(
        self, values: Sequence[Sequence[Floats]], lags: dict[str, list[int]], name: str, title: str, *dims: str
    ) -> xr.DataArray:
        """Values [realization][axis] (lag, ...) in one array, with NaN at the lags that an axis lacks."""
        longest = max(lags.values(), key=len)
        padded = np.full((len(values), len(lags), len(longest), *values[0][0].shape[1:]), np.nan)
        for row, by_axis in zip(padded, values, strict=True):
            for part, found in zip(row, by_axis, strict=True):
                part[: len(found)] = found
        distance = np.outer([self.step(axis) for axis in lags], longest)
        return self.labelled(
            padded, name, title, "axis", "lag", *dims, lag=longest, distance=(("axis", "lag"), distance)
        )


def ratio(part: ArrayLike, total: ArrayLike) -> Floats:
    """NaN where the total is 0."""
    return np.asarray(np.asarray(part) / np.where(np.asarray(total) > 0, total, np.nan))


def ends(active: NDArray[np.bool_], axis: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The indices along `axis` of the two ends of a domain (..., z, y, x), shaped to broadcast against it.

    Along z they follow the base and the ground of each column. Sideways they are the outermost active planes.
    """
    along = AXES[axis] - 3
    if axis != "z":
        active = np.any(active, axis=(-3, -3 - along), keepdims=True)
    last = active.shape[along] - 1 - np.flip(active, along).argmax(axis=along, keepdims=True)
    return active.argmax(axis=along, keepdims=True), last


def box(sizes: int | Iterable[int], name: str, shape: Sequence[int]) -> tuple[int, int, int]:
    """Sizes in cells (z, y, x) from these, from (y, x), or from one size for each axis that has room for it."""
    if not isinstance(sizes, Iterable):
        sizes = [min(whole(sizes, name), most) for most in shape]
    given = [whole(size, f"A size in {name}") for size in sizes]
    if len(given) not in (2, 3):
        raise InputError(f"{name} has the sizes {listed(given)}; give three (z, y, x), two (y, x), or one number.")
    depth, height, width = [1, *given][-3:]
    return depth, height, width


def recoded(cells: Cells, own: Sequence[Label], facies: Sequence[Label]) -> Cells:
    """Codes that index `own` as codes that index `facies`. Those of other facies become `MISSING`."""
    index = {str(label): code for code, label in enumerate(facies)}
    table = np.full(MISSING + 1, MISSING, np.uint8)
    table[: len(own)] = [index.get(str(label), MISSING) for label in own]
    return table[cells]
