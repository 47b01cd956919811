"""Runs of one facies along the grid's axes."""

import numpy as np
import xarray as xr

from .. import _engine
from .ensemble import AXES, Ensemble, Image, ratio


def run_lengths(result: Image) -> xr.Dataset:
    """The runs of each facies along each axis.

    `runs` (realization, axis, category, length) counts them by their length in cells, and `run_survival` is the share
    that are at least so long. `mean_run` is their mean length as they are seen, in map units. `corrected_run` allows
    for those cut by an edge or an inactive cell: it is the cell size over 1 - t_kk(1), to set beside a chain's.
    """
    ensemble = Ensemble(result)
    length = np.arange(1, max(ensemble.grid.shape) + 1)
    runs = np.zeros((len(ensemble.codes), len(ensemble.axes), ensemble.count, len(length)), np.int64)
    cut_ends = np.zeros(runs.shape[:-1])
    for index, cells in enumerate(ensemble):
        for place, axis in enumerate(ensemble.axes):
            counts = _engine.measures.run_lengths(cells, ensemble.count, AXES[axis])
            runs[index, place, :, : ensemble.size(axis)] = counts.sum(axis=2)
            cut_ends[index, place] = counts.sum(axis=1) @ [0, 1, 2]
    steps = np.array([[ensemble.step(axis)] for axis in ensemble.axes])
    number, covered = runs.sum(axis=-1), runs @ length
    survival = ratio(runs[..., ::-1].cumsum(axis=-1)[..., ::-1], number[..., None])
    corrected = ratio(2 * covered - cut_ends, 2 * number - cut_ends) * steps
    dims = "axis", "category"
    coords = {"length": length, "run_length": (("axis", "length"), steps * length)}
    measures = [
        ensemble.labelled(runs, "runs", "Runs", *dims, "length", **coords),
        ensemble.labelled(survival, "run_survival", "Share of runs at least so long", *dims, "length", **coords),
        ensemble.labelled(ratio(covered, number) * steps, "mean_run", "Mean run length, as seen", *dims),
        ensemble.labelled(corrected, "corrected_run", "Mean run length", *dims),
    ]
    return xr.Dataset({measure.name: measure for measure in measures})
