"""Rates from the transition probabilities at one lag (Purkis et al. 2012, Eq. 4)."""

import warnings

import numpy as np
from scipy import linalg

from .._checks import Floats
from .flux import attainable, balanced_flux, off_diagonal, rates_from_flux, with_diagonal

_MOST_BEDS_A_STEP = 5


def rates_at_lag(matrix: Floats, proportions: Floats) -> tuple[Floats, bool]:
    """Valid rates per step, and whether they give `matrix` exactly.

    The logarithm often has negative rates. They are set to 0, and the rest scaled so that the proportions and the
    matrix's diagonal, and so the mean runs, stay.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A singular matrix is handled below.
        logarithm = linalg.logm(matrix) if linalg.det(matrix) > 0 else matrix
    if np.iscomplexobj(logarithm) or not np.isfinite(logarithm).all():
        logarithm = matrix
    rates = with_diagonal(np.maximum(logarithm, 0))
    if np.allclose(linalg.expm(rates), matrix, rtol=0, atol=1e-10):
        return rates, True

    pattern = proportions[:, None] * off_diagonal(rates)
    leaving = 1 - np.diag(matrix)
    totals = attainable(proportions * leaving)
    for _ in range(50):
        # Each round starts from the flux of the last, which is nearly right already.
        pattern = balanced_flux(pattern, totals)
        rates = rates_from_flux(pattern, proportions)
        shortfall = np.where(proportions > 0, leaving / (1 - np.diag(linalg.expm(rates))), 1)
        wanted = attainable(np.minimum(totals * shortfall, _MOST_BEDS_A_STEP * proportions))
        if np.allclose(wanted, totals, rtol=1e-6, atol=0):
            break
        totals = wanted
    return rates, False
