"""Reading rasters of elevations."""

from .read import SUFFIXES, read_surface

__all__ = ["SUFFIXES", "read_surface"]
