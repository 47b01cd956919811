"""The vertical flux of contacts, estimated from logged beds."""

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import InputError, listed
from ..labels import check_count
from ..wells import Wells
from .flux import attainable, balanced_flux


def logged_beds(wells: Wells) -> pd.DataFrame:
    """The beds of wells that a chain can be fitted to."""
    if not isinstance(wells, Wells):
        raise InputError(f"A chain is fitted to Wells, not {type(wells).__name__}; make them with read_wells.")
    check_count(wells.facies)
    return wells.beds()


def bed_flux(wells: Wells) -> tuple[Floats, Floats, list[str]]:
    """The proportions, the upward contacts per unit of thickness, and notes.

    A bed cut by a hole's end or a gap is censored: its thickness counts, but the cut is no contact. Upper and lower
    contacts are averaged, which keeps the logs' proportions even for a facies that only ever ends the holes.
    """
    beds = logged_beds(wells)
    facies = wells.facies
    thickness = np.bincount(beds.code, beds.top - beds.base).astype(np.float64)
    whole = beds[beds.above >= 0]
    contacts = np.zeros((len(facies), len(facies)))
    np.add.at(contacts, (whole.code, whole.above), 1)
    totals = (contacts.sum(axis=0) + contacts.sum(axis=1)) / 2
    notes = []
    if unseen := [facies[code] for code in np.flatnonzero(totals == 0).tolist()]:
        notes.append(f"No log shows a contact of {listed(unseen)}; one was assumed, so that thickness is a guess.")
    totals = attainable(np.maximum(totals, 0.5))
    # A trace of every contact joins facies that the logs leave apart.
    pattern = contacts + 0.01 * np.outer(totals, totals) / totals.sum() ** 2
    return thickness / thickness.sum(), balanced_flux(pattern, totals) / thickness.sum(), notes
