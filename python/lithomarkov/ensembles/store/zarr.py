"""A store as a Zarr folder, of Zarr's format 3."""

import os
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._files import PathLike, check_target, replacing_folder
from ...errors import InputError
from .chunks import LEVEL, Chunked

try:
    import zarr
    from zarr.codecs import GzipCodec
except ImportError as cause:
    raise InputError(
        'Zarr stores need an extra: run `pip install ".[zarr]"` in the folder of lithomarkov, or use a .nc file.'
    ) from cause

FRAMING = 31  # The gzip format.


def check(path: PathLike) -> Path:
    target = check_target(path, folder=True)
    names = {entry.name for entry in target.iterdir()} if target.exists() else set()
    if names and not names & {"zarr.json", ".zgroup"}:
        raise InputError(f"Cannot write {path}: it is a folder of other files, not a Zarr store. Give another name.")
    return target


def write(path: PathLike, frame: xr.Dataset, large: Sequence[Chunked], within: Path | None) -> None:
    check(path)
    # Zarr has a standard type only for text of varying length.
    texts = {name: variable.astype(object) for name, variable in frame.variables.items() if variable.dtype.kind == "U"}
    with replacing_folder(path, within=within) as scratch:
        frame.assign(texts).to_zarr(scratch, mode="w", zarr_format=3, consolidated=False)
        for variable in large:
            _write_chunks(scratch, variable)
        with warnings.catch_warnings():
            # xarray warns of every store without it, and Zarr that it is not yet part of the standard.
            warnings.filterwarnings("ignore", "Consolidated metadata")
            zarr.consolidate_metadata(scratch)


def _write_chunks(store: Path, variable: Chunked) -> None:
    kind = variable.kind
    zarr.open_group(store, mode="r+").create_array(
        kind.name,
        shape=variable.shape,
        dtype=kind.dtype,
        chunks=variable.chunk_shape,
        compressors=GzipCodec(level=LEVEL),
        fill_value=kind.fill,
        dimension_names=kind.dims,
        attributes={name: np.asarray(value).tolist() for name, value in variable.attrs.items()},
    )
    for index, chunk in variable.chunks:
        file = store.joinpath(kind.name, "c", *map(str, index))
        file.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(chunk, bytes):
            file.write_bytes(chunk)
            continue
        try:
            os.link(chunk, file)
        except OSError:  # Not every file system has links.
            shutil.copyfile(chunk, file)


@contextmanager
def opened(path: Path) -> Iterator[xr.Dataset]:
    with xr.open_dataset(
        path, engine="zarr", decode_cf=False, create_default_indexes=False, consolidated=False
    ) as stored:
        yield stored


def read_part(path: Path, name: str, key: tuple[Any, ...]) -> NDArray[Any]:
    return np.asarray(zarr.open_array(path / name, mode="r").oindex[key])
