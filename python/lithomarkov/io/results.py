"""`write` and `read`: the extension chooses the format."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import xarray as xr

from .._checks import whole
from .._files import PathLike, as_path, check_target
from ..ensembles.store import SUFFIXES, read_store, write_store
from ..errors import InputError, listed, warn
from ..grids.surface import Surface
from ._packed import read_bytes
from .crs import length_units, with_crs, with_length_unit
from .grids import csv, geotiff, grdecl, gslib, npy, tprogs, vtk
from .grids.export import Export
from .grids.legend import check_legend_target, legend_beside
from .images import read_image

_WRITERS: dict[str, Callable[[Export, PathLike], None]] = {
    ".vti": vtk.write_image,
    ".vtk": vtk.write_legacy,
    ".gslib": gslib.write,
    ".dat": gslib.write,
    ".out": gslib.write,
    ".grdecl": grdecl.write,
    ".csv": csv.write,
    ".npy": npy.write,
    ".asc": tprogs.write,
    ".bgr": tprogs.write,
}
_CODES_ONLY = (".npy", ".asc", ".bgr")
_NUMBERED = (".asc", ".bgr")
_ONE_WAY = (".vti", ".vtk", ".grdecl", ".csv", *geotiff.SUFFIXES)


def check_format(path: PathLike) -> str:
    """The extension, if it is that of a format that can be written."""
    as_path(path)
    suffix = Path(path).suffix.lower()
    if suffix not in (*SUFFIXES, *_WRITERS, *geotiff.SUFFIXES):
        known = ", ".join([".nc", ".zarr", *_WRITERS, ".tif"])
        raise InputError(f"The extension of {path} names no format; use one of {known}.")
    return suffix


def check_files(path: PathLike, realizations: int) -> None:
    """Before long work: that every file of an export, those beside it too, may be written."""
    suffix = check_format(path)
    if suffix in geotiff.SUFFIXES:
        raise InputError(
            f"{path} would hold maps, and not the realizations; write a .nc, and `export --of NAME` from it."
        )
    for target in [path, *(tprogs.numbered(path, realizations) if suffix in _NUMBERED else ())]:
        check_target(target)
    if suffix in _CODES_ONLY:
        check_legend_target(path)


def write(
    result: xr.Dataset | Surface,
    path: PathLike,
    *,
    crs: object = None,
    length_unit: str | None = None,
    cell_bytes: int | None = None,
) -> None:
    """Write a result or its summary, with any properties. A failure leaves an earlier file whole.

    The extension chooses the format: .nc and .zarr, which keep everything; .vti and .vtk; .gslib; .grdecl; .csv; .npy;
    and .asc and .bgr for T-PROGS. `crs` is a projected coordinate system, such as "EPSG:27700", for .nc and .zarr.
    `length_unit`, such as "ft", labels their coordinates; by default they have the system's unit, or else "m".
    `cell_bytes` is 1 or, by default, 4: the size of a cell in .bgr, in which builds of T-PROGS differ.

    A GeoTIFF, .tif, takes `crs` and `length_unit` too. It holds what `maps` or `surfaces` returned, with a band for
    each variable; or a gridded `Surface`; or the surfaces of an ensemble with units.
    """
    suffix = check_format(path)
    if cell_bytes is not None and (whole(cell_bytes, "cell_bytes") not in (1, 4) or suffix != ".bgr"):
        raise InputError(f"cell_bytes is {cell_bytes!r}; give 1 or 4 for a .bgr file, and nothing for any other.")
    if suffix in geotiff.SUFFIXES:
        geotiff.write(result, path, crs, None if length_unit is None else length_units(length_unit))
        return
    if isinstance(result, Surface) or (isinstance(result, xr.Dataset) and _is_maps(result)):
        raise InputError(f"Maps and surfaces are written as a GeoTIFF, and {path} is none; end the name in .tif.")
    if suffix in SUFFIXES:
        if isinstance(result, xr.Dataset):
            result = result if length_unit is None else with_length_unit(result, length_unit)
            # A summary, and properties, inherit the coordinate but not the attribute that points to it.
            crs = result["crs"].attrs.get("crs_wkt") if crs is None and "crs" in result.coords else crs
            result = result if crs is None else with_crs(result, crs)
        write_store(result, path)
        return
    export = Export(result)
    (_WRITERS[suffix] if cell_bytes is None else partial(tprogs.write, cell_bytes=cell_bytes))(export, path)
    if length_unit is not None:
        warn([f"{path} has no place for a unit of length; .nc and .zarr keep it."])
    if crs is not None:
        warn([f"{path} has no place for a coordinate system; .nc and .zarr keep it."])
    if suffix in _CODES_ONLY and export.names[1:]:
        warn([f"{path} holds only {export.names[0]!r}, and not {listed(export.names[1:])}; other formats keep those."])


def _is_maps(result: xr.Dataset) -> bool:
    return {"x", "y"} <= set(result.dims) and not {"z", "category", "facies"} & set(result.variables)


def read(path: PathLike) -> xr.Dataset:
    """Read a result from .nc or .zarr, or its facies from GSLIB, .npy, T-PROGS or any file that `read_image` takes.

    A large ensemble in .nc or .zarr stays on disk, and is read as it is asked for.
    """
    as_path(path)
    path = Path(path).expanduser()
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in SUFFIXES:
        return read_store(path)
    if suffix in _ONE_WAY:
        raise InputError(f"Cannot read {path}: {suffix} is written for other programs only. Keep results as .nc.")
    is_tprogs = re.fullmatch(r"\.(asc|bgr)\d*", suffix)
    content = b"" if is_tprogs or suffix == ".npy" else read_bytes(path)
    try:
        legend = legend_beside(path) if suffix in _CODES_ONLY else None
        found = npy.read(path, legend) if suffix == ".npy" and legend else gslib.parse(content)
    except InputError as cause:
        raise InputError(f"Cannot read {path}. {cause}") from None
    if is_tprogs:
        return tprogs.read(path, legend)
    return read_image(path) if found is None else found
