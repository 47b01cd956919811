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

from ..._files import PathLike, check_target, replacing_folder, writing
from ...errors import InputError, listed
from .chunks import LEVEL, Chunked
from .inventory import INVENTORY, check_realizations, check_whole, foreign_contents, inventory_of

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
    with writing(path):
        foreign = foreign_contents(target) if target.exists() else []
    if foreign:
        raise InputError(
            f"Cannot write {path}: it holds {listed(foreign, 4)}, so it is not a Zarr store that lithomarkov alone "
            "wrote, and is not replaced. Give another name, or delete it yourself."
        )
    return target


@contextmanager
def replacing(path: PathLike, within: Path | None) -> Iterator[Path]:
    check(path)
    with replacing_folder(path, within=within) as scratch:
        yield scratch
        check(path)  # Writing can take long.


def write(scratch: Path, frame: xr.Dataset, large: Sequence[Chunked]) -> None:
    # Zarr has a standard type only for text of varying length.
    texts = {name: variable.astype(object) for name, variable in frame.variables.items() if variable.dtype.kind == "U"}
    frame.assign(texts).to_zarr(scratch, mode="w", zarr_format=3, consolidated=False)
    for variable in large:
        _write_chunks(scratch, variable)
    zarr.open_group(scratch, mode="r+").attrs[INVENTORY] = inventory_of(scratch)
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
        check_whole(path)
        yield stored


def read_part(path: Path, name: str, key: tuple[Any, ...]) -> NDArray[Any]:
    array = zarr.open_array(path / name, mode="r")
    check_realizations(path / name, range(array.shape[0])[key[0]] if isinstance(key[0], slice) else np.ravel(key[0]))
    return np.asarray(array.oindex[key])
