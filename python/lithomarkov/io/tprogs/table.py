"""Chains from the rates of T-PROGS, and those rates from its 3-D model."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..._checks import Floats
from ...chains import ContinuousChain
from ...chains.flux import attainable, balanced_flux, off_diagonal, rates_from_flux
from ...errors import InputError, warn
from ..grids.tprogs import read_array
from .options import rates_at

_ROUNDING = 0.002  # Of a rate, as a share of the largest.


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
