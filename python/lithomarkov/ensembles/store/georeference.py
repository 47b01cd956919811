"""What GIS programs need to place a store's cells, which is derived on writing and dropped on reading."""

import math
from contextlib import suppress
from typing import Any

import xarray as xr

from ...errors import InputError
from ..placement import plan_grid

MAPPING = "crs"
_TRANSFORM = "GeoTransform"
_LOCAL = {"spatial_ref": 'LOCAL_CS["Unknown"]'}  # GDAL reads a transform only beside some coordinate system.
_ASSUMED = {"units": "m", "comment": "The unit of length was not given, and is assumed."}


def georeferenced(frame: xr.Dataset) -> xr.Dataset:
    """The frame with units on its lengths, and with GDAL's affine transform where x and y cannot give that."""
    frame = frame.copy()
    for name in ("x", "y", "z", "easting", "northing"):
        if name in frame.coords and not {"units", "comment"} & set(frame[name].attrs):
            frame[name].attrs.update(_ASSUMED)
    if MAPPING in frame.coords:
        frame[MAPPING].attrs.pop(_TRANSFORM, None)
    if (transform := _transform(frame)) and MAPPING not in frame.data_vars:
        frame = frame if MAPPING in frame.coords else frame.assign_coords({MAPPING: ((), 0, _LOCAL)})
        frame[MAPPING].attrs[_TRANSFORM] = transform
        for axis in "xy":  # GDAL takes an axis that is so marked for the map's own, and then ignores the transform.
            frame[axis].attrs.pop("axis", None)
        for variable in frame.data_vars.values():
            if {"x", "y"} <= set(variable.dims):
                variable.attrs.update(mapping_attrs(frame))
    return frame


def mapping_attrs(frame: xr.Dataset) -> dict[str, Any]:
    return {"grid_mapping": MAPPING} if MAPPING in frame.coords and _TRANSFORM in frame[MAPPING].attrs else {}


def without_georeference(result: xr.Dataset) -> xr.Dataset:
    result = result.copy()
    for variable in result.variables.values():
        if variable.attrs.get("comment") == _ASSUMED["comment"]:
            variable.attrs = {name: value for name, value in variable.attrs.items() if name not in _ASSUMED}
    if MAPPING not in result.variables or result[MAPPING].attrs.pop(_TRANSFORM, None) is None:
        return result
    for axis in {"x", "y"} & set(result.coords):
        result[axis].attrs["axis"] = axis.upper()
    if result[MAPPING].attrs.keys() != _LOCAL.keys():
        return result
    for array in result.data_vars.values():
        array.attrs.pop("grid_mapping", None)
    return result.drop_vars(MAPPING)


def _transform(frame: xr.Dataset) -> str | None:
    if all(axis in frame.coords and axis in frame.dims for axis in "xy"):
        with suppress(InputError):  # An uneven selection is no raster.
            grid = plan_grid(frame)
            if grid.rotation or 1 in (grid.nx, grid.ny):
                x0, y0, _ = grid.origin
                cos, sin = math.cos(math.radians(grid.rotation)), math.sin(math.radians(grid.rotation))
                terms = x0, grid.dx * cos, -grid.dy * sin, y0, grid.dx * sin, grid.dy * cos
                return " ".join(repr(float(term)) for term in terms)
    return None
