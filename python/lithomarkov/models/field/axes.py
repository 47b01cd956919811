"""The chains that a field takes: continuous ones, whose proportions agree but for rounding."""

from collections.abc import Mapping

from ...chains.axes import matched
from ...chains.first_order import AnyChain, Chain, ContinuousChain
from ...errors import InputError

_ROUNDING = 0.011  # Proportions that differ by no more came from rates or tables printed to a few digits.


def field_chains(given: Mapping[str, AnyChain | None]) -> tuple[dict[str, ContinuousChain], list[str]]:
    """The chains that were given, by axis, all with the order and the proportions of the last one; and notes."""
    chains = {axis: _continuous(chain, axis) for axis, chain in given.items() if chain is not None}
    if not chains:
        raise InputError("There is no chain; give x, y and z, or z and lateral_lengths, or use MarkovField.fit(wells).")
    leading, leader = list(chains.items())[-1]
    occurring = [label for label, proportion in zip(leader.facies, leader.proportions, strict=True) if proportion]
    if len(occurring) < 2:
        raise InputError(
            f"The {leading} chain never leaves {occurring[0]!r}, so the field would hold only that one facies; "
            "give it a transition to another."
        )
    return matched(chains, leading, most_gap=_ROUNDING)


def _continuous(chain: object, axis: str) -> ContinuousChain:
    if isinstance(chain, Chain):
        return chain.continuous()
    if not isinstance(chain, ContinuousChain):
        raise InputError(
            f"{axis} is a {type(chain).__name__}; give a ContinuousChain or a Chain, "
            "such as ContinuousChain(rates) or ContinuousChain.from_lengths(proportions, mean_lengths)."
        )
    return chain
