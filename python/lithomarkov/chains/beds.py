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


def total_thickness(beds: pd.DataFrame, count: int) -> Floats:
    return np.bincount(beds.code, beds.top - beds.base, count).astype(np.float64)


def contact_counts(beds: pd.DataFrame, count: int) -> Floats:
    """Upward contacts (lower facies, upper facies)."""
    touching = beds[beds.above >= 0]
    return np.bincount(touching.code * count + touching.above, minlength=count**2).reshape(count, count).astype(float)


def bodies(contacts: Floats) -> Floats:
    """The number of beds of each facies, in which a bed with one end cut off counts half."""
    return np.asarray((contacts.sum(axis=-1) + contacts.sum(axis=-2)) / 2)


def mean_thickness(thickness: Floats, contacts: Floats) -> Floats:
    count = bodies(contacts)
    return thickness / np.where(count > 0, count, np.nan)


def balanced_contacts(contacts: Floats) -> Floats:
    """The contacts adjusted so that each facies is entered as often as it is left, and at least half a time."""
    totals = attainable(np.maximum(bodies(contacts), 0.5))
    # A trace of every contact joins facies that the logs leave apart.
    return balanced_flux(contacts + 0.01 * np.outer(totals, totals) / totals.sum() ** 2, totals)


def bed_flux(wells: Wells) -> tuple[Floats, Floats, list[str]]:
    """The proportions, the upward contacts per unit of thickness, and notes.

    A bed cut by a hole's end or a gap is censored: its thickness counts, but the cut is no contact. Upper and lower
    contacts are averaged, which keeps the logs' proportions even for a facies that only ever ends the holes.
    """
    beds = logged_beds(wells)
    facies = wells.facies
    thickness, contacts = total_thickness(beds, len(facies)), contact_counts(beds, len(facies))
    totals = bodies(contacts)
    notes = []
    if unseen := [facies[code] for code in np.flatnonzero(totals == 0).tolist()]:
        notes.append(f"No log shows a contact of {listed(unseen)}; one was assumed, so that thickness is a guess.")
    return thickness / thickness.sum(), balanced_contacts(contacts) / thickness.sum(), notes
