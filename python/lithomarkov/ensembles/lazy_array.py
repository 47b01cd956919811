"""The base of arrays whose values are made only when they are asked for."""

from typing import Any

import xarray as xr
from xarray.core import indexing


class LazyArray(xr.backends.BackendArray):
    def lazily(self) -> Any:
        """Wrapped as xarray wraps the variables of a file that it opens."""
        array: Any = indexing.LazilyIndexedArray(self)
        return indexing.MemoryCachedArray(indexing.CopyOnWriteArray(array))  # type: ignore[no-untyped-call]
