"""A result or a summary, as named arrays (z, y, x) that are loaded one realization at a time."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...ensembles.codes import check_codes
from ...ensembles.result import DIMS, facies_array, grid_of, labels_of, realization_numbers, with_codes
from ...errors import InputError
from ...labels import MISSING, Label

Volume = NDArray[Any]  # Codes of facies if it is uint8; otherwise floats, with NaN for no value.

_CODES = ("facies", "most_likely")
_LONGEST = 60  # Bytes in a name.


class Export:
    """`names` are those of the arrays, with the codes first; `realizations` are the result's own numbers."""

    def __init__(self, result: xr.Dataset) -> None:
        framed = with_codes(result)
        facies = facies_array(framed)
        self.grid, self.labels = grid_of(framed), labels_of(framed)
        self.realizations = realization_numbers(facies)
        self.probabilities: dict[str, int] = {}  # The code of each one's facies.
        self._arrays = {"facies" if "facies" in result else "most_likely": facies}
        space = set(framed["facies"].dims) - {"realization"}
        for name, array in framed.drop_vars("facies").data_vars.items():
            if name == "probability" and "category" in array.dims:
                selected, words = set(map(str, labels_of(result))), _words(self.labels)
                codes = [code for code, label in enumerate(self.labels) if str(label) in selected]
                self.probabilities = {f"probability_{words[code]}": code for code in codes}
                self._arrays |= {one: array.isel(category=code) for one, code in self.probabilities.items()}
            elif array.dtype.kind in "biuf" and space and space <= set(array.dims) <= set(DIMS):
                self._add(str(name), array)
        self.names = list(self._arrays)

    def _add(self, name: str, array: xr.DataArray) -> None:
        word = _word(name)
        if word in (*self._arrays, *DIMS, *_CODES):
            raise InputError(f"The variable {name!r} would be written as {word!r}, which is taken; rename it.")
        self._arrays[word] = array

    def volume(self, name: str, index: int) -> Volume:
        array = self._arrays[name].isel(realization=index, missing_dims="ignore")
        values = array.transpose(*DIMS[1:], missing_dims="ignore").values.reshape(self.grid.shape)
        if name not in _CODES:
            return values if values.dtype.kind == "f" else values.astype(np.float64)
        check_codes(values, len(self.labels))
        return values

    def volumes(self) -> Iterator[tuple[str, str, Volume]]:
        """Each array with its name, and with its realization's number if there are several."""
        for name, array in self._arrays.items():
            several = len(self.realizations) > 1 and "realization" in array.dims
            for index, number in enumerate(self.realizations if several else self.realizations[:1]):
                yield name, str(number) if several else "", self.volume(name, index)

    def inactive_throughout(self) -> NDArray[np.bool_]:
        """Joined ensembles need not share their active cells."""
        inactive = np.ones(self.grid.shape, bool)
        for index in range(len(self.realizations)):
            inactive &= self.volume(self.names[0], index) == MISSING
        return inactive

    def own_numbers(self) -> list[int]:
        """What stands for each facies among numbers: its label if all are integers, and otherwise its index."""
        usable = [label for label in self.labels if isinstance(label, int) and -99 < label < 2**31]
        return usable if len(usable) == len(self.labels) else list(range(len(self.labels)))


def _word(text: Label) -> str:
    """A name that every format can hold: letters of any script with their accents, digits and underscores."""
    kept = "".join(one if one == "_" or unicodedata.category(one)[0] in "LMN" else " " for one in str(text))
    return re.sub(" +", "_", kept).strip("_").encode()[:_LONGEST].decode(errors="ignore") or "value"


def _words(labels: list[Label]) -> list[str]:
    words = [_word(label) for label in labels]
    return words if len(set(words)) == len(words) else [f"{code}_{word}" for code, word in enumerate(words)]
