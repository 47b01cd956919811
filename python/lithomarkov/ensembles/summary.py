"""What an ensemble says about each cell."""

import numpy as np
import xarray as xr

from ..labels import MISSING
from .result import DIMS, facies_array


def summarize(result: xr.Dataset) -> xr.Dataset:
    """The `probability` of each category, the code of the `most_likely` one, and the `entropy` in bits.

    Inactive cells hold NaN, and `MISSING` in `most_likely`. Realizations are read one at a time.
    """
    facies = facies_array(result)
    probability = np.zeros((result["category"].size, *facies.shape[1:]), np.float32)
    for realization in facies:
        cells = realization.values
        for code, count in enumerate(probability):
            count += cells == code
    total = probability.sum(axis=0)
    most_likely = np.where(total > 0, probability.argmax(axis=0), MISSING).astype(np.uint8)
    probability /= np.where(total > 0, total, np.nan)
    entropy = np.zeros_like(total)
    for share in probability:
        entropy -= share * np.log2(np.where(share > 0, share, 1))
    space = DIMS[1:]
    variables = {
        "probability": (("category", *space), probability),
        "most_likely": (space, most_likely),
        "entropy": (space, entropy, {"units": "bit"}),
    }
    coords = {name: coord for name, coord in facies.coords.items() if "realization" not in (name, *coord.dims)}
    attrs = result.attrs | {"realizations": len(facies)}
    return xr.Dataset(variables, coords | {"category": np.atleast_1d(result["category"].values)}, attrs)
