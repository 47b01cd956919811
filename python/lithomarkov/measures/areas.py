"""Whole areas of a site to hold out, and whether the spread of realizations holds what was logged in them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..labels import Cells, Label
from ..wells import Wells

FOLDS = 4
_MOST_CUTS = 4  # Sixteen areas: enough cases for a coverage, and each wider than the wells' spacing.
_FEWEST_PLACES = 3  # In an area, where there are enough for that.
_MAJOR = 0.1  # A rarer facies is absent from most areas, and any spread covers that.


def areas_of(wells: Wells) -> dict[str, int]:
    """Each well's number among up to 16 compact areas. Wells at one place stay together.

    The site is halved across its longer side, and each half again.
    """
    collars = wells.intervals.drop_duplicates("well")
    places, place_of = np.unique(collars[["x", "y"]].to_numpy(), axis=0, return_inverse=True)
    if len(places) < FOLDS:
        raise InputError(
            f"The wells stand at {len(places)} different places, too few to hold out whole areas; "
            f"give at least {FOLDS}, or a number of folds."
        )
    parts = [np.arange(len(places))]
    for _ in range(int(np.clip(np.log2(len(places) / _FEWEST_PLACES), 2, _MOST_CUTS))):
        ordered = [part[places[part, np.ptp(places[part], axis=0).argmax()].argsort(kind="stable")] for part in parts]
        parts = [half for part in ordered for half in np.split(part, [len(part) // 2])]
    area = np.empty(len(places), np.intp)
    for number, part in enumerate(parts):
        area[part] = number
    return dict(zip(collars.well, area[place_of.ravel()].tolist(), strict=True))


def fold_of_area(area: int) -> int:
    """A fold takes one area from each quarter of the site, and from another corner of each."""
    return (area + area // FOLDS) % FOLDS


def area_proportions(
    drawn: Cells, codes: NDArray[np.intp], areas: "pd.Series[int]", facies: list[Label]
) -> pd.DataFrame:
    """Each major facies' proportion among each area's samples: as logged, and over the realizations.

    `drawn` is (realization, sample). A facies that neither the logs nor the realizations have in an area is left out.
    """
    index, names = pd.factorize(areas)
    count, sizes = len(facies), np.bincount(index)
    cases = len(names) * count
    logged, *found = (
        np.bincount(index * count + row, minlength=cases) / sizes.repeat(count) for row in (codes, *drawn)
    )
    low, middle, high = np.percentile(found, [10, 50, 90], axis=0)
    area, code = np.divmod(np.arange(cases), count)
    table = pd.DataFrame(
        {
            "area": names[area],
            "facies": np.array(facies, object)[code],
            "logged": logged,
            "p10": low,
            "p50": middle,
            "p90": high,
            "covered": (low <= logged) & (logged <= high),
        }
    )
    overall = np.bincount(codes, minlength=count) / len(codes)
    major = overall >= min(_MAJOR, overall.max())
    return table.iloc[np.flatnonzero(major[code] & ((high > 0) | (logged > 0)))].reset_index(drop=True)
