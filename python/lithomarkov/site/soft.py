"""Soft data: facies probabilities from geophysics or judgement."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats, floats, frozen
from ..errors import InputError
from ..grids.grid import Grid
from ..labels import Label
from .given_proportions import GivenProportions
from .kriging import Kriging, Pieces, Proportions
from .places import grid_to_json, points

_NAME = "probabilities"


@dataclass(frozen=True, eq=False, repr=False)
class SoftData:
    """Facies probabilities for a `MarkovField`, made by `at_points` or `in_cells`.

    At a datum the local proportions move toward its probabilities by the share `weight`: one number from 0 to 1, or
    one for each datum. Between data that change is kriged, so that many data say no more than one does on the spot.
    Probabilities are given as for a `Trend`.
    """

    _places: Floats | Grid
    _shares: GivenProportions
    _weights: Floats

    @classmethod
    def at_points(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        probabilities: Any,
        *,
        weight: ArrayLike = 1,
        facies: Iterable[Label] | None = None,
    ) -> "SoftData":
        """Probabilities (point, facies)."""
        where, shares = points(x, y, z), GivenProportions.read(probabilities, _NAME, facies, axis=-1)
        if shares.values.shape[1:] != (len(where),):
            raise InputError(
                f"There are {len(where)} points, and {_NAME} of shape {shares.values.T.shape}; give a row for each."
            )
        return cls(frozen(where), shares, _weights(weight, (len(where),)))

    @classmethod
    def in_cells(
        cls, grid: Grid, probabilities: Any, *, weight: ArrayLike = 1, facies: Iterable[Label] | None = None
    ) -> "SoftData":
        """Probabilities (facies, z, y, x), NaN where there are none. `grid` need not be the grid to simulate."""
        shares = GivenProportions.read(probabilities, _NAME, facies, axis=0, allow_nan=True).on(grid, _NAME)
        return cls(Grid(**grid_to_json(grid)), shares, _weights(weight, grid.shape))

    @property
    def notes(self) -> list[str]:
        return list(self._shares.notes)

    def _ordered(self, facies: Sequence[Label]) -> "SoftData":
        return replace(self, _shares=self._shares.ordered(facies, "The soft data"))

    def _applied(self, local: Proportions, kriging: Kriging) -> Callable[[Floats, Floats], Floats]:
        """A function from points, and `local` at them, to the proportions that the data leave there."""
        if not isinstance(grid := self._places, Grid):
            where, first, inverse, repeats = np.unique(grid, True, True, True, axis=0)
            values = np.zeros((len(first), len(self._shares.values)))
            np.add.at(values, inverse.ravel(), self._moved(local(grid), (np.arange(len(grid)),)))
            pieces = Pieces(where, np.zeros(len(where)), np.zeros(len(where), np.intp), values / repeats[:, None])
            return kriging.around(local, pieces, transitions=False)

        known = np.broadcast_to(~np.isnan(self._shares.values[0]), grid.shape)
        k, j, i = rim = np.nonzero(_rim(known))
        centres = points(*grid.to_world(grid.x[i], grid.y[j]), grid.z[k])
        bases, heights = centres - [0, 0, grid.dz / 2], np.full(len(k), grid.dz)
        pieces = Pieces(bases, heights, np.zeros_like(k), self._moved(local(centres), rim))
        beyond = kriging.around(local, pieces, transitions=False)

        def at(where: Floats, local: Floats) -> Floats:
            cells = np.array([grid.layer_of(where[:, 2]), *grid.column_of(where[:, 0], where[:, 1])])
            inside = (cells >= 0).all(axis=0) & known[tuple(cells)]
            found = np.empty(local.shape)
            found[inside] = self._moved(local[inside], tuple(cells[:, inside]))
            found[~inside] = beyond(where[~inside], local[~inside])
            return found

        return at

    def _moved(self, local: Floats, index: tuple[NDArray[np.intp], ...]) -> Floats:
        shape = self._places.shape if isinstance(self._places, Grid) else (len(self._places),)
        values = np.broadcast_to(np.moveaxis(self._shares.values, 0, -1), (*shape, local.shape[1]))[index]
        return np.asarray(local + np.broadcast_to(self._weights, shape)[index][:, None] * (values - local))

    def _to_json(self) -> dict[str, Any]:
        places = self._places
        where = {"grid": grid_to_json(places)} if isinstance(places, Grid) else {"points": places.T.tolist()}
        return {**where, "weight": self._weights.tolist(), **self._shares.to_json()}

    @classmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> "SoftData":
        options = {"weight": stored["weight"], "facies": stored["facies"]}
        if "grid" in stored:
            return cls.in_cells(Grid(**stored["grid"]), stored["shares"], **options)
        x, y, z = stored["points"]
        return cls.at_points(x, y, z, floats(stored["shares"], _NAME).T, **options)

    def __repr__(self) -> str:
        known = ~np.isnan(self._shares.values[0])
        if isinstance(self._places, Grid):
            return f"SoftData: {np.broadcast_to(known, self._places.shape).sum():,} cells, {self._weight_text}"
        return f"SoftData: {known.size:,} points, {self._weight_text}"

    @property
    def _weight_text(self) -> str:
        least, most = self._weights.min(), self._weights.max()
        return f"weight {least:.3g}" + (f" to {most:.3g}" if most > least else "")


def _weights(given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    weights = floats(given, "weight")
    if weights.ndim and weights.squeeze().shape != tuple(size for size in shape if size > 1):
        raise InputError(f"weight has shape {weights.shape}; give one number, or one for each datum, {shape}.")
    if (bad := weights[(weights < 0) | (weights > 1)]).size:
        raise InputError(f"weight holds {bad[0]:g}; give 0 to ignore a datum, 1 to trust it fully, or a share between.")
    return frozen(weights.reshape(shape) if weights.ndim else weights)


def _rim(known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The known cells that are not surrounded by others. They screen the rest from any point outside."""
    from scipy import ndimage

    return np.asarray(known & ~ndimage.binary_erosion(known))
