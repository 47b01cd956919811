"""The codes as one NumPy array (realization, z, y, x), with a legend beside it."""

import numpy as np
import xarray as xr
from numpy.lib import format as npy

from ..._files import PathLike, note_input, replacing
from ...errors import InputError
from ...labels import MISSING
from .export import Export
from .legend import Legend, legend_path, with_legend_beside


def write(export: Export, path: PathLike) -> None:
    shape = (len(export.realizations), *export.grid.shape)
    legend = Legend.of(export, range(len(export.labels)), MISSING)
    with with_legend_beside(path, legend), replacing(path) as scratch, scratch.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": "|u1", "fortran_order": False, "shape": shape})
        for index in range(shape[0]):
            file.write(export.volume(export.names[0], index).tobytes())


def read(path: PathLike, legend: Legend) -> xr.Dataset:
    note_input(path)
    try:
        # Mapping checks the header against the file's size before anything is allocated.
        values = np.asarray(npy.open_memmap(path, "r"))
    except Exception as cause:  # NumPy raises whatever Python's own parser does for a damaged header.
        raise InputError(f"It is missing or damaged ({cause!s:.100}); export it again.") from None
    if values.dtype != np.uint8 or values.shape != (legend.realizations, *legend.grid.shape):
        raise InputError(f"It is not the array that {legend_path(path)} describes; delete that, or export it again.")
    return legend.result(values)
