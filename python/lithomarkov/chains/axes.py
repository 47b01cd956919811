"""Joining the chains along x, y and z into one model, which has one order of facies and one set of proportions."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar, cast

import numpy as np

from .._checks import Floats
from ..errors import InputError, listed
from ..labels import Label, codes_of
from .first_order import AnyChain, Chain, ContinuousChain
from .flux import attainable, balanced_flux, off_diagonal, rates_from_flux
from .second_order import SecondOrderChain

_Kind = TypeVar("_Kind", bound=AnyChain | SecondOrderChain)

_EQUAL = 1e-9
_NOTICEABLE = 1e-6  # As for all rescaling in the package: a smaller change is the arithmetic's, and no repair.
_SECOND_ORDER_GAP = 0.005  # Such a chain cannot be adjusted, and may differ as tables printed to a few digits do.


def matched(chains: Mapping[str, _Kind], leading: str, *, most_gap: float = 1) -> tuple[dict[str, _Kind], list[str]]:
    """The chains by axis, with the facies and the proportions of the `leading` one, and a note for each adjustment.

    Proportions that differ by more than `most_gap` are refused.
    """
    facies, proportions = chains[leading].facies, chains[leading].proportions
    result, notes = {}, []
    for axis, given in chains.items():
        chain = in_order(given, axis, facies, leading)
        gap = abs(chain.proportions - proportions).max()
        if isinstance(chain, SecondOrderChain):
            if gap > _SECOND_ORDER_GAP:
                found = _disagreement(chain, axis, proportions, leading)
                raise InputError(f"{found}; second-order chains need the same proportions, in the same order.")
        elif gap > most_gap:
            raise InputError(
                f"{_disagreement(chain, axis, proportions, leading)}; one field has one set of proportions. Make the "
                "chains with ContinuousChain.from_lengths and the same proportions, or give z and lateral_lengths."
            )
        elif gap >= _EQUAL:
            notes += adjustment_notes(chain, axis, proportions, leading)
            chain = cast(_Kind, with_proportions(cast(AnyChain, chain), proportions, axis))
        result[axis] = chain
    return result, notes


def adjustment_notes(chain: AnyChain | SecondOrderChain, axis: str, proportions: Floats, leading: str) -> list[str]:
    """What to say on giving a chain the `proportions` of the `leading` one: nothing if it has them."""
    if abs(chain.proportions - proportions).max() <= _NOTICEABLE:
        return []
    found = _disagreement(chain, axis, proportions, leading)
    return [f"{found}; the {axis} chain was adjusted, keeping its mean lengths as far as can be."]


def _disagreement(chain: AnyChain | SecondOrderChain, axis: str, proportions: Floats, leading: str) -> str:
    gaps = abs(chain.proportions - proportions)
    worst = int(gaps.argmax())
    digits = max(3, 1 - math.floor(math.log10(gaps[worst])))
    return (
        f"The proportion of {chain.facies[worst]!r} is {chain.proportions[worst]:.{digits}g} in the {axis} chain and "
        f"{proportions[worst]:.{digits}g} in the {leading} chain"
    )


def in_order(chain: _Kind, axis: str, facies: Sequence[Label], leading: str) -> _Kind:
    """The chain with its facies in the order of the `leading` chain's, which must be the same ones."""
    if set(map(str, chain.facies)) != set(map(str, facies)):
        raise InputError(
            f"The {axis} chain has the facies {listed(chain.facies, 16)}, and the {leading} chain "
            f"{listed(facies, 16)}; give all chains the same."
        )
    if not isinstance(chain, SecondOrderChain):
        return cast(_Kind, with_facies(cast(AnyChain, chain), facies))
    if chain.facies != list(facies):
        raise InputError(
            f"The {axis} chain lists its facies in another order than the {leading} chain; second-order chains need "
            "the same proportions, in the same order."
        )
    return chain


def with_facies(chain: AnyChain, facies: Sequence[Label]) -> AnyChain:
    """The chain by these facies, which include its own. A further one never occurs, and soon gives way to others."""
    if chain.facies == list(facies):
        return chain
    codes = codes_of(chain.facies, facies, "A chain")
    matrix = np.zeros((len(facies), len(facies)))
    matrix[:, codes] = chain.proportions
    if isinstance(chain, Chain):
        matrix[np.ix_(codes, codes)] = chain.matrix
        return Chain(matrix, facies=facies, step=chain.step, notes=chain.notes)
    matrix = (matrix - np.eye(len(facies))) * abs(chain.rates).max()
    matrix[np.ix_(codes, codes)] = chain.rates
    return ContinuousChain(matrix, facies=facies, notes=chain.notes)


def with_proportions(chain: AnyChain, proportions: Floats, axis: str) -> AnyChain:
    """The chain's pattern of contacts and its mean lengths, with other proportions."""
    flux = proportions[:, None] * off_diagonal(chain.matrix if isinstance(chain, Chain) else chain.rates)
    totals = attainable(flux.sum(axis=1))
    if not totals[proportions > 0].all():
        raise InputError(
            f"The {axis} chain has other proportions than the rest, and cannot be adjusted, since one of them never "
            "leaves a facies. Give chains with the same proportions."
        )
    changes = rates_from_flux(balanced_flux(flux, totals), proportions)
    changes[proportions == 0] *= np.minimum(1, 1 / abs(changes).max())
    if isinstance(chain, ContinuousChain):
        return ContinuousChain(changes, facies=chain.facies, notes=chain.notes)
    return Chain(np.clip(changes + np.eye(len(changes)), 0, 1), facies=chain.facies, step=chain.step, notes=chain.notes)
