"""Maps and surfaces as a GeoTIFF, with a band for each."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Floats
from ..._files import PathLike, as_path, replacing
from ...ensembles.mapping import PLAN, surfaces
from ...ensembles.placement import plan_grid
from ...ensembles.result import make_result, unit_base_array
from ...errors import InputError, listed, warn
from ...grids.geometry import Geometry
from ...grids.grid import Grid
from ...grids.surface import Surface, raster_of
from .._extras import require

SUFFIXES = (".tif", ".tiff")
_MOST_BANDS = 65_535  # The format's own limit.
_NO_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")  # The bands' names are kept in XML.


def write(source: xr.Dataset | Surface, path: PathLike, crs: object, length_unit: str | None) -> None:
    """`source` is a Dataset of maps, a gridded surface, or an ensemble, of which the surfaces are written."""
    rasterio = require("rasterio", "geotiff", "Writing a GeoTIFF")
    plan = _as_maps(source)
    bands, grid = _bands(plan), plan_grid(plan)
    system = _system(rasterio, plan["crs"].attrs.get("crs_wkt") if crs is None and "crs" in plan.coords else crs)
    profile = {"width": grid.nx, "height": grid.ny, "count": len(bands), "dtype": "float64", "nodata": np.nan}
    packing = {"compress": "deflate", "predictor": 3, "interleave": "band", "bigtiff": "if_safer"}
    transform = rasterio.Affine(*_transform(grid))
    # In memory first, so that a full disk is our error, and GDAL leaves no file of its own beside ours.
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=system, transform=transform, **profile, **packing) as raster:
            for number, (name, values, attrs) in enumerate(bands, 1):
                raster.write(values[::-1], number)
                raster.set_band_description(number, _as_text(name))
                if "long_name" in attrs:
                    raster.update_tags(number, long_name=_as_text(attrs["long_name"]))
                if (unit := length_unit or attrs.get("units", "1")) != "1" and name != "presence":
                    raster.set_band_unit(number, _as_text(unit))
        with replacing(path) as scratch:
            scratch.write_bytes(memory.getbuffer())
    target = as_path(path)
    if stale := [name for end in (".aux.xml", ".ovr") if Path(target.parent, name := target.name + end).exists()]:
        warn([f"A GIS will take {listed(stale)} for part of {path}, but that is of the earlier file; delete it."])


def _as_maps(source: xr.Dataset | Surface) -> xr.Dataset:
    if isinstance(source, Surface):
        elevations, cells = raster_of(source)
        grid = Grid(nx=cells.nx, ny=cells.ny, dx=cells.dx, dy=cells.dy, origin=cells.origin, rotation=cells.rotation)
        frame = make_result(np.zeros((1, *grid.shape), np.uint8), grid, [0])
        return frame.drop_vars("facies").assign(elevation=(PLAN, elevations))
    if not isinstance(source, xr.Dataset):
        raise InputError(f"A {type(source).__name__} cannot be a GeoTIFF; give what `maps` returned, or a Surface.")
    return surfaces(source) if "facies" in source and unit_base_array(source) is not None else source


def _bands(plan: xr.Dataset) -> list[tuple[str, Floats, dict[Any, Any]]]:
    """A variable with further dimensions, such as `unit`, gives a band for each of their labels."""
    on_plan = {str(name): one for name, one in plan.items() if set(PLAN) <= set(one.dims) and one.dtype.kind in "biuf"}
    # Codes would mean nothing without their labels.
    flat = {name: one for name, one in on_plan.items() if "z" not in one.dims and name not in ("facies", "most_likely")}
    count = sum(one.size // (plan.sizes["y"] * plan.sizes["x"]) for one in flat.values() if one.size)
    if not count:
        raise InputError(
            "A GeoTIFF holds maps on (y, x), and this has none. Write maps(result, of), or `export --of NAME`."
        )
    if count > _MOST_BANDS:
        raise InputError(f"There are {count:,} maps, and a GeoTIFF holds {_MOST_BANDS:,}; select fewer.")
    if left := [name for name in on_plan if name not in flat]:
        warn([f"A GeoTIFF holds only the maps, and not {listed(left)}; other formats keep those."])
    bands = []
    for name, array in flat.items():
        array = array.transpose(..., *PLAN)
        for index in np.ndindex(array.shape[:-2]):
            labels = [str(array[dim].values[at]) for dim, at in zip(array.dims, index, strict=False)]
            title = f"{name} ({', '.join(labels)})" if labels else name
            bands.append((title, array.variable[index].values.astype(np.float64), array.attrs))
    return bands


def _transform(grid: Geometry) -> tuple[float, ...]:
    """From (column, row) to the map, with rows that count from the north, as every GIS expects."""
    x, y = grid.to_world(grid.origin[0], grid.origin[1] + grid.ny * grid.dy)
    cos, sin = np.cos(np.radians(grid.rotation)), np.sin(np.radians(grid.rotation))
    return tuple(map(float, (grid.dx * cos, grid.dy * sin, x, grid.dx * sin, -grid.dy * cos, y)))


def _system(rasterio: Any, crs: object) -> Any:
    if crs is None:
        return None
    try:
        with rasterio.Env():  # Or GDAL prints its own complaint too.
            system = rasterio.crs.CRS.from_user_input(crs)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"crs is {crs!r:.80}; give a known coordinate system, such as 'EPSG:27700'.") from None
    if not system.is_projected and not system.to_wkt().startswith("LOCAL_CS"):
        raise InputError(f"crs is {crs!r:.80}, whose axes are not lengths on a map; give a projected system.")
    return system


def _as_text(name: object) -> str:
    return _NO_XML.sub(" ", str(name))
