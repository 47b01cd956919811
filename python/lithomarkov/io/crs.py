"""The coordinate system of a result and its unit of length, by the CF conventions."""

import xarray as xr

from .._checks import one_of
from .projection import map_system

_UNITS = {"m": "m", "cm": "cm", "mm": "mm", "km": "km", "ft": "ft", "us-ft": "US_survey_foot"}  # As UDUNITS has them.
_LENGTHS = ("x", "y", "z", "easting", "northing")


def length_units(unit: str) -> str:
    return _UNITS[one_of(unit, "length_unit", _UNITS)]


def with_length_unit(result: xr.Dataset, unit: str) -> xr.Dataset:
    units, result = length_units(unit), result.copy()
    for name in _LENGTHS:
        if name in result.coords:
            result[name].attrs["units"] = units
    return result


def with_crs(result: xr.Dataset, crs: object) -> xr.Dataset:
    """The result with a coordinate `crs`, which each variable on the grid names as its `grid_mapping`."""
    system = map_system(crs)
    result = result.assign_coords(crs=((), 0, system.to_cf())).copy()
    # A compound system has a third axis, whose unit may differ.
    plan, height = (_units(system.axis_info[axis].unit_conversion_factor) for axis in (0, -1))
    for name in _LENGTHS:
        if name in result.coords:
            result[name].attrs["units"] = result[name].attrs.get("units", height) if name == "z" else plan
    # The x and y of a rotated grid run along its own axes, and are not the map's.
    for axis, name in zip("xy", ("easting", "northing") if "easting" in result.coords else "xy", strict=True):
        if name in result.coords:
            result[name].attrs["standard_name"] = f"projection_{axis}_coordinate"
    for variable in result.data_vars.values():
        if {"x", "y"} & set(variable.dims):
            variable.attrs["grid_mapping"] = "crs"
    return result


def _units(metres: float) -> str:
    return "m" if metres == 1 else f"{metres} m"
