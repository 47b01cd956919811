"""Which transitions the objective counts on each grid, and their targets (Parks et al. 2000, Eq. 3)."""

from collections.abc import Sequence
from itertools import combinations
from math import prod

import numpy as np
from scipy import special

from ..._checks import Floats
from ...chains import SecondOrderChain
from ...errors import InputError
from .axes import Axes
from .levels import FINEST, Triple, along, coarse_shape, halvings, power_of_two_below
from .options import MarkovOptions

Term = tuple[list[Triple], Floats, float]  # Lags, joint probabilities and the critical value.

_LADDER = (1, 2, 4, 7, 12, 20, 33, 54, 88, 143, 232, 376)
_LEAST_REACH = 8
_FADED = 0.15  # Lags go on until the chain's memory has fallen to this.
_THIN, _SMALL_GRID = 5, 100_000
_DIAGONAL_LAGS = (1, 3)
_FEWEST_CELLS = 12  # Along an axis of a coarser grid.


class Terms:
    def __init__(self, axes: Axes, shape: Triple, options: MarkovOptions) -> None:
        self._axes, self._shape, self._options = axes, shape, options
        self.notes: list[str] = []
        self._steps = {axis: axes.matrix(along(axis, 1)) for axis in range(3) if shape[axis] > 1}
        self._lags = {axis: self._finest_lags(axis) for axis in self._steps}

    def _is_second_order(self, axis: int) -> bool:
        return isinstance(self._axes.chains[axis], SecondOrderChain)

    def _run(self, axis: int) -> float:
        """The mean length of the bodies, in cells."""
        return 1 / max(1 - float(self._axes.proportions @ np.diag(self._steps[axis])), 1e-9)

    def _finest_lags(self, axis: int) -> Sequence[int]:
        size, asked = self._shape[axis], self._options.lags_along("zyx"[axis])
        if self._is_second_order(axis):
            return [1]
        if asked is None:
            memory = np.clip(np.sort(abs(np.linalg.eigvals(self._steps[axis])))[-2], 1e-9, 1 - 1e-9)
            reach = min(max(np.log(_FADED) / np.log(memory), _LEAST_REACH), max(size // 2, 1))
            # Among thin beds on a small grid, chance would show at the lags between the rungs.
            between = range(1, _LEAST_REACH) if self._run(axis) < _THIN and prod(self._shape) < _SMALL_GRID else ()
            return [lag for lag in sorted({*_LADDER, *between}) if lag <= reach]
        if long := [lag for lag in asked if lag >= size]:
            self.notes.append(f"The grid has {size} cells along {'zyx'[axis]}, so the lags {long} were left out there.")
        return [lag for lag in asked if lag < size]

    def strides(self) -> list[Triple]:
        """From a grid on which bodies are about two cells long, down to the finest."""
        coarsest = [1, 1, 1]
        for axis, lags in self._lags.items():
            if lags and not self._options.paper:
                limits = self._run(axis) / 1.5, max(lags) / 2, self._shape[axis] / _FEWEST_CELLS
                coarsest[axis] = power_of_two_below(min(limits))
        return halvings(coarsest)

    def at(self, stride: Triple) -> list[Term]:
        """The terms on the grid of every `stride`-th cell."""
        terms, shape = [], coarse_shape(self._shape, stride)
        for axis, lags in self._lags.items():
            if stride != FINEST and lags:
                reach = min(max(lags) * 1.25 / stride[axis], shape[axis] - 1)
                lags = [lag for lag in _LADDER if lag <= reach]
            terms += self._pairs(np.linalg.matrix_power(self._steps[axis], stride[axis]), along(axis, 1), lags)
            if isinstance(chain := self._axes.chains[axis], SecondOrderChain):
                terms.append(self._triple(chain, axis))
        if stride != FINEST:
            # Lags along the axes alone give crosses and square corners. The shapes made here last on the finest grid.
            for first, second in combinations([axis for axis in self._lags if not self._is_second_order(axis)], 2):
                lags = [lag for lag in _DIAGONAL_LAGS if lag <= min(shape[first], shape[second]) // 2]
                for sign in (1, -1):
                    step = np.add(along(first, 1), along(second, sign))
                    terms += self._pairs(self._axes.matrix((step * stride).tolist()), tuple(step.tolist()), lags)
        return terms

    def _pairs(self, matrix: Floats, step: Triple, lags: Sequence[int]) -> list[Term]:
        shares = self._axes.proportions[:, None]
        critical = self._critical((int(np.count_nonzero(shares)) - 1) ** 2)
        joints = [np.clip(shares * np.linalg.matrix_power(matrix, lag), 0, 1) for lag in lags]
        return [
            ([tuple(lag * part for part in step)], joint.ravel(), critical)
            for lag, joint in zip(lags, joints, strict=True)
        ]

    def _triple(self, chain: SecondOrderChain, axis: int) -> Term:
        if self._shape[axis] < chain.lag + 2:
            raise InputError(
                f"The second-order chain spans {chain.lag + 2} cells, and the grid has {self._shape[axis]} along "
                f"{'zyx'[axis]}; give it more."
            )
        count = len(chain.facies)
        lags = [along(axis, chain.lag), along(axis, chain.lag + 1)]
        return lags, np.clip(chain.joint, 0, 1).ravel(), self._critical((count**2 - 1) * (count - 1))

    def _critical(self, freedom: int) -> float:
        level = self._options.significance
        return -1.0 if level is None else float(special.chdtri(max(freedom, 1), level))
