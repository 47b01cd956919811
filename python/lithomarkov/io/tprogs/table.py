"""The 3-D model of T-PROGS: transition probabilities (from, to, z, y, x) on a lattice of lags around 0."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..._checks import Floats
from ...chains import ContinuousChain
from ...chains.flux import attainable, balanced_flux, off_diagonal, rates_from_flux
from ...chains.rates import with_background
from ...errors import InputError, warn
from ..grids.tprogs import read_array
from .options import rates_at

_NUMBERS_AT_ONCE = 1_000_000
_ROUNDING = 0.002  # Of a rate, as a share of the largest.


def tabulate(
    rates: Floats, proportions: Floats, background: int, spacing: Floats, reach: Sequence[int]
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The model and its determinants' roots, `reach` nodes each way. Arguments go by x, y, z.

    Each rate lies on the ellipsoid through its values on the axes (Carle & Fogg 1997), and the background's follow.
    """
    count, shape = len(proportions), tuple(2 * nodes + 1 for nodes in reach[::-1])
    backward = rates.swapaxes(1, 2) * proportions / proportions[:, None]
    table, roots = np.empty((count, count, np.prod(shape)), np.float32), np.empty(np.prod(shape), np.float32)
    batch = _NUMBERS_AT_ONCE // count**2
    for first in range(0, len(roots), batch):
        nodes = np.arange(first, min(first + batch, len(roots)))
        lags = ((np.column_stack(np.unravel_index(nodes, shape)[::-1]) - reach) * spacing)[..., None, None]
        along = np.where(lags < 0, backward, rates)
        sign = np.where((along < 0).all(axis=1) | np.eye(count, dtype=bool), -1, 1)
        exponents = with_background(sign * np.linalg.norm(lags * along, axis=1), proportions, background)
        table[..., nodes] = linalg.expm(exponents).transpose(1, 2, 0)
        roots[nodes] = np.exp(np.trace(exponents, axis1=1, axis2=2) / (count - 1))
    return table.reshape(count, count, *shape), roots.reshape(shape)


def table_rates(path: Path, count: int, cell: Mapping[str, float]) -> dict[str, Floats]:
    """The rates along each axis that the table extends on. TSIM takes one node for one cell, whatever its size."""
    table = read_array(path, floats=True)
    if table.ndim != 5 or table.shape[:2] != (count, count) or not all(size % 2 for size in table.shape[2:]):
        raise InputError(
            f"{path} has the dimensions {table.shape[::-1]}; a 3-D model of {count} categories has three odd ones, "
            f"then {count} and {count}. Name the file that MCMOD wrote for this model."
        )
    centre, rates = np.array(table.shape[2:]) // 2, {}
    for axis, step in zip("zyx", np.eye(3, dtype=int), strict=True):
        if centre @ step:
            try:
                rates[axis] = rates_at(table[:, :, *(centre + step)].astype(float), cell[axis], np.ones(count), None)
            except InputError:
                raise InputError(
                    f"{path} holds no usable probabilities one node along {axis}: it is damaged, or its spacing is far "
                    "longer than the bodies. Run MCMOD again, or simulate from mcmod.par with --model."
                ) from None
    return rates


def valid_chains(rates: Mapping[str, Floats], proportions: Floats, source: object) -> dict[str, ContinuousChain]:
    """Chains with these proportions. T-PROGS runs on rates that are negative, or imply others; those are mended."""
    shares, chains = proportions / proportions.sum(), {}
    for axis, given in rates.items():
        leaving = -given.diagonal()
        if not leaving.min() > 1e-9 * leaving.max() > 0:
            raise InputError(
                f"In {source} the {axis} rate from category {leaving.argmin() + 1} to itself is {-leaving.min():.3g}; "
                "it must be below 0. Shorten the mean lengths, or lower the rates among the other categories."
            )
        flux = balanced_flux(np.maximum(shares[:, None] * off_diagonal(given), 0), attainable(shares * leaving))
        mended = rates_from_flux(flux, shares)
        row, column = np.unravel_index(abs(mended - given).argmax(), given.shape)
        notes = []
        if abs(mended - given).max() > _ROUNDING * leaving.max():
            notes.append(
                f"The {axis} rates of {source} are negative in places, or do not keep the proportions. They were "
                f"mended, most of all from {row + 1} to {column + 1}: {given[row, column]:.3g} became "
                f"{mended[row, column]:.3g}."
            )
        warn(notes)
        chains[axis] = ContinuousChain(mended, facies=range(1, len(shares) + 1), notes=notes)
    return chains
