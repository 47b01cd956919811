"""The coordinate system of a result, by the CF conventions."""

import xarray as xr

from ..errors import InputError
from ._extras import require


def with_crs(result: xr.Dataset, crs: object) -> xr.Dataset:
    """The result with a coordinate `crs`, which each variable on the grid names as its `grid_mapping`."""
    pyproj = require("pyproj", "crs", "Writing a coordinate system")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"crs is {crs!r:.80}; give a known coordinate system, such as 'EPSG:27700'.") from None
    if system.is_geographic or len(system.axis_info) < 2:
        raise InputError(f"crs is {system.name!r}, whose axes are not lengths on a map; give a projected system.")
    result = result.assign_coords(crs=((), 0, system.to_cf())).copy()
    metres = system.axis_info[0].unit_conversion_factor
    # The x and y of a rotated grid run along its own axes, and are not the map's.
    for axis, name in zip("xy", ("easting", "northing") if "easting" in result.coords else "xy", strict=True):
        if name in result.coords:
            units = "m" if metres == 1 else f"{metres} m"
            result[name].attrs.update(standard_name=f"projection_{axis}_coordinate", units=units)
    for variable in result.data_vars.values():
        if {"x", "y"} & set(variable.dims):
            variable.attrs["grid_mapping"] = "crs"
    return result
