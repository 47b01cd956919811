"""Reading what `fit` and `simulate` start from."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import io
from .._files import as_path
from ..ensembles.result import facies_array, labels_of
from ..ensembles.store import SUFFIXES, read_store
from ..errors import InputError
from ..labels import MISSING, Cells, Label, codes_of
from ..wells import Wells
from ._output import say
from ._wells import wells_from

_ALWAYS_GRIDS = (".sgems", ".png", ".npy", *SUFFIXES)
_SOMETIMES_GRIDS = (".gslib", ".txt", ".dat", ".out", ".gz")


def is_grid_file(path: str) -> bool:
    return Path(path).suffix.lower() in _ALWAYS_GRIDS


def read_wells(paths: Sequence[str], reading: Mapping[str, Any]) -> Wells:
    if grids := [path for path in paths if is_grid_file(path)]:
        raise InputError(f"{grids[0]} is a grid, and wells are needed here; for a training image use --method mesh.")
    try:
        return wells_from(paths, dict(reading))
    except InputError as error:
        if holds_image(paths[0]):
            raise InputError(f"{paths[0]} is a training image, not wells; fit it with --method mesh.") from error
        raise


def holds_image(path: str) -> bool:
    if Path(path).suffix.lower() not in _SOMETIMES_GRIDS:
        return False
    try:
        io.read_image(path)
    except InputError:
        return False
    return True


def read_grid_file(path: str, size: Sequence[int] | None = None, column: str | None = None) -> xr.Dataset:
    if Path(path).suffix.lower() in SUFFIXES:
        image = read_store(path)
    else:
        image = io.read_image(path, shape=size[::-1] if size else None, column=column)
    _, nz, ny, nx = facies_array(image).shape
    say(f"{path}: {nx} x {ny} x {nz} cells of the facies {', '.join(map(str, labels_of(image)))}")
    return image


def known_cells(known: xr.Dataset, facies: Sequence[Label]) -> Cells:
    """The first realization of a grid file, in the codes of a model."""
    codes = np.full(MISSING + 1, MISSING, np.uint8)
    labels = labels_of(known)
    codes[: len(labels)] = codes_of(labels, facies, "The data do not match the model")
    return np.asarray(codes[facies_array(known)[0].values])


def refuse_overwriting(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    taken = {as_path(path) for path in inputs if path}
    for path in filter(None, outputs):
        if as_path(path) in taken:
            raise InputError(f"Writing {path} would replace another file of this command; give it another name.")
        taken.add(as_path(path))
