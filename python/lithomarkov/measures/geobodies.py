"""Connected bodies of each facies (Stien and Kolbjørnsen 2011, Figure 9), and the connectivity function."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .. import _engine
from .._checks import Floats
from ..errors import InputError
from ..labels import Cells
from .ensemble import AXES, Ensemble, Image, Lags, ends, ratio

_MEANS = {"volume": "Mean body volume", "surface": "Mean body surface", "volume_over_surface": "Volume over surface"}


def bodies(result: Image, *, neighbours: int = 6) -> xr.Dataset:
    """Statistics of the connected bodies (realization, category), some also by axis.

    `bodies` is their number. `body_volume`, `body_surface`, `body_volume_over_surface` and `body_extent` are means over
    the bodies. `largest_body` is the share of the facies in its largest body, and `spanning` the share in bodies that
    reach both ends of an axis. Cells touch by a face (6 `neighbours`), also an edge (18), or also a corner (26).
    """
    ensemble = Ensemble(result)
    found = [_statistics(ensemble, cells, neighbours) for cells in ensemble]
    titles = {
        "bodies": "Number of bodies",
        **{f"body_{name}": title for name, title in _MEANS.items()},
        "largest_body": "Share in the largest body",
        "body_extent": "Mean body extent",
        "spanning": "Share in spanning bodies",
    }
    measures = {}
    for name, title in titles.items():
        values = np.array([one[name] for one in found])
        measures[name] = ensemble.labelled(values, name, title, *("axis", "category")[3 - values.ndim :])
    return xr.Dataset(measures)


def body_table(result: Image, *, realization: int = 0, neighbours: int = 6) -> pd.DataFrame:
    """A row for each body of one realization, indexed by its number in `body_labels`."""
    ensemble = Ensemble(result)
    codes, columns = _describe(ensemble, *labelled_bodies(ensemble.cells(realization), ensemble.count, neighbours))
    index = pd.RangeIndex(1, len(codes) + 1, name="body")
    labels: pd.Index[Any] = pd.Index(ensemble.facies)
    return pd.DataFrame({"facies": pd.Categorical.from_codes(codes, labels), **columns}, index)


def body_labels(result: Image, *, realization: int = 0, neighbours: int = 6) -> xr.DataArray:
    """The number of each cell's body (z, y, x), from 1, with 0 in inactive cells."""
    ensemble = Ensemble(result)
    labels, _ = labelled_bodies(ensemble.cells(realization), ensemble.count, neighbours)
    return xr.DataArray(labels, ensemble.codes[realization].coords, ("z", "y", "x"), "body")


def connectivity(result: Image, *, lags: Lags = None, neighbours: int = 6) -> xr.DataArray:
    """The probability that two cells of a facies, a lag apart, lie in one body (realization, axis, lag, category)."""
    ensemble = Ensemble(result)
    by_axis = ensemble.lags(lags)
    values = []
    for cells in ensemble:
        labels, _ = labelled_bodies(cells, ensemble.count, neighbours)
        counts = [
            _engine.measures.connected_pairs(cells, labels, ensemble.count, AXES[axis], steps)
            for axis, steps in by_axis.items()
        ]
        values.append([ratio(pairs[:, 1], pairs[:, 0]) for pairs in counts])
    return ensemble.by_lag(values, by_axis, "connectivity", "Connectivity", "category")


def labelled_bodies(cells: Cells, count: int, neighbours: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    if not isinstance(neighbours, int | np.integer) or neighbours not in (6, 18, 26):
        raise InputError(
            f"neighbours is {neighbours!r}; give 6 (faces), 18 (and edges) or 26 (and corners), also in 2-D."
        )
    return _engine.measures.label_bodies(cells, count, neighbours)


def _describe(
    ensemble: Ensemble, labels: NDArray[np.uint32], table: NDArray[np.uint32]
) -> tuple[NDArray[np.intp], dict[str, NDArray[np.generic]]]:
    """The facies of each body, and its measures."""
    cells = table[:, 1].astype(np.int64)
    inner_faces, first, last = np.split(table[:, 2:].astype(np.int64), 3, axis=1)
    volume = cells * ensemble.cell_volume
    # The flat sides of a map or a section are no surface: they would hide the outline.
    faces = {axis: 2 * (cells - inner_faces[:, AXES[axis]]) for axis in ensemble.axes}
    surface = np.sum([count * ensemble.cell_volume / ensemble.step(axis) for axis, count in faces.items()], axis=0)
    columns = {"cells": cells, "volume": volume, "surface": surface, "volume_over_surface": volume / surface}
    active = labels > 0
    for axis in ensemble.axes:
        along = AXES[axis]
        at_start, at_end = (np.take_along_axis(labels, end, along) for end in ends(active, axis))
        columns[f"extent_{axis}"] = (last[:, along] - first[:, along] + 1) * ensemble.step(axis)
        columns[f"spans_{axis}"] = np.isin(np.arange(1, len(table) + 1), np.intersect1d(at_start, at_end))
    return table[:, 0].astype(np.intp), columns


def _statistics(ensemble: Ensemble, cells: Cells, neighbours: int) -> dict[str, NDArray[np.generic]]:
    codes, columns = _describe(ensemble, *labelled_bodies(cells, ensemble.count, neighbours))

    def total(values: NDArray[np.generic]) -> Floats:
        return np.bincount(codes, values.astype(np.float64), ensemble.count).astype(np.float64)

    number, size = np.bincount(codes, minlength=ensemble.count), total(columns["cells"])
    largest = np.zeros(ensemble.count, np.int64)
    np.maximum.at(largest, codes, columns["cells"])
    spanning = [total(np.where(columns[f"spans_{axis}"], columns["cells"], 0)) for axis in ensemble.axes]
    return {
        "bodies": number,
        **{f"body_{name}": ratio(total(columns[name]), number) for name in _MEANS},
        "largest_body": ratio(largest, size),
        "body_extent": ratio([total(columns[f"extent_{axis}"]) for axis in ensemble.axes], number),
        "spanning": ratio(spanning, size),
    }
