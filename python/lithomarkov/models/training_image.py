"""The training image, for the methods that learn from one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .._checks import Floats
from ..ensembles.result import as_result, facies_array, labels_of
from ..errors import InputError
from ..labels import MISSING, Cells, Label
from ..wells import Wells


@dataclass(frozen=True)
class TrainingImage:
    """Codes (z, y, x) of so many `facies`, with `MISSING` in unknown cells."""

    cells: Cells
    facies: int

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        return np.asarray(self.cells != MISSING)

    @cached_property
    def samples(self) -> int:
        return int(np.count_nonzero(self.known))

    @cached_property
    def proportions(self) -> Floats:
        return np.bincount(self.cells[self.known], minlength=self.facies) / max(self.samples, 1)


def image_cells(given: xr.Dataset | ArrayLike, method: str) -> tuple[Cells, list[Label], list[str]]:
    """A copy of the codes of what a user gave to `method` as its training image, their labels, and notes."""
    if isinstance(given, Wells):
        raise InputError(f"{method} learns from a training image, not from wells; give those to simulate.")
    result = as_result(given)
    realizations, notes = facies_array(result), []
    if len(realizations) > 1:
        notes.append(f"The first of the {len(realizations)} realizations was taken as the training image.")
    return np.array(realizations[0].values, order="C"), labels_of(result), notes
