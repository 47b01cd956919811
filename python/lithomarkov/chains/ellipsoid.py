"""Rates in any direction: each lies on the ellipsoid through its values on the axes (Carle & Fogg 1997).

This is done on the flux f_jk = p_j r_jk, whose transpose is the flux of the opposite direction. The engine does the
same for each lag of a Markov field.
"""

import numpy as np

from .._checks import Floats
from .flux import attainable, balanced_flux, rates_from_flux


def facing(fluxes: Floats, lags: Floats) -> Floats:
    """The `fluxes` (axis, K, K) in the sense in which `lags` (..., axis) run along each axis: (..., axis, K, K)."""
    return np.where(lags[..., None, None] < 0, fluxes.swapaxes(1, 2), fluxes)


def flux_over(fluxes: Floats, lags: Floats) -> Floats:
    """The flux (..., K, K) in the direction of each of `lags` (..., axis), times its length. It is not balanced."""
    return np.asarray(np.hypot.reduce(lags[..., None, None] * facing(fluxes, lags), axis=-3, initial=0))


def rates_over(fluxes: Floats, lag: Floats, proportions: Floats) -> Floats:
    """Valid rates with these proportions in the direction of one `lag`, times its length; 0 if nothing changes."""
    flux = flux_over(fluxes, lag)
    if not flux.any():
        return flux
    return rates_from_flux(balanced_flux(flux, attainable((flux.sum(axis=0) + flux.sum(axis=1)) / 2)), proportions)
