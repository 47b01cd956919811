"""One run of MPASIM."""

from collections.abc import Callable, Mapping
from typing import Any

import xarray as xr

from ..._resources import require_memory
from ...ensembles.result import make_result
from ...grids.grid import Grid
from ...io.histograms import read_histogram, write_histogram
from ...labels import Cells
from ...models import PatternAnnealing
from .inputs import read_data, read_grids
from .outputs import write_debug, write_realizations
from .parameters import Parameters


def run(
    given: Parameters,
    options: Mapping[str, Any],
    *,
    histogram: str | None,
    threads: int | None,
    show: Callable[[object], object],
) -> None:
    """Write the files that `given` names, and the target's `histogram`. `show` gets the model before it is run."""
    grid = _grid(given.shape)
    require_memory(2 * grid.size, f"A field of {grid.size:,} cells", "Give a smaller size in the parameter file.")
    model = PatternAnnealing(_target(given), window=given.window, facies=given.codes, **options)
    show(model)
    data = None if given.data is None else read_data(given.data, given.shape, given.data_columns, given.codes)
    settings: dict[str, Any] = {"n": given.realizations, "rng": given.seed, "threads": threads}
    if given.start is None:
        result = model.simulate(grid, data, **settings)
    else:
        start = _result(read_grids(given.start, given.shape, 1, given.codes), given)
        result = model.post_process(start, data, frozen=given.frozen, **settings)
    write_realizations(result, given.output)
    write_debug(result, given.debug)
    if histogram is not None:
        write_histogram(model.histogram, histogram)


def _target(given: Parameters) -> xr.Dataset | dict[int, float]:
    if given.image_shape is None:
        return read_histogram(given.source, columns=given.source_columns)
    return _result(read_grids(given.source, given.image_shape, given.source_columns[0], given.codes), given)


def _result(cells: Cells, given: Parameters) -> xr.Dataset:
    return make_result(cells, _grid(cells.shape[1:]), given.codes)


def _grid(shape: tuple[int, ...]) -> Grid:
    return Grid(nx=shape[2], ny=shape[1], nz=shape[0])
