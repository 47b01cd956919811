"""What an ensemble says about each cell."""

from typing import Any

import numpy as np
import xarray as xr

from ..labels import MISSING
from .codes import LEGEND, check_codes, with_legend
from .placement import with_current_grid
from .result import DIMS, UNIT_DIMS, facies_array, unit_base_array


def summarize(result: xr.Dataset) -> xr.Dataset:
    """The `probability` of each category, the code of the `most_likely` one, and the `entropy` in bits.

    Inactive cells hold NaN, and `MISSING` in `most_likely`. Realizations are read one at a time.
    A result with strata also gives `unit_base_mean` and `unit_base_std`, on (unit, y, x).
    """
    facies = facies_array(result)
    probability = np.zeros((result["category"].size, *facies.shape[1:]), np.float32)
    for realization in facies:
        cells = realization.values
        check_codes(cells, len(probability))
        for code, count in enumerate(probability):
            count += cells == code
    total = probability.sum(axis=0)
    most_likely = np.where(total > 0, probability.argmax(axis=0), MISSING).astype(np.uint8)
    probability /= np.where(total > 0, total, np.nan)
    entropy = np.zeros_like(total)
    for share in probability:
        entropy -= share * np.log2(np.where(share > 0, share, 1))
    space = DIMS[1:]
    variables: dict[str, Any] = {
        "probability": (("category", *space), probability),
        "most_likely": (space, most_likely),
        "entropy": (space, entropy, {"units": "bit"}),
    }
    coords = {name: coord.variable for name, coord in facies.coords.items() if "realization" not in (name, *coord.dims)}
    coords.pop(LEGEND, None)
    if (bases := unit_base_array(result)) is not None:
        variables |= _moments(bases)
        coords["unit"] = bases["unit"].variable
    attrs = result.attrs | {"realizations": len(facies)}
    summary = xr.Dataset(variables, coords | {"category": np.atleast_1d(result["category"].values)}, attrs)
    return with_current_grid(with_legend(summary))


def _moments(bases: xr.DataArray) -> dict[str, Any]:
    """Welford's update, which keeps the digits of a small spread about a large elevation."""
    mean, squares = np.zeros((2, *bases.shape[1:]))
    for count, realization in enumerate(bases.variable, 1):
        deviation = realization.values - mean
        mean += deviation / count
        squares += deviation**2 * (count - 1) / count
    return {"unit_base_mean": (UNIT_DIMS[1:], mean), "unit_base_std": (UNIT_DIMS[1:], np.sqrt(squares / len(bases)))}
