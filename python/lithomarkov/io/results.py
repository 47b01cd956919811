"""`write` and `read`: the extension chooses the format."""

import xarray as xr

from .._files import PathLike
from ..store import read_store, write_store
from ..store.formats import format_of


def check_format(path: PathLike) -> None:
    """Refuse a name whose extension is no format's."""
    format_of(path)


def write(result: xr.Dataset, path: PathLike) -> None:
    """Write a result, or its summary. A failure leaves an earlier file whole."""
    write_store(result, path)


def read(path: PathLike) -> xr.Dataset:
    """Read what `write` or `simulate` stored. Large ensembles stay on disk, and are read as they are asked for."""
    return read_store(path)
