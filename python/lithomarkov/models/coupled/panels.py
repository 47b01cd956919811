"""The chains of each panel: a stretch of x, usually between two wells, that has matrices of its own."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Floats, floats
from ...chains.axes import adjustment_notes, in_order
from ...chains.first_order import AnyChain
from ...errors import InputError, listed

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
    facies, leading = listings["z"][0].facies, "first z" if count > 1 else "z"
    return [
        {axis: in_order(chains[panel], axis, facies, leading) for axis, chains in listings.items()}
        for panel in range(count)
    ]


def calibration_notes(panels: Sequence[Mapping[str, AnyChain]]) -> list[str]:
    """Calibration gives the lateral chains the z chain's proportions. Of several panels, the worst is told."""
    notes = []
    for axis in panels[0]:
        worst = max(panels, key=lambda chains: abs(chains[axis].proportions - chains["z"].proportions).max())
        notes += adjustment_notes(worst[axis], axis, worst["z"].proportions, "z")
    return notes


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
