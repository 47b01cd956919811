"""Rates from the embedded chain, or around a background facies (Carle & Fogg 1997)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats
from ..errors import InputError, listed
from ..labels import ByFacies, Label, check_count, check_proportions, codes_of
from .base import above_zero, refuse_negative
from .beds import bodies
from .flux import attainable, balanced_flux, by_row, off_diagonal, rates_from_flux, with_diagonal
from .lengths import contact_totals


def embedded_rates(matrix: Floats, mean_lengths: ByFacies, facies: Sequence[Label]) -> tuple[Floats, list[str]]:
    """r_jk = pi_jk / L_j."""
    matrix = off_diagonal(matrix)
    refuse_negative(matrix, facies, "probabilities")
    sums = matrix.sum(axis=1)
    row = int(abs(sums - 1).argmax())
    found = f"The row of {facies[row]!r} adds up to {sums[row]:.4g} off the diagonal"
    if abs(sums[row] - 1) > 0.025:
        raise InputError(f"{found}; each row must add up to 1. Correct it, or use from_frequencies for counts.")
    notes = [f"{found}; all rows were rescaled to 1."] if abs(sums[row] - 1) > 1e-6 else []
    return with_diagonal(by_row(matrix) / above_zero(mean_lengths, facies, "mean lengths")[:, None]), notes


def frequency_rates(
    matrix: Floats, mean_lengths: ByFacies, proportions: ByFacies | None, facies: Sequence[Label]
) -> tuple[Floats, list[str]]:
    """r_jk = f_jk (sum of p/L) / p_j, once the frequencies' rows and columns add up to the shares of p/L."""
    contacts = off_diagonal(matrix)
    refuse_negative(contacts, facies, "frequencies")
    if unseen := [facies[code] for code in np.flatnonzero(bodies(contacts) == 0).tolist()]:
        raise InputError(f"The frequencies hold no contact of {listed(unseen)}; give one, or leave that facies out.")
    if proportions is None:
        totals = attainable(bodies(contacts))
        volumes = totals * above_zero(mean_lengths, facies, "mean lengths")
        shares, totals, notes = volumes / volumes.sum(), totals / volumes.sum(), list[str]()
    else:
        shares, notes = check_proportions(proportions, facies)
        totals, assumed = contact_totals(shares, mean_lengths, facies)
        notes += assumed
    flux = balanced_flux(contacts, totals)
    if (change := abs(flux / flux.sum() - contacts / contacts.sum()).max()) > 1e-3:
        notes.append(f"The frequencies were scaled to fit the proportions and lengths, by up to {change:.2g} of all.")
    return rates_from_flux(flux, shares), notes


def background_rates(rates: ArrayLike, proportions: Floats, background: Label, facies: Sequence[Label]) -> Floats:
    check_count(facies)
    (code,) = codes_of([background], facies, "background")
    given, count = floats(rates, "rates", allow_nan=True), len(facies)
    if given.shape == (count - 1, count - 1):
        given = np.insert(np.insert(given, code, 0, axis=0), code, 0, axis=1)
    if given.shape != (count, count):
        raise InputError(f"rates has shape {given.shape}; give a row and a column for each of the {count} facies.")
    above_zero(proportions, facies, "proportions")
    given[code], given[:, code] = 0, 0
    given = np.where(np.isnan(given), given.T * proportions / proportions[:, None], given)
    if np.isnan(given).any():
        row, column = np.argwhere(np.isnan(given))[0]
        raise InputError(f"No rate is given between {facies[row]!r} and {facies[column]!r}; give one direction.")
    filled = with_background(given, proportions, code)
    changes = off_diagonal(filled)
    if changes.min() < -1e-9 * abs(filled).max():
        row, column = divmod(int(changes.argmin()), count)
        raise InputError(
            f"That leaves a rate of {changes.min():.3g} from {facies[row]!r} to {facies[column]!r}; none may be "
            "negative. Lower the rates among the other facies, or make their diagonal, -1/length, more negative."
        )
    return with_diagonal(np.maximum(changes, 0))


def with_background(rates: Floats, proportions: Floats, background: int) -> Floats:
    """Rates (..., K, K) whose background column and row follow from R 1 = 0 and p R = 0. They may be negative."""
    filled = rates.copy()
    filled[..., background, :] = filled[..., :, background] = 0
    filled[..., :, background] = -filled.sum(axis=-1)
    filled[..., background, :] = -(proportions @ filled) / proportions[background]
    return filled
