"""The parts of the wells that lie in one zone."""

import numpy as np

from ..._checks import Floats
from ...wells import TOUCHING, Wells
from .layering import Layering
from .stack import limits

_SLIVER = 10 * TOUCHING


def part_in(wells: Wells, levels: Floats, zone: int, layering: Layering) -> Wells | None:
    """The logs cut to the zone, at its own heights; None if none reaches it. `levels` are those of the intervals."""
    table, ends = wells.intervals, limits(levels)
    top, base = np.minimum(table.top.to_numpy(), ends[zone]), np.maximum(table.base.to_numpy(), ends[zone + 1])
    inside = top - base > _SLIVER
    table, top, base, own = table[inside], top[inside], base[inside], levels[zone : zone + 2, inside]
    well = table.well.to_numpy()
    touching = np.flatnonzero((well[1:] == well[:-1]) & (abs(top[1:] - base[:-1]) <= TOUCHING))
    top, base = layering.height(top, *own), layering.height(base, *own)
    # The pieces of an inclined hole lie under different places of the surfaces, and must still touch.
    base[touching] = top[touching + 1]
    table = table.assign(top=top, base=base)[top - base > _SLIVER]
    if table.empty:
        return None
    return Wells(table, facies=wells.facies, ground=wells.ground if layering.name == "flat" else None)


def mean_thickness(top: Floats, base: Floats) -> float:
    """Of a zone, over the places where it is present."""
    present = top > base
    return float(f"{(top - base)[present].mean():.6g}") if present.any() else 1.0
