"""The chains of each panel: a stretch of x, usually between two wells, that has matrices of its own."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Floats, floats
from ...chains import Chain, ContinuousChain
from ...errors import InputError, listed
from ...labels import Label, codes_of
from .matrices import AnyChain

Chains = AnyChain | Sequence[AnyChain]
MOST_PANELS = 256  # The engine keeps a cell's panel in a byte.


def checked_breaks(breaks: ArrayLike | None) -> Floats:
    places = floats(() if breaks is None else breaks, "breaks").ravel()
    if len(places) >= MOST_PANELS:
        raise InputError(f"There are {len(places)} breaks; give at most {MOST_PANELS - 1}.")
    if (np.diff(places) <= 0).any():
        raise InputError(f"breaks holds {listed(places.tolist())}; give each x once, in rising order.")
    return places


def by_panel(given: Mapping[str, Chains], count: int) -> list[dict[str, AnyChain]]:
    """For each of `count` panels its chains by axis, all with the facies in the order of the first z chain."""
    listings = {axis: _listing(chains, axis, count) for axis, chains in given.items()}
    facies = listings["z"][0].facies
    for axis, chains in listings.items():
        for chain in chains:
            if set(map(str, chain.facies)) != set(map(str, facies)):
                raise InputError(
                    f"The {axis} chain has the facies {listed(chain.facies, 16)}, and the "
                    f"{'first ' * (count > 1)}z chain {listed(facies, 16)}; give all chains the same."
                )
    return [{axis: with_facies(chains[panel], facies) for axis, chains in listings.items()} for panel in range(count)]


def _listing(given: object, axis: str, count: int) -> list[AnyChain]:
    if isinstance(given, AnyChain):
        return [given] * count
    if not isinstance(given, list | tuple) or not all(isinstance(chain, AnyChain) for chain in given):
        raise InputError(f"{axis} is a {type(given).__name__}; give a chain, such as Chain(matrix, step=...).")
    if len(given) != count:
        raise InputError(
            f"{axis} lists {len(given)} chains, and there are {count - 1} breaks; give one chain for each panel, and "
            "as `breaks` the x at which each panel gives way to the next."
        )
    return list(given)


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


def stored_chain(stored: Mapping[str, Any]) -> AnyChain:
    return ContinuousChain._from_json(stored) if "rates" in stored else Chain._from_json(stored)
