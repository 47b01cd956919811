"""Cycles, which show as complex eigenvalues (Parks et al. 2000, Example 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from ..labels import Label

Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Cycle:
    """A damped wave in a chain's transiograms.

    `period` is its length, `persistence` the share of its amplitude that is left after one period, and `order` the
    facies as they come up in it. Most estimated chains have a faint cycle by chance: see `directionality_test`.
    """

    eigenvalue: complex
    period: float
    persistence: float
    order: list[Label]


def find_cycle(matrix: Floats, proportions: Floats, facies: Sequence[Label], step: float | None) -> Cycle | None:
    """The most persistent cycle of probabilities over `step`, or of rates if that is None."""
    occurs = np.flatnonzero(proportions > 0)
    values, vectors = np.linalg.eig(matrix[np.ix_(occurs, occurs)])
    # Rounding splits a repeated real eigenvalue into a complex pair, by about the root of the precision.
    turning = np.flatnonzero(values.imag > 1e-6 * abs(values - values.real.max()).max() + 1e-14 * abs(values).max())
    if not turning.size:
        return None
    exponents = values[turning] if step is None else np.log(values[turning]) / step
    best = int(exponents.real.argmax())
    period = float(2 * np.pi / exponents[best].imag)
    # The eigenvector's phase advances along the chain, so it places each facies in the cycle.
    vector = vectors[:, turning[best]]
    order = occurs[np.argsort((np.angle(vector) - np.angle(vector[0])) % (2 * np.pi))]
    persistence = float(np.exp(exponents[best].real * period))
    return Cycle(complex(values[turning[best]]), period, persistence, [facies[code] for code in order])
