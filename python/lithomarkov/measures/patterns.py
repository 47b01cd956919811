"""How far the small patterns of realizations are from an image's."""

from collections.abc import Iterable

import xarray as xr

from .. import _engine
from ..errors import InputError
from .ensemble import Ensemble, Image, box, recoded


def pattern_divergence(result: Image, image: Image, *, window: int | Iterable[int] | None = None) -> xr.DataArray:
    """The Jensen-Shannon divergence from the image's pattern histogram (realization), from 0 to 1 bit.

    `window` is in cells (z, y, x): by default 4 x 4 in 2-D and 2 x 2 x 2 in 3-D. Facies are matched by their labels,
    and windows with an inactive cell are left out. Of several images the first is taken.
    """
    ensemble, reference = Ensemble(result), Ensemble(image)
    room = [min(sizes) for sizes in zip(ensemble.grid.shape, reference.grid.shape, strict=True)]
    sizes = box((2 if min(room) > 1 else 4) if window is None else window, "window", room)
    if any(size > most for size, most in zip(sizes, room, strict=True)):
        raise InputError(f"window is {sizes}; give one that fits both grids, at most {tuple(room)} as (z, y, x).")
    facies = list({str(label): label for label in ensemble.facies + reference.facies}.values())
    wanted = _engine.measures.Patterns(recoded(reference.cells(0), reference.facies, facies), len(facies), sizes)
    values = [_engine.measures.Patterns(cells, len(facies), sizes).divergence(wanted) for cells in ensemble]
    return ensemble.labelled(values, "pattern_divergence", "Pattern divergence (bits)").assign_attrs(window=sizes)
