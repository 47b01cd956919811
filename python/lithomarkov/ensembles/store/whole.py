"""Writing and reading a whole store."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..._files import PathLike, as_path
from ..._resources import require_memory
from ...errors import InputError, warn
from ...grids.geometry import MAX_CELLS
from ..result import DIMS, facies_array
from .chunks import ChunkedCodes, Index, compressed
from .conventions import check_version, restored_attrs, restored_frame, stored_frame
from .formats import format_of
from .lazy import StoredCodes, reading
from .partial import describe_unfinished

_LOADED_CELLS = 2**23  # An ensemble up to this size is read at once.


def write_store(result: xr.Dataset, path: PathLike) -> None:
    """Write a result, or its summary. A result that lies on disk passes through memory piece by piece."""
    framing = format_of(path).FRAMING
    if isinstance(result, xr.Dataset) and "category" in result.coords and "facies" not in result:
        _write(path, stored_frame(result, None)[0], None, None)
        return
    facies = facies_array(result)
    frame = result.drop_vars("facies").assign_coords({dim: facies[dim].variable for dim in DIMS})
    write_chunks(frame, _chunks(facies.variable, framing), path, attrs=facies.attrs)


def write_chunks(
    frame: xr.Dataset,
    chunks: Iterable[tuple[Index, bytes | Path]],
    path: PathLike,
    *,
    attrs: Mapping[str, Any] = {},
    within: Path | None = None,
) -> None:
    """Write a result from all but its codes, and the chunks and attributes of those."""
    stored, stored_attrs = stored_frame(frame, attrs)
    _write(path, stored, ChunkedCodes(tuple(frame.sizes[dim] for dim in DIMS), stored_attrs, chunks), within)


def _write(path: PathLike, stored: xr.Dataset, codes: ChunkedCodes | None, within: Path | None) -> None:
    try:
        format_of(path).write(path, stored, codes, within)
    except InputError:
        raise
    except (TypeError, ValueError) as cause:
        raise InputError(
            f"Cannot write {path}: {str(cause).rstrip('.')}. A store holds numbers and text; change or drop the rest."
        ) from cause


def _chunks(facies: xr.Variable, framing: int) -> Iterator[tuple[Index, bytes]]:
    step = max(_LOADED_CELLS // math.prod(facies.shape[1:]), 1)
    for first in range(0, len(facies), step):
        for realization, cells in enumerate(facies[first : first + step].values, first):
            for index, chunk in compressed(cells, framing):
                yield (realization, *index), chunk


def read_store(path: PathLike) -> xr.Dataset:
    """What `write_store` wrote. Large codes stay on disk, and are read as they are asked for."""
    kind, source = format_of(path), as_path(path)
    if unfinished := describe_unfinished(source):
        if not source.exists():
            raise InputError(f"Cannot read {path} yet. {unfinished}")
        warn([f"{path} is from an earlier run. {unfinished}"])
    with reading(path), kind.opened(source) as stored:
        _check(stored)
        facies = stored.variables.get("facies")
        frame = xr.decode_cf(stored.drop_vars("facies", errors="ignore"), decode_times=False, decode_timedelta=False)
        result = restored_frame(frame.load())
        if facies is None:
            return result
        codes = StoredCodes(source, kind.read_codes, facies.shape, result["category"].size)
        auxiliary = [name for name in str(facies.attrs.get("coordinates", "")).split() if name in result]
    cells = codes.read(np.s_[:, :, :, :]) if facies.size <= _LOADED_CELLS else codes.lazily()
    result = result.set_coords(auxiliary)
    variables = {"facies": xr.Variable(DIMS, cells, restored_attrs(facies.attrs)), **result.data_vars}
    return xr.Dataset(variables, result.coords, result.attrs)


def _check(stored: xr.Dataset) -> None:
    """Refuse from the header alone, before anything is allocated."""
    check_version(stored.attrs)
    if "category" not in stored.variables:
        raise InputError("It has no variable `category`, so it is no ensemble; give what `write` or `simulate` wrote.")
    if (facies := stored.variables.get("facies")) is not None:
        if facies.dims != DIMS or facies.dtype != np.uint8 or not facies.size:
            raise InputError(
                f"Its `facies` holds {facies.dtype} along {dict(facies.sizes)}, and must hold uint8 along {DIMS}; "
                "write it with lithomarkov.write."
            )
        if (cells := math.prod(facies.shape[1:])) > MAX_CELLS:
            raise InputError(f"It claims {cells:,} cells in a realization; the limit is {MAX_CELLS:,}. Check the file.")
    size = sum(variable.nbytes for name, variable in stored.variables.items() if name != "facies")
    require_memory(size, "Its coordinates and other variables", "Open it with xarray, and select a part.")
