"""The formats of a store. Each is a module, imported only when it is used."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

import xarray as xr
from numpy.typing import NDArray

from ..._files import PathLike, as_path
from ...errors import InputError
from .chunks import Chunked

SUFFIXES = (".nc", ".nc4", ".netcdf", ".zarr")


class Format(Protocol):
    FRAMING: int

    def check(self, path: PathLike) -> Path:
        """The absolute path, if a store may be written there."""

    def replacing(self, path: PathLike, within: Path | None) -> AbstractContextManager[Path]:
        """A scratch place, `within` a folder or beside the store, which replaces the store if all goes well."""

    def write(self, scratch: Path, frame: xr.Dataset, large: Sequence[Chunked]) -> None: ...

    def opened(self, path: Path) -> AbstractContextManager[xr.Dataset]:
        """The store, not decoded, and with not even its coordinates loaded."""

    def read_part(self, path: Path, name: str, key: tuple[Any, ...]) -> NDArray[Any]: ...


def format_of(path: PathLike) -> Format:
    as_path(path)
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path} is no name for a store of realizations; end it in .nc for NetCDF, or .zarr for Zarr.")
    if suffix == ".zarr":
        from . import zarr

        return zarr
    from . import netcdf

    return netcdf
