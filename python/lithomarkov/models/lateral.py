"""The lateral chains of wells, for the methods that fit no trend."""

from ..chains import ContinuousChain
from ..site.lateral_lengths import Lateral, lateral_from_pairs
from ..site.logs import Logs
from ..site.places import Bedding
from ..wells import Wells


def fit_lateral(vertical: ContinuousChain, wells: Wells, azimuth: float | None) -> Lateral:
    """The y chain is fitted along `azimuth` and the x chain across it; without one, along the bodies."""
    if azimuth is None:
        return lateral_from_pairs(vertical, Logs.of(wells))
    found = lateral_from_pairs(vertical, Logs.of(Bedding(azimuth).flattened_wells(wells)), turn=False)
    return Lateral(found.x, found.y, azimuth, found.doubts)
