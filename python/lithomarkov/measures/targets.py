"""What realizations should reproduce: the statistics of a model, of chains or of an image."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from .._checks import Floats, one_of
from ..chains import Chain, ContinuousChain
from ..chains.difference import mean_absolute
from ..ensembles.result import make_result
from ..errors import InputError, listed
from ..labels import Label, codes_of
from ..models import Model
from .ensemble import AXES, Ensemble, Image, Lags, ratio
from .two_point import pair_counts, transiograms_from, variograms_from

Chains = Mapping[str, Chain | ContinuousChain]
Target = Model | Chains | Image
_MADIFF_LAGS = 50


def madiff(result: Image, target: Target, *, lags: Lags = None) -> xr.DataArray:
    """The mean absolute difference from a target's transiograms (realization, axis, category, to).

    This is Eq. 5 of Purkis et al. (2012). `target` is a model, a mapping from "x", "y" and "z" to chains, or an image.
    The default lags are the paper's 1 to 50 cells, as far as half of each axis. NaN marks an absent facies, or an axis
    for which the target has no chain.
    """
    ensemble = Ensemble(result)
    if lags is None:
        reach = [min(max(ensemble.size(axis) // 2, 1), _MADIFF_LAGS) for axis in ensemble.axes]
        pairs = pair_counts(result, max(reach))
        pairs = pairs.where(pairs["lag"] <= xr.DataArray(reach, dims="axis"))
    else:
        pairs = pair_counts(result, lags)
    expected = expectation(target, ensemble, pairs["lag"].values.tolist())
    if "transiogram" not in expected:
        raise InputError(
            f"This {type(target).__name__} has no chain along {listed(ensemble.axes)}; "
            "give chains by axis, or the training image."
        )
    gaps = mean_gap(transiograms_from(pairs), expected["transiogram"], "lag")
    return gaps.rename("madiff").assign_attrs(long_name="MADiff")


def mean_gap(measured: xr.DataArray, expected: xr.DataArray, dim: str) -> xr.DataArray:
    """The mean absolute difference along `dim`, over the places where both are known."""
    return (measured - expected.reset_coords(drop=True).mean("realization")).reduce(mean_absolute, dim)


def expectation(target: Target, ensemble: Ensemble, lags: list[int]) -> xr.Dataset:
    """A target's proportions and two-point measures, as those of one realization on the ensemble's cells.

    It lacks the variables of which the target says nothing.
    """
    if isinstance(target, Model):
        return _of_chains(*target.target_statistics(ensemble.grid), target.facies, ensemble, lags)
    if isinstance(target, Mapping) and not isinstance(target, xr.Dataset):
        for axis, chain in target.items():
            one_of(axis, "The axis of a chain", AXES)
            if not isinstance(chain, Chain | ContinuousChain):
                raise InputError(f"The target along {axis} is a {type(chain).__name__}; give a chain.")
        if not target:
            raise InputError("The target is empty; give a chain for at least one of 'x', 'y' and 'z'.")
        first = target.get("z") or next(iter(target.values()))
        return _of_chains(first.proportions, target, first.facies, ensemble, lags)
    return _of_image(Ensemble(target), ensemble, lags)


def _of_chains(
    shares: Floats | None, chains: Chains, facies: Sequence[Label], ensemble: Ensemble, lags: list[int]
) -> xr.Dataset:
    joint = np.full((len(ensemble.axes), len(lags) + 1, len(facies), len(facies)), np.nan)
    for axis, part in zip(ensemble.axes, joint, strict=True):
        if chain := chains.get(axis):
            order = codes_of(facies, chain.facies, f"The chain along {axis}")
            curves = chain.proportions[:, None] * chain.transiogram(np.array([1, *lags]) * ensemble.step(axis))
            part[:] = curves[:, order][:, :, order]
    return _dataset(shares, joint, facies, ensemble, lags)


def _of_image(image: Ensemble, ensemble: Ensemble, lags: list[int]) -> xr.Dataset:
    """The lags are matched by distance. An image of unit cells has no scale, and is read cell for cell."""
    joint = np.full((len(ensemble.axes), len(lags) + 1, image.count, image.count), np.nan)
    own = {}
    for axis in set(ensemble.axes) & set(image.axes):
        steps = np.array([1, *lags]) * (1 if is_unscaled(image) else ensemble.step(axis) / image.step(axis))
        fits = np.isclose(steps, steps.round()) & (steps < image.size(axis))
        own[axis] = np.where(fits, steps.round(), 0).astype(int)
    if wanted := {lag for steps in own.values() for lag in steps.tolist() if lag}:
        pairs = pair_counts(image.result, wanted).sum("realization")
        for axis, steps in own.items():
            joint[ensemble.axes.index(axis)] = pairs.sel(axis=axis).reindex(lag=steps).values
    return _dataset(None, joint, image.facies, ensemble, lags)


def is_unscaled(image: Ensemble) -> bool:
    return image.grid.spacing == (1, 1, 1)


def _dataset(
    shares: Floats | None, joint: Floats, facies: Sequence[Label], ensemble: Ensemble, lags: list[int]
) -> xr.Dataset:
    """`joint` (axis, lag, K, K) holds the pairs at one cell and then at `lags`, by the target's own `facies`."""
    names, wanted = [str(label) for label in facies], [str(label) for label in ensemble.facies]
    if not set(names) & set(wanted):
        raise InputError(
            f"The target's facies are {listed(facies)}, and the result's {listed(ensemble.facies)}; "
            "give a target with the result's labels."
        )
    one = Ensemble(make_result(np.zeros((1, *ensemble.grid.shape), np.uint8), ensemble.grid, names))
    found = {}
    if shares is not None:
        found["proportion"] = one.labelled([shares], "proportion", "Proportion", "category")
    if np.isfinite(joint).any():
        pairs = one.by_lag([list(joint[:, 1:])], dict.fromkeys(one.axes, lags), "pairs", "Pairs", "category", "to")
        cells = joint[:, 0].sum(axis=-1)
        lengths = ratio(cells, cells - np.einsum("akk->ak", joint[:, 0])) * [[one.step(axis)] for axis in one.axes]
        found["transiogram"], found["variogram"] = transiograms_from(pairs), variograms_from(pairs)
        found["corrected_run"] = one.labelled([lengths], "corrected_run", "Mean run length", "axis", "category")
    expected = xr.Dataset(found)
    dims = [dim for dim in ("category", "to") if dim in expected.dims]
    category = np.atleast_1d(ensemble.result["category"].values)
    return expected.reindex(dict.fromkeys(dims, wanted)).assign_coords(dict.fromkeys(dims, category))
