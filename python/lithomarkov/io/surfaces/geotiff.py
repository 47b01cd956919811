"""GeoTIFF rasters of elevations."""

import math
import warnings
from typing import Any

import numpy as np

from ..._checks import Floats
from ..._files import PathLike, as_path
from ...errors import InputError, listed, warn
from ...grids.geometry import Geometry
from .._extras import require
from ..projection import as_text, system_of
from ..spellings import METRES, length_unit
from .raster import Area, Raster, check_size

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_USUAL_NO_DATA = (-9999, -32767, -32768, -99999, -999999)


def read_geotiff(path: PathLike, area: Area, band: int | str | None) -> Raster:
    rasterio = require("rasterio", "geotiff", "Reading a GeoTIFF")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Only as a TIFF: GDAL has other formats that refer to further files and to the network.
            file = rasterio.open(as_path(path), driver="GTiff")
        with file:
            return _raster(file, path, area, _band(file, path, band))
    except rasterio.errors.RasterioError as cause:
        reason = str(cause.__cause__ or cause)[:200]
        raise InputError(f"{path} is not a readable GeoTIFF ({reason}); get a new copy.") from None


def _raster(file: Any, path: PathLike, area: Area, band: int) -> Raster:
    grid, north_up = _grid(file, path)
    system = system_of(file.crs.to_wkt(), f"The system of {path}") if file.crs else None
    crs = None if system is None else as_text(system)
    rows, columns, part = area.cells(grid, crs, path)
    check_size(part, path)
    window = (grid.ny - rows.stop, grid.ny - rows.start) if north_up else (rows.start, rows.stop)
    cells = file.read(band, window=(window, (columns.start, columns.stop)), masked=True, out_dtype="float64")
    values = _without_nulls(cells.filled(np.nan), path) * file.scales[band - 1] + file.offsets[band - 1]
    metres = METRES.get(length_unit(file.units[band - 1] or "") or "")
    if system is not None and len(system.axis_info) > 2:
        metres = system.axis_info[-1].unit_conversion_factor
        values = -values if system.axis_info[-1].direction == "down" else values
    return Raster(values[::-1] if north_up else values, part, crs, metres)


def _band(file: Any, path: PathLike, band: int | str | None) -> int:
    names = [name or number for number, name in enumerate(file.descriptions, 1)]
    if band is not None:
        if isinstance(band, bool) or not isinstance(band, int | str) or band not in (*names, *file.indexes):
            raise InputError(f"band is {band!r:.60}, and {path} has the bands {listed(names, 30)}; choose one.")
        return band if isinstance(band, int) else names.index(band) + 1
    kinds = [kind.name for kind in file.colorinterp if kind.name != "alpha"]
    if {"red", "palette"} & set(kinds):
        raise InputError(f"{path} is a picture in colours, not a raster of elevations; give the DEM itself.")
    if len(kinds) > 1:
        warn([f"{path} has the bands {listed(names)}, and the first was read. `read_surface` takes another as `band`."])
    return 1


def _grid(file: Any, path: PathLike) -> tuple[Geometry, bool]:
    """The cells, and whether the file's rows run against the grid's y."""
    affine = file.transform
    if affine.is_identity and not file.crs:
        raise InputError(f"{path} is a TIFF that does not say where it lies; export it as a GeoTIFF.")
    along, down = complex(affine.a, affine.d), complex(affine.b, affine.e)
    if not abs((down * along.conjugate()).real) < 1e-6 * abs(along) * abs(down):
        raise InputError(f"The cells of {path} are not rectangles; warp it to a regular grid.")
    north_up = affine.determinant < 0
    corner = complex(affine.c, affine.f) + north_up * file.height * down
    return Geometry(
        nx=file.width,
        ny=file.height,
        dx=abs(along),
        dy=abs(down),
        origin=(corner.real, corner.imag, 0),
        rotation=math.degrees(math.atan2(along.imag, along.real)),
    ), north_up


def _without_nulls(values: Floats, path: PathLike) -> Floats:
    """Many programs write a marker for no data, and do not declare it."""
    nulls = np.isin(values, _USUAL_NO_DATA) | (abs(values) > 1e30)
    if nulls.any():
        warn([f"{path} holds {values[nulls][0]:g}, which was taken to mean no data."])
    return np.where(nulls, np.nan, values)
