"""The matrices by which the engine draws the rows of one panel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from .matrices import change_rate

_MOST_STEPS = 255  # The engine keeps distances in a byte.
_STRETCH = 0.5  # The mean height of a stretch of rows drawn one way, in vertical correlation lengths.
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

    @property
    def turning(self) -> float:
        """The share of rows after which the sweep turns round.

        Turning at every row would comb the edges of bodies into beds one cell thick, and hold them in place.
        """
        if len(self.along) == 1:
            return 0
        fading = change_rate(self.down, self.proportions) / (1 - self.proportions @ self.proportions or 1)
        return float(np.clip(fading / _STRETCH, 1e-9, 1).round(9))

    def rules(self, factors: Floats) -> Floats:
        """What `Spec::rules` in the engine describes. The first row and each row's first cell follow one chain."""
        forward = self.along[0]
        top = [forward, np.ones_like(forward), forward, np.broadcast_to(self.proportions, forward.shape)]
        return np.array([top, *([*factors[way], self.along[way], self.down] for way in (0, -1))])


def backward_rows(rows: int, turning: float, seed: int) -> NDArray[np.uint8]:
    """Which rows run against x, if the sweep turns round after this share of them.

    Each stretch of rows is followed by an equally long one the other way, which undoes its tilt. Half the
    realizations start each way, so that their average shows no zigzag.
    """
    if not turning:
        return np.zeros(rows, np.uint8)
    if turning == 1:
        return ((np.arange(rows) + seed % 2 + 1) % 2).astype(np.uint8)
    turns = np.flatnonzero(np.r_[True, np.random.default_rng(seed).random(rows - 1) < turning, True])
    lengths = np.repeat(np.diff(turns), 2)
    # Starting part of the way into a pair leaves no row at which all realizations turn.
    start = lengths[0] // 2
    return np.repeat((np.arange(len(lengths)) + seed % 2 + 1) % 2, lengths)[start : start + rows].astype(np.uint8)


def likelihoods(matrices: list[Floats], length: int) -> Floats:
    """N-step probabilities (panel, N - 1, known facies, facies here), as far as they matter on an axis so long."""
    steps = np.array(matrices)
    powers = [steps]
    while len(powers) < min(length - 1, _MOST_STEPS) and (np.ptp(powers[-1], 1) > _FADED * powers[-1].max(1)).any():
        powers.append(powers[-1] @ steps)
    return np.clip(np.transpose(powers, (1, 0, 3, 2)), 0, 1)
