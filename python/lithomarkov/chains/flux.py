"""Contacts per unit of length, f_jk = p_j r_jk.

Rates are valid, and keep the proportions p, exactly when this flux is nowhere negative and as much of it enters each
facies as leaves. So every way to a chain builds a balanced flux first.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import InputError, listed
from ..labels import Label


def off_diagonal(matrix: Floats) -> Floats:
    return np.where(np.eye(len(matrix), dtype=bool), 0, matrix)


def by_row(counts: Floats, empty: float = 0) -> Floats:
    """Each row as shares of its sum."""
    sums = counts.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(counts, sums, out=np.full(counts.shape, float(empty)), where=sums > 0))


def with_diagonal(changes: Floats) -> Floats:
    """Rates whose rows add up to 0."""
    rates = off_diagonal(changes)
    np.fill_diagonal(rates, -rates.sum(axis=1))
    return rates


def reachable(changes: Floats) -> NDArray[np.bool_]:
    """Whether each facies ever leads to each other."""
    reaches = (changes > 0) | np.eye(len(changes), dtype=bool)
    for _ in range(len(changes).bit_length()):
        reaches = reaches @ reaches
    return reaches


def stationary(changes: Floats, facies: Sequence[Label]) -> Floats:
    """The proportions that a chain settles to, by the subtraction-free elimination of Grassmann et al. (1985)."""
    reaches = reachable(changes)
    lasting = np.flatnonzero(reaches.all(axis=0))
    if not lasting.size:
        closed = np.flatnonzero((reaches <= reaches.T).all(axis=1)).tolist()
        apart = closed[0], next(other for other in closed if not reaches[closed[0], other])
        raise InputError(
            f"The facies {listed(facies[code] for code in apart)} never lead to each other, so the chain has no "
            "single set of proportions. Allow a transition between them, or model them as separate zones."
        )
    rates = off_diagonal(changes)[np.ix_(lasting, lasting)]
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for code in range(1, len(rates)):
        shares[code] = shares[:code] @ rates[:code, code]
    proportions = np.zeros(len(changes))
    proportions[lasting] = shares / shares.sum()
    return proportions


def attainable(totals: Floats) -> Floats:
    """The totals with the largest cut to the sum of the others, since each of its contacts is one of theirs too."""
    return np.clip(totals, 0, float(totals.sum()) - totals)


def balanced_flux(pattern: Floats, totals: Floats) -> Floats:
    """Scale the rows and columns of `pattern` until `totals` both leave and enter each facies.

    The totals must be attainable. The pattern's zeros stay, unless they rule the totals out.
    """
    used = np.flatnonzero(totals > 0)
    block, wanted = np.ix_(used, used), totals[used] / totals.sum()
    start = off_diagonal(pattern)[block]
    start = start / (start.sum() or 1)
    for floor in (0, 1e-3):
        scaled = proportional_fit(start + floor * off_diagonal(np.outer(wanted, wanted)), wanted, wanted)
        if all(np.allclose(scaled.sum(axis), wanted, rtol=1e-6, atol=0) for axis in (0, 1)):
            break
    flux = np.zeros_like(pattern, np.float64)
    flux[block] = scaled * totals.sum()
    return flux


def proportional_fit(pattern: Floats, rows: Floats, columns: Floats) -> Floats:
    """Proportional fitting, finished by Newton's steps: alone it crawls when one facies has half the contacts."""
    if not (pattern.any(axis=0).all() and pattern.any(axis=1).all()):
        return pattern
    fitted, wanted, count = pattern.copy(), np.concatenate([rows, columns]), len(rows)
    for _ in range(100):
        for _ in range(3):
            fitted *= columns / fitted.sum(axis=0)
            fitted *= (rows / fitted.sum(axis=1))[:, None]
        sums = np.concatenate([fitted.sum(axis=1), fitted.sum(axis=0)])
        if abs(sums / wanted - 1).max() < 1e-13:
            break
        hessian = np.block([[np.diag(sums[:count]), fitted], [fitted.T, np.diag(sums[count:])]])
        step = np.linalg.lstsq(hessian / sums[:, None], wanted / sums - 1, rcond=1e-15)[0]
        step /= max(1, abs(step).max())
        fitted *= np.exp(step[:count, None] + step[count:])
    return fitted


def rates_from_flux(flux: Floats, proportions: Floats) -> Floats:
    """Valid rates with exactly these proportions. A facies that never occurs gives way to the others at once."""
    occurs = proportions > 0
    block = np.ix_(occurs, occurs)
    # Scaling the rows by the flux's own stationary vector removes what imbalance rounding has left.
    scale = stationary(off_diagonal(flux)[block], np.flatnonzero(occurs).tolist())
    rates = np.zeros_like(flux)
    rates[block] = off_diagonal(flux)[block] * (scale / scale.mean() / proportions[occurs])[:, None]
    rates[~occurs] = proportions * rates.sum(axis=1).max()
    return with_diagonal(rates)
