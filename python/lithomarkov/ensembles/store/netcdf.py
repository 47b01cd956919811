"""A store as one NetCDF-4 file."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr

from ..._files import PathLike, check_target, replacing
from ...labels import Cells
from ..result import DIMS
from .chunks import LEVEL, ChunkedCodes
from .shielded import ShieldedFile, shielded

FRAMING = 15  # The zlib format.


def check(path: PathLike) -> Path:
    return check_target(path)


def write(path: PathLike, frame: xr.Dataset, codes: ChunkedCodes | None, within: Path | None) -> None:
    for variable in frame.data_vars.values():
        if variable.ndim > 1 and variable.size:
            variable.encoding.update(zlib=True, complevel=LEVEL)
    stopped = threading.Event()
    # On a thread of its own, since Ctrl-C in the midst of a write would be an error for HDF5 too.
    with replacing(path, within=within) as scratch, shielded(scratch) as file, ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(_write, file, frame, codes, stopped).result()
        finally:
            stopped.set()


def _write(file: ShieldedFile, frame: xr.Dataset, codes: ChunkedCodes | None, stopped: threading.Event) -> None:
    frame.to_netcdf(file, engine="h5netcdf")
    if codes is None:
        return
    with h5py.File(file, "r+") as hdf5:
        with h5netcdf.File(hdf5, "r+") as netcdf:
            options = {"chunks": codes.chunk_shape, "compression": "gzip", "compression_opts": LEVEL}
            netcdf.create_variable("facies", DIMS, np.uint8, **options).attrs.update(codes.attrs)
        stored, steps = hdf5["facies"].id, codes.chunk_shape
        for index, chunk in codes.chunks:
            file.check()
            if stopped.is_set():
                return
            corner = tuple(i * step for i, step in zip(index, steps, strict=True))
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
