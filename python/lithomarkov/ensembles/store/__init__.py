"""Ensembles on disk, as NetCDF or Zarr: written whole or a realization at a time, and read piece by piece."""

from .formats import SUFFIXES
from .whole import read_store, write_store

__all__ = ["SUFFIXES", "read_store", "write_store"]
