"""Whether points and wells are connected through given facies."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from .._checks import floats
from ..errors import InputError, listed, warn
from ..grids.grid import Grid
from ..grids.hard_data import pieces_in_cells
from ..labels import MISSING, Label, codes_of
from ..wells import Wells
from .ensemble import Ensemble, Image
from .geobodies import labelled_bodies

Through = Label | Iterable[Label]
Place = str | ArrayLike


def connection_probability(
    result: Image, first: Place, second: Place, *, through: Through, wells: Wells | None = None, neighbours: int = 6
) -> float:
    """The share of realizations in which a path through the facies `through` joins two places.

    A place is a point (x, y, z) in map coordinates, several points, or the name of one of `wells`, which stands for
    all its logged cells.
    """
    return float(connections(result, first, second, through=through, wells=wells, neighbours=neighbours).mean())


def connections(
    result: Image, first: Place, second: Place, *, through: Through, wells: Wells | None, neighbours: int
) -> xr.DataArray:
    ensemble = Ensemble(result)
    places = [_cells_at(place, ensemble.placed_grid(), wells) for place in (first, second)]
    joined = [pairs[0, 1] for pairs in _joined(ensemble, places, through, neighbours)]
    return ensemble.labelled(joined, "connected", "Connected")


def well_connections(result: Image, wells: Wells, *, through: Through, neighbours: int = 6) -> pd.DataFrame:
    """`connection_probability` for every pair of wells. On the diagonal, that of meeting the facies."""
    ensemble = Ensemble(result)
    places = _well_cells(wells, ensemble.placed_grid())
    if outside := [name for name in wells.names if name not in places]:
        warn([f"{len(outside)} wells miss the active grid, and have no probabilities ({listed(outside, 4)})."])
    total = sum(_joined(ensemble, list(places.values()), through, neighbours), np.zeros((len(places),) * 2))
    table = pd.DataFrame(total / len(ensemble.codes), list(places), list(places))
    return table.reindex(index=wells.names, columns=wells.names)


def _joined(
    ensemble: Ensemble, places: Sequence[NDArray[np.intp]], through: Through, neighbours: int
) -> Iterator[NDArray[np.bool_]]:
    """For each realization, which pairs of places touch one body."""
    labels = through if isinstance(through, Iterable) and not isinstance(through, str) else [through]
    codes = codes_of(labels, ensemble.facies, "through")
    if not codes:
        raise InputError(f"through is empty; give one or more of {listed(ensemble.facies, 16)}.")
    is_open = np.full(MISSING + 1, MISSING, np.uint8)
    is_open[codes] = 0
    owner = np.repeat(np.arange(len(places)), [len(place) for place in places])
    where = np.concatenate([np.empty(0, np.intp), *places])
    for cells in ensemble:
        numbers, table = labelled_bodies(is_open[cells], 1, neighbours)
        body = numbers.ravel()[where]
        touches = sparse.csr_array(((body > 0).astype(np.float64), (owner, body)), (len(places), len(table) + 1))
        yield (touches @ touches.T).toarray() > 0


def _well_cells(wells: Wells | None, grid: Grid) -> dict[str, NDArray[np.intp]]:
    if not isinstance(wells, Wells):
        raise InputError(f"wells is a {type(wells).__name__}; to name wells, give what read_wells returned.")
    pieces = pieces_in_cells(wells.intervals.assign(code=wells.codes), grid)
    return {str(name): part.to_numpy() for name, part in pieces.groupby("well", sort=False).cell}


def _cells_at(place: Place, grid: Grid, wells: Wells | None) -> NDArray[np.intp]:
    if isinstance(place, str):
        found = _well_cells(wells.select(place) if isinstance(wells, Wells) else wells, grid)
        if not found:
            raise InputError(f"The well {place!r} misses the active grid; choose another, or a larger grid.")
        return found[place]
    points = np.atleast_2d(floats(place, "A point"))
    if points.ndim != 2 or points.shape[1] != 3 or not len(points):
        raise InputError(f"A place is {place!r}; give a point (x, y, z), a list of them, or the name of a well.")
    row, column = grid.column_of(points[:, 0], points[:, 1])
    layer = grid.layer_of(points[:, 2])
    inside = (row >= 0) & (layer >= 0) & (True if grid.active is None else grid.active[layer, row, column])
    if not inside.all():
        raise InputError(
            f"The point {points[~inside][0].tolist()} is outside the active grid; give map coordinates and z."
        )
    return np.asarray(np.ravel_multi_index((layer, row, column), grid.shape))
