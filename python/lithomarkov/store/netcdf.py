"""A store as one NetCDF-4 file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr

from .._files import PathLike, check_target, replacing
from ..labels import Cells
from ..result import DIMS
from .chunks import LEVEL, ChunkedCodes

FRAMING = 15  # The zlib format.


def check(path: PathLike) -> Path:
    return check_target(path)


def write(path: PathLike, frame: xr.Dataset, codes: ChunkedCodes | None, within: Path | None) -> None:
    for variable in frame.data_vars.values():
        if variable.ndim > 1 and variable.size:
            variable.encoding.update(zlib=True, complevel=LEVEL)
    with replacing(path, within=within) as scratch:
        frame.to_netcdf(scratch, engine="h5netcdf")
        if codes is None:
            return
        with h5py.File(scratch, "r+", locking=False) as file:
            with h5netcdf.File(file, "r+") as netcdf:
                options = {"chunks": codes.chunk_shape, "compression": "gzip", "compression_opts": LEVEL}
                netcdf.create_variable("facies", DIMS, np.uint8, **options).attrs.update(codes.attrs)
            stored = file["facies"].id
            for index, chunk in codes.chunks:
                corner = tuple(i * size for i, size in zip(index, codes.chunk_shape, strict=True))
                stored.write_direct_chunk(corner, chunk.read_bytes() if isinstance(chunk, Path) else chunk)


@contextmanager
def opened(path: Path) -> Iterator[xr.Dataset]:
    with xr.open_dataset(
        path, engine="h5netcdf", decode_cf=False, create_default_indexes=False, phony_dims="sort"
    ) as stored:
        yield stored


def read_codes(path: Path, key: tuple[Any, ...]) -> Cells:
    with h5py.File(path, "r") as file:
        return np.asarray(file["facies"][key])
