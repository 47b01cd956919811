"""A facies, such as made ground, that lies only on top."""

from dataclasses import replace

import numpy as np

from ...labels import MISSING
from ..boreholes import Boreholes

_LEAST_BEDS = 3
_MISLOGGED = 0.02  # So few buried beds are taken for slips of the pen.


def capping_facies(holes: Boreholes) -> int | None:
    """The commonest facies that overlies others in several logs, and is next to never buried."""
    count, first = len(holes.facies), holes.codes[holes.starts[:-1]]
    covered = np.zeros(len(holes.codes), bool)
    covered[1:] = (np.diff(holes.column) == 0) & (np.diff(holes.codes) != 0)
    overlies = np.bincount(first[np.unique(holes.column[covered])], minlength=count)
    found = (overlies >= _LEAST_BEDS) & (np.bincount(holes.codes[covered], minlength=count) <= _MISLOGGED * overlies)
    return int(np.argmax(overlies * found)) if found.any() else None


def with_cap(holes: Boreholes, code: int | None) -> Boreholes:
    """Such beds named as the top unit, which they are whatever the surfaces around them suggest."""
    cap = holes.codes == code
    others = np.cumsum(~cap)
    on_top = cap & (others == np.r_[0, others][holes.starts[holes.column]])
    return replace(holes, units=np.where(on_top & (holes.units == MISSING), np.uint8(0), holes.units))
