"""Lateral chains by Walther's law: facies lie beside each other as they lie upon each other."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._checks import positive
from ..errors import InputError, warn
from ..labels import ByFacies
from .first_order import Chain, ContinuousChain
from .flux import balanced_flux, off_diagonal, rates_from_flux
from .lengths import contact_totals

LateralLengths = float | ByFacies | Mapping[str, float | ByFacies]


def lateral_chain(
    vertical: ContinuousChain | Chain, mean_lengths: float | ByFacies, *, directional: bool = False
) -> ContinuousChain:
    """The vertical chain's proportions and pattern of contacts, scaled to lateral mean lengths.

    `mean_lengths` goes by facies, where 0 or None is assumed from the facies' thickness. A single number is the mean
    length over the facies' volume, shared out in proportion to their thicknesses. With `directional`, the upward
    order of the facies runs along the rising axis; otherwise both directions are alike.
    """
    if isinstance(vertical, Chain):
        vertical = vertical.continuous()
    if not isinstance(vertical, ContinuousChain):
        raise InputError(f"vertical is a {type(vertical).__name__}; give a chain, such as ContinuousChain.fit(wells).")
    shares, thickness = vertical.proportions, vertical.mean_lengths
    if isinstance(mean_lengths, Real):
        mean_lengths = thickness * positive(mean_lengths, "The lateral length") / (shares @ thickness)
    totals, notes = contact_totals(shares, mean_lengths, vertical.facies, like=thickness)
    notes = [f"Laterally: {note}" for note in notes if note not in vertical.notes]
    warn(notes)
    pattern = shares[:, None] * off_diagonal(vertical.rates)
    flux = balanced_flux(pattern if directional else pattern + pattern.T, totals)
    return ContinuousChain(rates_from_flux(flux, shares), facies=vertical.facies, notes=notes)


def walther_chains(vertical: ContinuousChain, lengths: LateralLengths) -> dict[str, ContinuousChain]:
    """The x and y chains for mean lengths that both share, or that a mapping from "x" and "y" gives to each."""
    by_axis: Any = lengths
    if isinstance(lengths, Mapping) and set(lengths) == {"x", "y"} and not {"x", "y"} <= set(vertical.facies):
        return {axis: _lateral(vertical, by_axis[axis]) for axis in "xy"}
    return dict.fromkeys("xy", _lateral(vertical, by_axis))


def _lateral(vertical: ContinuousChain, lengths: float | ByFacies) -> ContinuousChain:
    if isinstance(lengths, np.ndarray) and not lengths.ndim:
        lengths = lengths.item()
    if isinstance(lengths, str) or not (isinstance(lengths, Real) or hasattr(lengths, "__len__")):
        raise InputError(f"lateral_lengths is {lengths!r}; give a number, or one for each facies.")
    return lateral_chain(vertical, lengths)
