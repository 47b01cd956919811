"""Reading a user's facies probabilities, which trends and soft data share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Floats, floats, frozen
from ..errors import InputError, listed, warn
from ..grids.grid import Grid
from ..labels import Label, check_labels, codes_of


@dataclass(frozen=True)
class GivenProportions:
    """Values (facies, ...) that add up to 1. Without `facies`, they are in the order of the model that takes them."""

    values: Floats
    facies: tuple[Label, ...] | None
    notes: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, given: Any, name: str, facies: Iterable[Label] | None, *, axis: int, allow_nan: bool = False
    ) -> "GivenProportions":
        """From a mapping or DataFrame by label, a DataArray along `category`, or an array with facies on `axis`."""
        labels = None
        if "category" in getattr(given, "dims", ()):
            labels, given, axis = given["category"].values, given.transpose("category", ...).values, 0
        elif hasattr(given, "keys"):
            labels = list(given.keys())
            given, axis = [given[label] for label in labels], 0
        values = floats(given, name, allow_nan=allow_nan)
        if values.ndim < 2 or not values.size:
            raise InputError(f"{name} has shape {values.shape}; give a value for each facies at each place.")
        values = np.moveaxis(values, axis, 0)
        labels = facies if labels is None else labels
        values, notes = _adding_up(values, name)
        warn(notes)
        return cls(frozen(values), None if labels is None else check_labels(labels, len(values)), tuple(notes))

    def on(self, grid: Grid, name: str) -> "GivenProportions":
        """The same as (facies, z, y, x), where an axis may have length 1."""
        if not isinstance(grid, Grid):
            raise InputError(f"grid is a {type(grid).__name__}; give the Grid that {name} lie on.")
        shape = self.values.shape[1:]
        if tuple(size for size in shape if size > 1) == tuple(size for size in grid.shape if size > 1):
            shape = grid.shape
        if len(shape) != 3 or any(size not in (1, full) for size, full in zip(shape, grid.shape, strict=True)):
            raise InputError(
                f"{name} has shape {self.values.shape}; give (facies, z, y, x), where the grid's are {grid.shape}."
            )
        return GivenProportions(self.values.reshape(-1, *shape), self.facies, self.notes)

    def ordered(self, facies: Sequence[Label], name: str) -> "GivenProportions":
        """The same in the order of a model's facies. One that is not named gets 0."""
        if self.facies is None and len(self.values) != len(facies):
            raise InputError(f"{name} has {len(self.values)} facies; give one value for each of {listed(facies, 16)}.")
        if self.facies in (None, tuple(facies)):
            return GivenProportions(self.values, tuple(facies), self.notes)
        values = np.zeros((len(facies), *self.values.shape[1:])) + 0 * self.values[0]
        values[codes_of(self.facies or (), facies, name)] = self.values
        return GivenProportions(frozen(values), tuple(facies), self.notes)

    def to_json(self) -> dict[str, Any]:
        unknown = np.isnan(self.values)
        values = np.where(unknown, np.array(None), self.values) if unknown.any() else self.values
        return {"facies": self.facies, "shares": values.tolist()}

    @classmethod
    def from_json(cls, stored: Any, *, allow_nan: bool = False) -> "GivenProportions":
        return cls.read(stored["shares"], "shares", stored["facies"], axis=0, allow_nan=allow_nan)


def _adding_up(values: Floats, name: str) -> tuple[Floats, list[str]]:
    if (values < 0).any():
        where = np.argwhere(values < 0)[0]
        raise InputError(f"{name} holds {values[tuple(where)]:g} at index {where[1:].tolist()}; give 0 or more.")
    totals = values.sum(axis=0)
    known = ~np.isnan(totals)
    if not known.any():
        raise InputError(f"{name} holds nothing but NaN; give values for at least one place.")
    error = np.where(known, abs(totals / (100 if np.median(totals[known]) > 10 else 1) - 1), 0)
    worst = np.unravel_index(error.argmax(), error.shape)
    found = f"The {name} at index {list(map(int, worst))} add up to {totals[worst]:.4g}"
    if error[worst] > 0.025:
        raise InputError(f"{found}; at each place they must add up to 1, or all to 100.")
    # Values that are right are left alone, so that a saved model comes back bit for bit.
    rescaled = np.where(abs(totals - 1) < 1e-12, values, values / totals)
    return rescaled, [f"{found}; all were rescaled."] if error[worst] > 1e-5 else []
