"""The chains of an annealing's axes, and the transition probabilities that they give on a grid."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import linalg

from ..._checks import Floats
from ...chains import Chain, ContinuousChain, SecondOrderChain
from ...chains.flux import attainable, balanced_flux, off_diagonal, rates_from_flux
from ...chains.logarithm import rates_at_lag
from ...errors import InputError, listed
from ...grid import Grid
from ...labels import codes_of

AnyChain = Chain | ContinuousChain | SecondOrderChain
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in (Chain, ContinuousChain, SecondOrderChain)}
_ROUNDING = 0.005  # Proportions that differ by less came from tables printed to a few digits.


def chain_to_json(chain: AnyChain) -> dict[str, Any]:
    return {"kind": type(chain).__name__, **chain._to_json()}


def chain_from_json(stored: Mapping[str, Any]) -> AnyChain:
    chain: AnyChain = _KINDS[stored["kind"]]._from_json(stored)
    return chain


def matched(chains: Mapping[str, AnyChain]) -> tuple[dict[str, AnyChain], list[str]]:
    """The chains with one order of facies and one set of proportions, which swaps cannot change, and notes.

    They are those of the z chain, unless only another one is of the second order.
    """
    for axis, chain in chains.items():
        if not isinstance(chain, AnyChain):
            raise InputError(f"{axis} is a {type(chain).__name__}; give a Chain, such as Chain(matrix).")
    leading = next((axis for axis in "zxy" if isinstance(chains.get(axis), SecondOrderChain)), "z")
    facies, shares = chains[leading].facies, chains[leading].proportions
    result: dict[str, AnyChain] = {}
    notes = []
    for axis, chain in chains.items():
        if set(map(str, chain.facies)) != set(map(str, facies)):
            raise InputError(
                f"The {axis} chain has the facies {listed(chain.facies, 16)}, and the {leading} chain "
                f"{listed(facies, 16)}; give all chains the same."
            )
        order = codes_of(facies, chain.facies, axis)
        own = chain.proportions[order]
        worst = int(abs(own - shares).argmax())
        gap = abs(own - shares)[worst]
        found = (
            f"The proportion of {facies[worst]!r} is {own[worst]:.3g} in the {axis} chain and {shares[worst]:.3g} "
            f"in the {leading} chain"
        )
        if isinstance(chain, SecondOrderChain):
            if chain.facies != facies or gap > _ROUNDING:
                raise InputError(f"{found}; second-order chains need the same proportions, in the same order.")
            result[axis] = chain
            continue
        chain = chain if chain.facies == facies else _like(chain, _changes(chain)[np.ix_(order, order)], facies)
        result[axis] = chain if gap < 1e-9 else with_proportions(chain, shares, axis)
        if gap > _ROUNDING:
            notes.append(f"{found}; the {axis} chain was adjusted, keeping its mean lengths as far as can be.")
    return result, notes


def _changes(chain: Chain | ContinuousChain) -> Floats:
    return chain.rates if isinstance(chain, ContinuousChain) else chain.matrix - np.eye(len(chain.matrix))


def _like(chain: Chain | ContinuousChain, changes: Floats, facies: Sequence[Any]) -> Chain | ContinuousChain:
    """The inverse of `_changes`."""
    if isinstance(chain, ContinuousChain):
        return ContinuousChain(changes, facies=facies, notes=chain.notes)
    return Chain(np.clip(changes + np.eye(len(changes)), 0, 1), facies=facies, step=chain.step, notes=chain.notes)


def with_proportions(chain: Chain | ContinuousChain, shares: Floats, axis: str) -> Chain | ContinuousChain:
    """The chain's pattern of contacts and its mean lengths, with other proportions."""
    flux = shares[:, None] * off_diagonal(_changes(chain))
    totals = attainable(flux.sum(axis=1))
    if not totals[shares > 0].all():
        raise InputError(
            f"The {axis} chain has other proportions than the rest, and cannot be adjusted, since one of them never "
            "leaves a facies. Give chains with the same proportions."
        )
    changes = rates_from_flux(balanced_flux(flux, totals), shares)
    changes[shares == 0] *= np.minimum(1, 1 / abs(changes).max())
    return _like(chain, changes, chain.facies)


class Axes:
    """Matched chains on a grid. They follow its axes, unless `azimuth` turns the y chain clockwise from north."""

    def __init__(self, chains: Mapping[str, AnyChain], grid: Grid, azimuth: float | None) -> None:
        self.chains = [chains["z"], chains.get("y", chains["x"]), chains["x"]]
        self.proportions = self.chains[0].proportions
        turn = 0 if azimuth is None else np.radians(azimuth + grid.rotation)
        sin, cos = np.round([np.sin(turn), np.cos(turn)], 12)
        self._to_chains = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]]) * grid.spacing
        self._rates: dict[int, Floats] = {}
        for axis, chain in enumerate(self.chains):
            wrong = isinstance(chain, SecondOrderChain) and not np.isclose(self._to_chains[axis, axis], chain.step)
            if isinstance(chain, SecondOrderChain) and wrong and grid.shape[axis] > 1:
                raise InputError(
                    f"The {'zyx'[axis]} chain is of the second order, with a step of {chain.step:g}; the grid needs "
                    f"d{'zyx'[axis]}={chain.step:g}, and no azimuth."
                )

    def matrix(self, lag: Sequence[int]) -> Floats:
        """The transition probabilities over a lag (z, y, x) in cells."""
        lengths = self._to_chains @ lag
        along = np.flatnonzero(lengths).tolist()
        chain, length = self.chains[along[0]], lengths[along[0]]
        if len(along) == 1 and isinstance(chain, SecondOrderChain):
            pairs = chain.joint.sum(axis=0)
            return np.asarray(pairs / np.maximum(pairs.sum(axis=1, keepdims=True), 1e-300))
        if len(along) == 1 and not isinstance(chain, SecondOrderChain):
            steps = length / chain.step if isinstance(chain, Chain) else 1
            if abs(steps - round(steps)) < 1e-6 and round(steps):
                return np.asarray(chain.transiogram(length)[0])
        # Between the axes the rates lie on an ellipsoid (Carle & Fogg 1997).
        fluxes = [self.proportions[:, None] * off_diagonal(self._rates_of(axis)) for axis in along]
        parts = [(flux if h > 0 else flux.T) * h for flux, h in zip(fluxes, lengths[along], strict=True)]
        flux = np.sqrt(np.square(parts).sum(axis=0))
        if not flux.any():
            return np.eye(len(flux))
        flux = balanced_flux(flux, attainable((flux.sum(axis=0) + flux.sum(axis=1)) / 2))
        rates = rates_from_flux(flux, self.proportions)
        return np.clip(linalg.expm(rates / max(1, abs(rates).max() / 1e9)), 0, 1)

    def _rates_of(self, axis: int) -> Floats:
        chain = self.chains[axis]
        if isinstance(chain, ContinuousChain):
            return chain.rates
        if not isinstance(chain, Chain):
            raise InputError("A second-order chain runs along its own axis only; leave azimuth out.")
        if id(chain) not in self._rates:
            self._rates[id(chain)] = rates_at_lag(chain.matrix, chain.proportions)[0] / chain.step
        return self._rates[id(chain)]


def in_time(chains: Mapping[str, AnyChain], rates: Floats) -> dict[str, AnyChain]:
    """Matched chains with z in time, where the facies' `rates` are at most 1. An erosion state keeps its lengths."""
    first_order = {axis: chain for axis, chain in chains.items() if not isinstance(chain, SecondOrderChain)}
    if len(first_order) < len(chains):
        raise InputError("deposition_rates needs first-order chains; give those, or leave the rates out.")
    z = first_order.pop("z").in_time(np.where(rates > 0, rates, 1))
    return {**{axis: with_proportions(chain, z.proportions, axis) for axis, chain in first_order.items()}, "z": z}
