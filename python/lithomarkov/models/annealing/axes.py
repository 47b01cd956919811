"""The chains of an annealing's axes, and the transition probabilities that they give on a grid."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import linalg

from ..._checks import Floats
from ...chains import Chain, ContinuousChain, SecondOrderChain
from ...chains.axes import with_proportions
from ...chains.ellipsoid import rates_over
from ...chains.flux import off_diagonal
from ...chains.logarithm import rates_at_lag
from ...errors import InputError
from ...grids.grid import Grid

AnyChain = Chain | ContinuousChain | SecondOrderChain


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
        fluxes = np.array([self.proportions[:, None] * off_diagonal(self._rates_of(axis)) for axis in along])
        rates = rates_over(fluxes, lengths[along], self.proportions)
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
