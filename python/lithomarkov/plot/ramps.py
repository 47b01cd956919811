"""The colours of a map's values, in a few classes with round limits, so that they can be read off on paper."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from .._checks import Floats

# Each darkens or lightens steadily, and so survives a grey print.
_RAMPS = {"thickness": "YlGnBu", "depth": "YlOrBr", "top": "viridis", "presence": "Blues", "absence": "Reds"}
_PROBABILITIES = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)


def classes_of(quantity: str, values: Floats) -> dict[str, Any]:
    """The `cmap` and `norm` for matplotlib."""
    known = values[np.isfinite(values)]
    if quantity in ("presence", "absence"):
        limits = np.array(_PROBABILITIES)
    else:
        low, high = (known.min(), known.max()) if known.size else (0, 1)
        high = max(high, low + 1e-3 * abs(low) or 1)
        limits = np.asarray(MaxNLocator(10, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    # The palest would not stand out from the paper, where there is no value.
    colours = colormaps[_RAMPS[quantity]](np.linspace(0.08, 0.95, len(limits) - 1))
    return {"cmap": ListedColormap(colours), "norm": BoundaryNorm(limits, len(colours), clip=True)}
