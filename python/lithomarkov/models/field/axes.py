"""Checking that the chains of a field's axes describe one body of rock."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...chains import Chain, ContinuousChain, lateral_chain
from ...chains.flux import attainable, balanced_flux, off_diagonal, rates_from_flux
from ...errors import InputError, listed, warn
from ...labels import ByFacies, codes_of

AnyChain = ContinuousChain | Chain
LateralLengths = float | ByFacies | Mapping[str, float | ByFacies]

_ROUNDING = 0.011  # Proportions that differ by no more came from rates or tables printed to a few digits.


def matched_chains(given: Mapping[str, AnyChain | None]) -> dict[str, ContinuousChain]:
    """The chains that were given, by axis, all with the order and the proportions of the last one."""
    chains = {axis: _continuous(chain, axis) for axis, chain in given.items() if chain is not None}
    if not chains:
        raise InputError("There is no chain; give x, y and z, or z and lateral_lengths, or use MarkovField.fit(wells).")
    leader = list(chains)[-1]
    occurring = [label for label, share in zip(chains[leader].facies, chains[leader].proportions, strict=True) if share]
    if len(occurring) < 2:
        raise InputError(
            f"The {leader} chain never leaves {occurring[0]!r}, so the field would hold only that one facies; "
            "give it a transition to another."
        )
    return {axis: _matched(chain, axis, chains[leader], leader) for axis, chain in chains.items()}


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


def _continuous(chain: object, axis: str) -> ContinuousChain:
    if isinstance(chain, Chain):
        return chain.continuous()
    if not isinstance(chain, ContinuousChain):
        raise InputError(
            f"{axis} is a {type(chain).__name__}; give a ContinuousChain or a Chain, "
            "such as ContinuousChain(rates) or ContinuousChain.from_lengths(proportions, mean_lengths)."
        )
    return chain


def _matched(chain: ContinuousChain, axis: str, leader: ContinuousChain, leading_axis: str) -> ContinuousChain:
    facies, shares = leader.facies, leader.proportions
    if set(map(str, chain.facies)) != set(map(str, facies)):
        raise InputError(
            f"The {axis} chain has the facies {listed(chain.facies, 16)}, and the {leading_axis} chain "
            f"{listed(facies, 16)}; give all chains the same."
        )
    if chain.facies != facies:
        order = codes_of(facies, chain.facies, axis)
        chain = ContinuousChain(chain.rates[np.ix_(order, order)], facies=facies, notes=chain.notes)
    gaps = abs(chain.proportions - shares)
    worst = int(gaps.argmax())
    if gaps[worst] < 1e-9:
        return chain
    found = (
        f"The proportion of {facies[worst]!r} is {chain.proportions[worst]:.4g} in the {axis} chain and "
        f"{shares[worst]:.4g} in the {leading_axis} chain"
    )
    if gaps[worst] > _ROUNDING or not np.isfinite(chain.mean_lengths[shares > 0]).all():
        raise InputError(
            f"{found}; one field has one set of proportions. Make the chains with ContinuousChain.from_lengths and "
            "the same proportions, or give z and lateral_lengths."
        )
    notes = [f"{found}; the {axis} chain was adjusted, keeping its mean lengths."] if gaps[worst] > 1e-6 else []
    warn(notes)
    flux = balanced_flux(shares[:, None] * off_diagonal(chain.rates), attainable(shares / chain.mean_lengths))
    return ContinuousChain(rates_from_flux(flux, shares), facies=facies, notes=[*chain.notes, *notes])
