"""Transiograms and indicator variograms along the grid's axes, and their distance from a target's."""

import numpy as np
import xarray as xr

from .. import _engine
from .._checks import Floats
from .ensemble import AXES, Ensemble, Image, Lags, ratio


def transiograms(result: Image, *, lags: Lags = None) -> xr.DataArray:
    """The probability of facies `to`, a lag further along a rising axis (realization, axis, lag, category, to).

    `lags` are in cells: a list, or a number for 1 up to it. The coordinate `distance` has them in map units.
    """
    return transiograms_from(pair_counts(result, lags))


def variograms(result: Image, *, lags: Lags = None) -> xr.DataArray:
    """Half the share of pairs with one cell in a facies and one outside it (realization, axis, lag, category)."""
    return variograms_from(pair_counts(result, lags))


def pair_counts(result: Image, lags: Lags) -> xr.DataArray:
    ensemble = Ensemble(result)
    by_axis = ensemble.lags(lags)
    offsets = [np.outer(steps, np.eye(3)[AXES[axis]]).astype(int).tolist() for axis, steps in by_axis.items()]
    counts: list[list[Floats]] = [
        [_engine.succession.grid_pairs(cells, ensemble.count, along).astype(np.float64) for along in offsets]
        for cells in ensemble
    ]
    return ensemble.by_lag(counts, by_axis, "pairs", "Pairs", "category", "to")


def transiograms_from(pairs: xr.DataArray) -> xr.DataArray:
    """From counts or joint probabilities whose last dimensions are `category` and `to`."""
    shares = ratio(pairs.values, pairs.values.sum(axis=-1, keepdims=True))
    return pairs.copy(data=shares).rename("transiogram").assign_attrs(long_name="Transition probability")


def variograms_from(pairs: xr.DataArray) -> xr.DataArray:
    counts = pairs.values
    unlike = counts.sum(axis=-1) + counts.sum(axis=-2) - 2 * np.einsum("...kk->...k", counts)
    halves = ratio(unlike, 2 * counts.sum(axis=(-2, -1))[..., None])
    return (
        pairs.isel(to=0, drop=True).copy(data=halves).rename("variogram").assign_attrs(long_name="Indicator variogram")
    )
