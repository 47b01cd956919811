"""`read_surface`."""

import math
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import floats
from ..._files import PathLike, as_path, note_input
from ...errors import InputError, warn
from ...grids.geometry import Geometry
from ...grids.surface import Surface
from ..projection import as_text, converted, is_same, map_system, metres_in, system_of, title
from .esri import read_esri
from .geotiff import SIGNATURES, read_geotiff
from .raster import Area, Bounds, Raster, check_size, places_of

SUFFIXES = (".tif", ".tiff", ".asc", ".asc.gz")


def read_surface(
    path: PathLike, *, crs: object = None, bounds: ArrayLike | None = None, band: int | str | None = None
) -> Surface:
    """The surface in a GeoTIFF, or in an Esri ASCII grid (.asc, perhaps gzipped).

    Args:
        path: The file. Its content tells the format.
        crs: The wells' coordinate system, such as "EPSG:27700". A surface in another is converted, and its elevations
            get this system's unit. Without it the file's own coordinates are kept, and degrees are refused.
        bounds: (west, south, east, north), to read only the cells that cover them.
        band: Of a GeoTIFF, by its name or its number from 1.
    """
    area = Area(None if bounds is None else _checked(bounds), None if crs is None else as_text(map_system(crs)))
    if _is_tiff(path):
        raster = read_geotiff(path, area, band)
    elif band is not None:
        raise InputError(f"band is {band!r:.60}, and {path} is no GeoTIFF; leave it out.")
    else:
        raster = read_esri(path, area)
    if np.isnan(raster.values).all():
        raise InputError(f"{path} has no data in any cell{'' if bounds is None else ' of the site'}; check the file.")
    if raster.crs is None:
        if area.crs is not None:
            warn([f"{path} states no coordinate system, and was taken to be in {title(area.crs)}."])
        return Surface(raster.values, raster.grid, crs=area.crs)
    target = area.crs or raster.crs
    surface = Surface(raster.values * _vertical_factor(raster, raster.crs, target, path), raster.grid, crs=target)
    if is_same(raster.crs, target):
        return surface
    grid = _grid_in(target, raster.grid, raster.crs, path)
    x, y = converted(*grid.column_centres(), target, raster.crs)
    warn([f"{path} was converted from {title(raster.crs)} to {title(target)}. Its vertical datum stays."])
    return Surface(np.where(np.isnan(x), np.nan, surface(np.nan_to_num(x), np.nan_to_num(y))), grid, crs=target)


def _checked(bounds: ArrayLike) -> Bounds:
    sides = floats(bounds, "bounds")
    if sides.shape != (4,) or (sides[:2] > sides[2:]).any():
        raise InputError(f"bounds is {bounds!r:.80}; give (west, south, east, north).")
    west, south, east, north = sides.tolist()
    return west, south, east, north


def _is_tiff(path: PathLike) -> bool:
    note_input(path)
    with suppress(OSError):  # The reader of text says what is wrong.
        if (file := as_path(path)).is_file():
            with file.open("rb") as content:
                return content.read(4) in SIGNATURES
    return False


def _vertical_factor(raster: Raster, source: str, target: str, path: PathLike) -> float:
    """Wells have one unit, so elevations get that of x and y."""
    factor = (raster.metres or metres_in(source)) / metres_in(target)
    if not math.isclose(factor, 1, rel_tol=1e-5):
        assumed = (
            "" if raster.metres else " The file states no unit for them, so the usual one of its system was taken."
        )
        unit = system_of(target).axis_info[0].unit_name
        warn([f"The elevations in {path} were multiplied by {factor:.6g}, to the unit of x and y, {unit}.{assumed}"])
    return factor


def _grid_in(target: str, grid: Geometry, source: str, path: PathLike) -> Geometry:
    """As many square cells, over the same ground."""
    x, y = converted(*places_of(grid), source, target)
    if np.isnan(x).any():
        raise InputError(
            f"{path} reaches beyond what {title(target)} covers; check `crs`, or give the site's `bounds`."
        )
    size = math.sqrt(np.ptp(x) * np.ptp(y) / grid.size)
    nx, ny = (math.ceil(np.ptp(along) / size) for along in (x, y))
    found = Geometry(nx=nx, ny=ny, dx=size, dy=size, origin=(x.min(), y.min(), 0))
    check_size(found, path)
    return found
