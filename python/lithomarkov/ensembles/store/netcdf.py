"""A store as one NetCDF-4 file."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ... import _files
from ..._files import PathLike, check_target
from .chunks import LEVEL, Chunked
from .shielded import ShieldedFile, shielded

FRAMING = 15  # The zlib format.


def check(path: PathLike) -> Path:
    return check_target(path)


def replacing(path: PathLike, within: Path | None) -> AbstractContextManager[Path]:
    return _files.replacing(path, within=within)


def write(scratch: Path, frame: xr.Dataset, large: Sequence[Chunked]) -> None:
    for variable in frame.data_vars.values():
        if variable.ndim > 1 and variable.size:
            variable.encoding.update(zlib=True, complevel=LEVEL)
    stopped = threading.Event()
    # On a thread of its own, since Ctrl-C in the midst of a write would be an error for HDF5 too.
    with shielded(scratch) as file, ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(_write, file, frame, large, stopped).result()
        finally:
            stopped.set()


def _write(file: ShieldedFile, frame: xr.Dataset, large: Sequence[Chunked], stopped: threading.Event) -> None:
    frame.to_netcdf(file, engine="h5netcdf")
    for variable in large:
        kind, steps = variable.kind, variable.chunk_shape
        with h5py.File(file, "r+") as hdf5:
            with h5netcdf.File(hdf5, "r+") as netcdf:
                options = {"chunks": steps, "compression": "gzip", "compression_opts": LEVEL}
                netcdf.create_variable(kind.name, kind.dims, kind.dtype, **options).attrs.update(variable.attrs)
            stored = hdf5[kind.name].id
            for index, chunk in variable.chunks:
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


def read_part(path: Path, name: str, key: tuple[Any, ...]) -> NDArray[Any]:
    with h5py.File(path, "r") as file:
        return np.asarray(file[name][key])
