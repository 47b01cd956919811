"""What a store holds beyond the result in memory: the attributes of the CF conventions, and a format version."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...labels import Label
from ..codes import LEGEND, flag_meanings
from ..result import FORMAT_VERSION, labels_of
from .chunks import FACIES, Chunked
from .georeference import georeferenced, mapping_attrs
from .inventory import INVENTORY

_CONVENTIONS = "CF-1.11"
_DERIVED = ("flag_values", "flag_meanings", "valid_range", "coordinates", "_FillValue", "missing_value")


def stored_frame(frame: xr.Dataset, large: Sequence[Chunked]) -> tuple[xr.Dataset, list[Chunked]]:
    """A result as it is stored: all but its `large` variables, and those."""
    stored = georeferenced(frame.drop_encoding()).assign_attrs(Conventions=_CONVENTIONS, format_version=FORMAT_VERSION)
    stored.attrs.pop(INVENTORY, None)
    for name in stored.coords:
        stored[name].encoding["_FillValue"] = None  # CF allows no missing coordinates.
    described, auxiliary = [], set()
    for variable in large:
        attrs = {
            **variable.attrs,
            **mapping_attrs(stored),
            **(_flags(labels_of(frame)) if variable.kind == FACIES else {}),
        }
        attrs.pop("valid_range", None)
        dims = set(variable.kind.dims)
        own = [
            str(name) for name, coord in stored.coords.items() if name not in stored.dims and set(coord.dims) <= dims
        ]
        if own:
            attrs["coordinates"] = " ".join(own)
        auxiliary.update(own)
        described.append(replace(variable, attrs=attrs))
    return stored.reset_coords(auxiliary), described


def _flags(labels: Sequence[Label]) -> dict[str, Any]:
    """Inactive cells are those with no flag. `_FillValue` would make xarray read the codes as floats, and
    `valid_range` makes GDAL read those cells as 0."""
    return {
        "flag_values": np.arange(len(labels), dtype=np.uint8),
        "flag_meanings": " ".join(flag_meanings(labels)),
    }


def check_version(attrs: Mapping[str, Any]) -> None:
    version = attrs.get("format_version", FORMAT_VERSION)
    if not np.array_equal(version, FORMAT_VERSION):
        raise InputError(
            f"It has format version {version}, and this release reads {FORMAT_VERSION}; upgrade lithomarkov."
        )


def restored_frame(stored: xr.Dataset) -> xr.Dataset:
    """The inverse of `stored_frame`, with the types that a new result has."""
    frame = stored.drop_encoding()
    frame.attrs = {
        name: _restored(value) for name, value in stored.attrs.items() if name not in ("Conventions", INVENTORY)
    }
    for name in ("category", "unit"):
        if name in frame.coords and (names := frame[name]).dtype.kind in "OT":
            frame = frame.assign_coords({name: (names.dims, np.array(names.values.tolist()), names.attrs)})
    if LEGEND in frame.variables:
        frame = frame.assign_coords({LEGEND: frame[LEGEND].variable.astype(object)})
    return frame


def restored_attrs(facies_attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _restored(value) for name, value in facies_attrs.items() if name not in _DERIVED}


def _restored(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(item, int | float) for item in value):
        return np.array(value)
    return value.item() if isinstance(value, np.generic) else value
