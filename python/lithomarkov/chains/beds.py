"""The vertical flux of contacts, estimated from logged beds."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import InputError, listed
from ..labels import check_count
from ..wells import Wells
from .flux import attainable, balanced_flux

_CLEAR = 3  # Standard errors.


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


def ends_at_ground(beds: pd.DataFrame, count: int) -> NDArray[np.bool_]:
    """The beds whose top is a real end, though no contact: those of a facies that belongs at the ground, as fill does.

    Most beds of such a facies begin a log, and clearly more logs begin with it than its proportion explains. Any other
    bed at the top of a log is one that the ground happens to cut.
    """
    first, code = ~beds.well.duplicated().to_numpy(), beds.code.to_numpy()
    on_top, thickness = np.bincount(code[first], minlength=count), total_thickness(beds, count)
    chance = thickness / thickness.sum()
    clear = on_top - first.sum() * chance > _CLEAR * np.sqrt(first.sum() * chance * (1 - chance))
    return np.asarray(first & (clear & (2 * on_top > np.bincount(code, minlength=count)))[code])


def ground_ends(beds: pd.DataFrame, count: int) -> Floats:
    return np.bincount(beds.code, ends_at_ground(beds, count), count).astype(np.float64)


def bodies(contacts: Floats, at_ground: Floats | float = 0) -> Floats:
    """The number of beds of each facies, in which a bed with one end cut off counts half."""
    return np.asarray((contacts.sum(axis=-1) + contacts.sum(axis=-2) + at_ground) / 2)


def mean_thickness(thickness: Floats, contacts: Floats, at_ground: Floats | float = 0) -> Floats:
    count = bodies(contacts, at_ground)
    return thickness / np.where(count > 0, count, np.nan)


def balanced_contacts(contacts: Floats, at_ground: Floats | float = 0) -> Floats:
    """The contacts adjusted so that each facies is entered as often as it is left, and at least half a time."""
    totals = attainable(np.maximum(bodies(contacts, at_ground), 0.5))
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
    flux = balanced_contacts(contacts, ground_ends(beds, len(facies))) / thickness.sum()
    return thickness / thickness.sum(), flux, notes
