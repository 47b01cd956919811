"""Facies proportions that vary from place to place."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, floats
from ..errors import InputError
from ..grids.grid import Grid
from ..labels import Label
from ..wells import Wells
from .given_proportions import GivenProportions
from .places import grid_to_json, points

LocalProportions = Callable[[int], NDArray[np.floating]]  # From a layer to an array that broadcasts to (K, y, x).


class Trend(ABC):
    """Local proportions for a `MarkovField`: a vertical curve, an array, or what `MarkovField.fit` estimates.

    Proportions are given by label (a mapping, a DataFrame, or a DataArray along `category`) or as a plain array in
    the order of `facies`, by default the model's. They are linear between the given places, and constant beyond.
    """

    @staticmethod
    def from_curve(z: ArrayLike, proportions: Any, *, facies: Iterable[Label] | None = None) -> "Trend":
        """Proportions (elevation, facies) that depend on the elevation alone."""
        return _Curve(floats(z, "z"), GivenProportions.read(proportions, "proportions", facies, axis=-1))

    @staticmethod
    def from_array(grid: Grid, proportions: Any, *, facies: Iterable[Label] | None = None) -> "Trend":
        """Proportions (facies, z, y, x) at the cell centres of `grid`, which need not be the grid to simulate."""
        shares = GivenProportions.read(proportions, "proportions", facies, axis=0, allow_nan=True).on(
            grid, "proportions"
        )
        return _Array(grid, _filled(shares, grid))

    def at(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """The proportions (point, facies)."""
        return self._at(points(x, y, z))

    @property
    def notes(self) -> list[str]:
        return []

    @abstractmethod
    def _at(self, where: Floats) -> Floats: ...

    @abstractmethod
    def _layers(self, grid: Grid) -> LocalProportions: ...

    @abstractmethod
    def _ordered(self, facies: Sequence[Label]) -> "Trend":
        """The same trend in the order of a model's facies."""

    @abstractmethod
    def _typical(self, where: Floats | None = None) -> tuple[Floats, Floats, float]:
        """Proportions (place, facies) at places that stand for all, those a step above them, and the step.

        A given trend may reach far beyond the site, and is read `where` it is used, if that is known.
        """

    def _restricted_to(self, wells: Wells | None) -> "Trend | None":
        """The same trend, resting on no other wells than these."""
        return self

    @abstractmethod
    def _to_json(self) -> dict[str, Any]: ...


class _Given(Trend):
    _shares: GivenProportions

    @property
    def notes(self) -> list[str]:
        return list(self._shares.notes)

    @abstractmethod
    def _everywhere(self) -> Floats: ...

    def _typical(self, where: Floats | None = None) -> tuple[Floats, Floats, float]:
        proportions = self._everywhere() if where is None else self._at(where)
        return proportions, proportions, 0


class _Curve(_Given):
    def __init__(self, z: Floats, shares: GivenProportions) -> None:
        if z.ndim != 1 or z.shape != shares.values.shape[1:]:
            raise InputError(
                f"z has shape {z.shape}, and the proportions {shares.values.T.shape}; "
                "give a list of elevations, and a row of proportions for each."
            )
        levels, order, times = np.unique(z, return_index=True, return_counts=True)
        if times.max() > 1:
            raise InputError(f"z holds {levels[times.argmax()]:g} more than once; give each elevation one row.")
        self._z, self._shares = levels, GivenProportions(shares.values[:, order], shares.facies, shares.notes)

    def _curve(self, z: Floats) -> Floats:
        return np.column_stack([np.interp(z, self._z, share) for share in self._shares.values])

    def _at(self, where: Floats) -> Floats:
        return self._curve(where[:, 2])

    def _everywhere(self) -> Floats:
        return self._curve(np.linspace(self._z[0], self._z[-1], 1000))

    def _layers(self, grid: Grid) -> LocalProportions:
        curve = self._curve(grid.z)
        return lambda layer: curve[layer, :, None, None]

    def _ordered(self, facies: Sequence[Label]) -> Trend:
        return _Curve(self._z, self._shares.ordered(facies, "The trend"))

    def _to_json(self) -> dict[str, Any]:
        return {"kind": "curve", "z": self._z.tolist(), **self._shares.to_json()}

    def __repr__(self) -> str:
        return f"Trend: a vertical curve of {len(self._z)} levels, from {self._z[0]:g} to {self._z[-1]:g}"


class _Array(_Given):
    def __init__(self, grid: Grid, shares: GivenProportions) -> None:
        self._grid, self._shares = Grid(**grid_to_json(grid)), shares

    def _brackets(self, axis: int, positions: Floats) -> list[tuple[NDArray[np.intp], Floats]]:
        """The cells on either side along one of (z, y, x), each with its weight."""
        grid, last = self._grid, self._shares.values.shape[axis + 1] - 1
        index = np.clip((positions - grid.origin[2 - axis]) / grid.spacing[axis] - 0.5, 0, last)
        low = index.astype(np.intp)
        return [(low, 1 - (index - low)), (np.minimum(low + 1, last), index - low)]

    def _corners(self, x: Floats, y: Floats) -> list[tuple[NDArray[np.intp], NDArray[np.intp], Floats]]:
        along, across = self._grid.from_world(x, y)
        return [(j, i, v * u) for j, v in self._brackets(1, across) for i, u in self._brackets(2, along)]

    def _at(self, where: Floats) -> Floats:
        corners, values = self._corners(where[:, 0], where[:, 1]), self._shares.values
        parts = (w * uv * values[:, k, j, i] for k, w in self._brackets(0, where[:, 2]) for j, i, uv in corners)
        return np.transpose(sum(parts))

    def _everywhere(self) -> Floats:
        return self._shares.values.reshape(len(self._shares.values), -1).T

    def _layers(self, grid: Grid) -> LocalProportions:
        values = self._shares.values
        if grid_to_json(grid) == grid_to_json(self._grid):
            return lambda layer: values[:, min(layer, values.shape[1] - 1)]
        corners, levels = self._corners(*grid.column_centres()), self._brackets(0, grid.z)

        def local(layer: int) -> Floats:
            level = np.asarray(sum(w[layer] * values[:, k[layer]] for k, w in levels))
            return np.asarray(sum(uv * level[:, j, i] for j, i, uv in corners))

        return local

    def _ordered(self, facies: Sequence[Label]) -> Trend:
        return _Array(self._grid, self._shares.ordered(facies, "The trend"))

    def _to_json(self) -> dict[str, Any]:
        return {"kind": "array", "grid": grid_to_json(self._grid), **self._shares.to_json()}

    def __repr__(self) -> str:
        return f"Trend: an array on {self._grid.nx} x {self._grid.ny} x {self._grid.nz} cells"


def given_trend_from_json(stored: Mapping[str, Any]) -> Trend:
    """A curve or an array."""
    if stored["kind"] == "curve":
        return _Curve(floats(stored["z"], "z"), GivenProportions.from_json(stored))
    grid = Grid(**stored["grid"])
    return _Array(grid, GivenProportions.from_json(stored).on(grid, "proportions"))


def _filled(shares: GivenProportions, grid: Grid) -> GivenProportions:
    """Inactive cells may hold NaN, as they do in a summary. They take the nearest values."""
    unknown = np.isnan(shares.values[0])
    if not unknown.any():
        return shares
    if (bad := unknown if grid.active is None else unknown & grid.active).any():
        raise InputError(
            f"proportions holds NaN at (z, y, x) = {tuple(np.argwhere(bad)[0].tolist())}; give values in every "
            "active cell, or use SoftData for what is known only in places."
        )
    from scipy import ndimage

    k, j, i = np.asarray(ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True))
    return GivenProportions(shares.values[:, k, j, i], shares.facies, shares.notes)
