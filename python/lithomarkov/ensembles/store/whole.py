"""Writing and reading a whole store."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from ..._files import PathLike, as_path, note_input
from ..._resources import require_memory
from ...errors import InputError, warn
from ...grids.geometry import MAX_CELLS
from ..codes import LEGEND, aligned, check_codes, has_legend, labels_of, with_legend
from ..placement import check_placed, with_current_grid, with_single_cells
from ..result import DIMS, facies_array, unit_base_array
from .chunks import FACIES, UNIT_BASE, Chunked, Index, Kind, compressed
from .conventions import check_version, restored_attrs, restored_frame, stored_frame
from .formats import Format, format_of
from .georeference import without_georeference
from .lazy import StoredArray, reading
from .partial import describe_unfinished

_LOADED_BYTES = 2**23  # A variable up to this size is read at once.
_PIECE_BYTES = 2**22  # Small realizations are copied together, since each read opens the store.


def write_store(result: xr.Dataset, path: PathLike) -> None:
    """Write a result, or its summary. A result that lies on disk passes through memory piece by piece."""
    framing = format_of(path).FRAMING
    if isinstance(result, xr.Dataset) and "category" in result.coords and "facies" not in result:
        # A summary that was cut to some of its facies keeps its codes, and their legend.
        whole = aligned(result, widen=True)
        write_chunks(
            with_current_grid(whole if whole["category"].size == result["category"].size else result), [], path
        )
        return
    facies_array(result)
    result = with_current_grid(with_single_cells(aligned(result)))
    check_placed(result)
    arrays = {FACIES: facies_array(result)}
    if (bases := unit_base_array(result)) is not None:
        arrays[UNIT_BASE] = bases
    axes = {dim: array[dim].variable for array in arrays.values() for dim in array.dims}
    frame = result.drop_vars([kind.name for kind in arrays]).assign_coords(axes)
    if LEGEND in frame.coords:  # Along `realization` again, where a selection dropped that.
        frame = frame.assign_coords({LEGEND: frame[LEGEND].broadcast_like(frame["realization"]).variable})
    count = result["category"].size
    large = [Chunked(kind, a.shape, a.attrs, _chunks(kind, a.variable, framing, count)) for kind, a in arrays.items()]
    write_chunks(frame, large, path)


def write_chunks(frame: xr.Dataset, large: Sequence[Chunked], path: PathLike, *, within: Path | None = None) -> None:
    """Write a result from its `large` variables in chunks, and the `frame` of all the rest."""
    store = format_of(path)
    try:
        with store.replacing(path, within) as scratch:
            store.write(scratch, *stored_frame(frame, large))
            _check_readable(store, scratch, path)
    except InputError:
        raise
    except (TypeError, ValueError) as cause:
        raise InputError(
            f"Cannot write {path}: {str(cause).rstrip('.')}. A store holds numbers and text; change or drop the rest."
        ) from cause


def _check_readable(store: Format, scratch: Path, path: PathLike) -> None:
    """A store that `read` would refuse must not take the place of a good one."""
    try:
        with reading("it"), store.opened(scratch) as stored:
            labels_of(_frame(stored, _large(stored)))
    except InputError as cause:
        raise InputError(f"{path} was not written, since it would be refused. {cause}") from cause


def _chunks(kind: Kind, variable: xr.Variable, framing: int, categories: int) -> Iterator[tuple[Index, bytes]]:
    step = max(_PIECE_BYTES // (math.prod(variable.shape[1:]) * kind.dtype.itemsize), 1)
    for first in range(0, len(variable), step):
        for realization, cells in enumerate(variable[first : first + step].values, first):
            if kind == FACIES:
                check_codes(cells, categories)
            for index, chunk in compressed(kind, cells, framing):
                yield (realization, *index), chunk


def read_store(path: PathLike) -> xr.Dataset:
    """What `write_store` wrote. Large variables stay on disk, and are read as they are asked for."""
    store, source = format_of(path), as_path(path)
    note_input(source)
    if unfinished := describe_unfinished(source):
        if not source.exists():
            raise InputError(f"Cannot read {path} yet. {unfinished}")
        warn([f"{path} is from an earlier run. {unfinished}"])
    with reading(path), store.opened(source) as stored:
        large = _large(stored)
        result = restored_frame(_frame(stored, large).load())
        count = result["category"].size
        arrays = {kind: StoredArray(source, store.read_part, kind, v.shape, count) for kind, v in large.items()}
    variables = {}
    for kind, variable in large.items():
        values = arrays[kind].read(np.s_[:, :, :, :]) if variable.nbytes <= _LOADED_BYTES else arrays[kind].lazily()
        variables[kind.name] = xr.Variable(kind.dims, values, restored_attrs(variable.attrs))
        result = result.set_coords(
            [name for name in str(variable.attrs.get("coordinates", "")).split() if name in result]
        )
    result = without_georeference(xr.Dataset({**variables, **result.data_vars}, result.coords, result.attrs))
    with reading(path):
        return with_current_grid(result if has_legend(result) else with_legend(result))


def _frame(stored: xr.Dataset, large: Iterable[Kind]) -> xr.Dataset:
    """All but the large variables, checked and decoded, and not yet loaded."""
    names = [kind.name for kind in large]
    _check(stored, names)
    return xr.decode_cf(stored.drop_vars(names), decode_times=False, decode_timedelta=False)


def _large(stored: xr.Dataset) -> dict[Kind, xr.Variable]:
    """The variables that `write_store` cuts into chunks."""
    if "facies" not in stored.variables:
        return {}
    found = {kind: stored.variables.get(kind.name) for kind in (FACIES, UNIT_BASE)}
    return {kind: v for kind, v in found.items() if v is not None and (v.dims, v.dtype) == (kind.dims, kind.dtype)}


def _check(stored: xr.Dataset, large: Sequence[str]) -> None:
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
    size = sum(variable.nbytes for name, variable in stored.variables.items() if name not in large)
    require_memory(size, "Its coordinates and other variables", "Open it with xarray, and select a part.")
