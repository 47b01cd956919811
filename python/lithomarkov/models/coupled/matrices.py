"""A chain as the transition matrix over one cell."""

import numpy as np

from ..._checks import Floats
from ...chains import ContinuousChain
from ...chains.ellipsoid import rates_over
from ...chains.first_order import AnyChain
from ...chains.flux import attainable, balanced_flux, off_diagonal, with_diagonal

_MOST_STRETCH = 1.25


def over_cell(chain: AnyChain, size: float) -> tuple[Floats, list[str]]:
    """The matrix for cells of this size, with a note if it only comes near a discrete chain's."""
    if isinstance(chain, ContinuousChain):
        return chain.transiogram(size)[0], []
    steps = round(size / chain.step)
    if steps and abs(size / chain.step - steps) < 1e-6:
        return np.clip(chain.transiogram(steps * chain.step)[0], 0, 1), []
    continuous = chain.continuous()
    cause = f"Cells of {size:g} are no multiple of the chain's step of {chain.step:g}."
    return continuous.transiogram(size)[0], [f"{cause} {note}" for note in continuous.notes if note not in chain.notes]


def change_rate(matrix: Floats, proportions: Floats) -> float:
    """The share of cells that differ from their neighbour."""
    return min(float(proportions @ off_diagonal(matrix).sum(axis=1)), 1)


def opposite(matrix: Floats, proportions: Floats) -> Floats:
    """The chain with these proportions, run the other way. A facies that never occurs keeps its row."""
    flux = matrix.T * proportions
    sums = flux.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(flux, sums, out=matrix.copy(), where=(sums > 0) & (proportions[:, None] > 0)))


def rebalanced(matrix: Floats, own: Floats, wanted: Floats) -> Floats:
    """A chain like this one, which settles to the proportions `own`, that settles to `wanted` instead.

    It cannot keep both its mean lengths and its rate of change, so the two miss by the same factor.
    """
    if np.allclose(own, wanted, rtol=1e-6, atol=0):
        return matrix
    leaving = off_diagonal(matrix).sum(axis=1)
    factor = np.sqrt(change_rate(matrix, own) / (change_rate(matrix, wanted) or 1))
    totals = attainable(wanted * np.minimum(leaving * np.clip(factor, 1 / _MOST_STRETCH, _MOST_STRETCH), 1))
    flux = balanced_flux(wanted[:, None] * matrix, totals) if np.count_nonzero(totals) > 1 else 0 * matrix
    occurs = wanted[:, None] > 0
    changes = np.divide(flux, wanted[:, None], out=matrix.copy(), where=occurs)
    return np.clip(np.eye(len(matrix)) + with_diagonal(changes), 0, 1)


def between(x: AnyChain, y: AnyChain, along_x: float, along_y: float) -> AnyChain:
    """The chain along a unit vector: its contacts lie on an ellipse through those of x and y (Carle & Fogg 1997)."""
    first, part = (x, along_x) if along_x else (y, along_y)
    if along_x and along_y:
        proportions = (x.proportions * along_x**2 + y.proportions * along_y**2) / (along_x**2 + along_y**2)
        fluxes = np.array([(one.proportions / one.mean_lengths)[:, None] * one.embedded for one in (x, y)])
        if (rates := rates_over(fluxes, np.array([along_x, along_y]), proportions)).any():
            return ContinuousChain(rates, facies=x.facies)
    return first if part > 0 else first.reversed()
