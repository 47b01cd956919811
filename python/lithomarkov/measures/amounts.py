"""How much there is of each facies."""

import numpy as np
import xarray as xr

from .. import _engine
from ..ensembles.placement import check_placed, with_single_cells
from ..ensembles.result import as_result
from .ensemble import Ensemble, Image, ratio


def proportions(result: Image) -> xr.DataArray:
    """The share of the active cells in each facies (realization, category)."""
    counts = _layer_counts(result).sum("z")
    return _shares(counts, "proportion", "Proportion")


def proportion_curves(result: Image) -> xr.DataArray:
    """The share of each layer's active cells in each facies (realization, z, category); NaN in an empty layer."""
    if "z" not in with_single_cells(as_result(result)).coords:
        check_placed(as_result(result))
    return layer_proportions(result)


def layer_proportions(result: Image) -> xr.DataArray:
    """`proportion_curves`, also of a layer whose elevation is lost."""
    return _shares(_layer_counts(result), "proportion_curve", "Proportion in the layer")


def volumes(result: Image) -> xr.Dataset:
    """The `volume` (realization, category) of each facies, and its percentiles `p10`, `p50` and `p90`.

    P10 is the low case: one realization in ten holds less.
    """
    volume = _layer_counts(result).sum("z") * Ensemble(result).cell_volume
    spread = {f"p{percent}": ("category", np.percentile(volume, percent, axis=0)) for percent in (10, 50, 90)}
    return xr.Dataset({"volume": volume.assign_attrs(long_name="Volume"), **spread})


def _layer_counts(result: Image) -> xr.DataArray:
    ensemble = Ensemble(result)
    counts = [_engine.measures.layer_counts(cells, ensemble.count) for cells in ensemble]
    return ensemble.labelled(counts, "cells", "Cells", "z", "category", z=ensemble.grid.z)


def _shares(counts: xr.DataArray, name: str, title: str) -> xr.DataArray:
    shares = ratio(counts.values, counts.values.sum(axis=-1, keepdims=True))
    return counts.copy(data=shares).rename(name).assign_attrs(long_name=title)
