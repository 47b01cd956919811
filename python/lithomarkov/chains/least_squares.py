"""The valid rates that best fit a measured transiogram."""

import numpy as np
from scipy import linalg, optimize

from .._checks import Floats
from ..errors import InputError
from ..labels import ByFacies, check_proportions
from .base import above_zero
from .flux import by_row, rates_from_flux, stationary, with_diagonal
from .transiogram import Transiogram


def fitted_rates(measured: Transiogram, proportions: ByFacies | None) -> tuple[Floats, list[str]]:
    """Minimise the squared gaps. A row weighs by its pairs, and less the farther its lag, where errors grow."""
    if not isinstance(measured, Transiogram):
        raise InputError(f"A {type(measured).__name__} is no measured transiogram; make one with measure_transiogram.")
    shares, notes = check_proportions(measured.proportions if proportions is None else proportions, measured.facies)
    above_zero(shares, measured.facies, "The transiogram's proportions")
    used = (measured.lags > 0) & measured.pairs.any(axis=(1, 2))
    if not used.any():
        raise InputError("The transiogram has no pair beyond lag 0; measure it with a wider spacing or band.")
    unit = measured.lags[used].min()
    lags, pairs = measured.lags[used] / unit, measured.pairs[used]
    targets, weights = by_row(pairs), pairs.sum(axis=2, keepdims=True) / lags[:, None, None]
    weights /= weights.sum()
    free = ~np.eye(len(shares), dtype=bool)

    def flux_of(logarithms: Floats) -> Floats:
        flux = np.zeros(free.shape)
        flux[free] = np.exp(logarithms)
        return flux

    def misfit(logarithms: Floats) -> tuple[float, Floats]:
        # Any positive matrix, with its rows scaled by its own stationary vector, is a balanced flux.
        pattern = with_diagonal(flux_of(logarithms))
        settled = stationary(pattern, measured.facies)
        scale = (len(shares) * settled / shares)[:, None]
        exponents = scale * pattern * lags[:, None, None]
        gaps = linalg.expm(exponents) - targets
        by_rate = (_adjoint(exponents, 2 * weights * gaps) * lags[:, None, None]).sum(axis=0)
        by_settled = (by_rate * pattern).sum(axis=1) * len(shares) / shares
        through = np.linalg.solve(pattern - settled * abs(pattern).max(), by_settled)
        by_pattern = scale * by_rate - np.outer(settled, through)
        gradient = (by_pattern - by_pattern.diagonal()[:, None]) * pattern
        return float((weights * gaps**2).sum()), gradient[free]

    nearest = (targets[lags.argmin()] + 0.01 * shares) * shares[:, None]
    start = np.log((nearest + nearest.T)[free] / 2)
    bounds = [(value - 16, value + 8) for value in start]
    best = optimize.minimize(
        misfit,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options={"maxiter": 300, "ftol": 1e-14, "gtol": 1e-10},
    )
    return rates_from_flux(flux_of(best.x), shares) / unit, notes


def _adjoint(exponents: Floats, gradients: Floats) -> Floats:
    """Gradients by exp(A) as gradients by A: the corner of the exponential of a block matrix."""
    count, turned = exponents.shape[-1], exponents.swapaxes(1, 2)
    block = np.block([[turned, gradients], [np.zeros_like(turned), turned]])
    return np.asarray(linalg.expm(block)[:, :count, count:])
