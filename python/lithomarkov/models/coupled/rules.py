"""The matrices by which the engine draws the rows of one panel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats

_MOST_STEPS = 255  # The engine keeps distances in a byte.
_FADED = 0.02  # A known cell that favours no facies by more than this share says nothing.


@dataclass(frozen=True)
class Panel:
    """Transition matrices over one cell, in the directions of the sweep."""

    along: Floats  # (direction, K, K): forward and, if the rows alternate, backward.
    down: Floats
    across: Floats | None  # Toward the next section.
    proportions: Floats

    @property
    def published(self) -> Floats:
        """The two factors of Eq. 17 as they stand, (direction, factor, K, K)."""
        return np.array([[along, self.down] for along in self.along])

    def rules(self, factors: Floats) -> Floats:
        """What `Spec::rules` in the engine describes. The first row and each row's first cell follow one chain."""
        forward = self.along[0]
        top = [forward, np.ones_like(forward), forward, np.broadcast_to(self.proportions, forward.shape)]
        return np.array([top, *([*factors[way], self.along[way], self.down] for way in (0, -1))])


def backward_rows(rows: int, alternating: bool, seed: int) -> NDArray[np.uint8]:
    """Which rows run against x. Half the realizations start each way, so that their average shows no zigzag."""
    flags = np.zeros(rows, np.uint8)
    flags[seed % 2 :: 2] = alternating
    return flags


def likelihoods(matrices: list[Floats], length: int) -> Floats:
    """N-step probabilities (panel, N - 1, known facies, facies here), as far as they matter on an axis so long."""
    steps = np.array(matrices)
    powers = [steps]
    while len(powers) < min(length - 1, _MOST_STEPS) and (np.ptp(powers[-1], 1) > _FADED * powers[-1].max(1)).any():
        powers.append(powers[-1] @ steps)
    return np.clip(np.transpose(powers, (1, 0, 3, 2)), 0, 1)
