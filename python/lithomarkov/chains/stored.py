"""Chains as JSON."""

from collections.abc import Mapping
from typing import Any

from .first_order import AnyChain, Chain, ContinuousChain
from .second_order import SecondOrderChain

# The array that tells each kind from the others, and its further arguments.
_FIELDS: dict[Any, tuple[str, ...]] = {
    ContinuousChain: ("rates",),
    Chain: ("matrix", "step"),
    SecondOrderChain: ("probabilities", "lag", "step"),
}


def chain_to_json(chain: AnyChain | SecondOrderChain) -> dict[str, Any]:
    array, *others = next(fields for kind, fields in _FIELDS.items() if isinstance(chain, kind))
    arguments = {name: getattr(chain, name) for name in (*others, "notes")}
    return {"facies": chain.facies, array: getattr(chain, array).tolist(), **arguments}


def chain_from_json(stored: Mapping[str, Any]) -> Any:
    """A chain of any kind. The model that takes it checks that it is of a kind that suits."""
    for kind, (array, *others) in _FIELDS.items():
        if array in stored:
            return kind(stored[array], **{name: stored[name] for name in ("facies", *others, "notes")})
    raise KeyError("a chain has no rates, matrix or probabilities")
