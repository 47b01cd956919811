"""MADiff, the mean absolute difference between two transiograms (Purkis et al. 2012, Eq. 5)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Floats, floats, positive, whole
from ..errors import InputError
from ..labels import Label
from .base import BaseChain
from .first_order import Chain
from .flux import by_row
from .samples import MOST_LAG
from .succession import Succession
from .transiogram import Transiogram

Curves = BaseChain | Succession | Transiogram | ArrayLike


def mean_absolute_difference(
    first: Curves, second: Curves, *, lags: int = 50, spacing: float | None = None
) -> pd.DataFrame:
    """For each pair of facies, the mean gap between two transiograms; NaN where either lacks one of the two facies.

    A discrete chain or a succession is taken at 1 to `lags` of its own steps, as the paper compares 10 cm upward with
    1 m sideways. A measured transiogram sets the lags for both sides. A continuous chain is taken at the other side's
    steps, or `spacing` apart. Arrays (lag, K, K) are compared as they are.
    """
    sides = first, second
    numbers = np.arange(1, whole(lags, "lags", most=MOST_LAG) + 1)
    steps = [side.step for side in sides if isinstance(side, Chain | Succession)]
    spacing = positive(spacing, "spacing") if spacing is not None else steps[0] if steps else None
    measured = [side.lags[1:][:lags] for side in sides if isinstance(side, Transiogram)]
    distances = min(measured, key=len) if measured else None

    def curves(side: Curves) -> tuple[list[Label], Floats]:
        if isinstance(side, Transiogram):
            return side.facies, side.probabilities[1 : len(min(measured, key=len)) + 1]
        if isinstance(side, Succession):
            powers = numbers if distances is None else np.rint(distances / side.step)
            return side.facies, counted_curves(side.counts, powers)
        if not isinstance(side, BaseChain):
            array = floats(side, "A transiogram", allow_nan=True)
            if array.ndim != 3 or array.shape[1] != array.shape[2]:
                raise InputError(f"A transiogram has shape {array.shape}; give (lag, K, K), or a chain.")
            return list(next((one.facies for one in sides if hasattr(one, "facies")), range(array.shape[1]))), array
        step = side.step if isinstance(side, Chain) else spacing
        if distances is None and step is None:
            raise InputError("A continuous chain has no step of its own; give the spacing of the lags.")
        modelled = side.transiogram(numbers * (step or 0) if distances is None else distances)
        return side.facies, np.where(side.proportions[:, None] > 0, modelled, np.nan)

    return gaps_table(curves(first), curves(second))


def gaps_table(first: tuple[list[Label], Floats], second: tuple[list[Label], Floats]) -> pd.DataFrame:
    """Eq. 5 for two sets of curves (lag, K, K), each after its facies."""
    (one_facies, one), (other_facies, other) = first, second
    if len(one) != len(other) or (len(one_facies), len(other_facies)) != (one.shape[1], other.shape[1]):
        raise InputError(f"The transiograms have the shapes {one.shape} and {other.shape}; give the same lags.")
    facies = union(one_facies, other_facies)
    means = mean_absolute(aligned(one, one_facies, facies, np.nan) - aligned(other, other_facies, facies, np.nan), 0)
    present = np.isfinite(means.diagonal())
    means[~np.outer(present, present)] = np.nan
    return pd.DataFrame(means, pd.Index(facies, name="from"), pd.Index(facies, name="to"))


def mean_absolute(gaps: Floats, axis: int | Sequence[int] | None) -> Floats:
    """Eq. 5 along an axis of lags, over those at which both curves are known; NaN if there are none."""
    along = tuple(axis) if isinstance(axis, Sequence) else axis
    known = np.isfinite(gaps).sum(axis=along)
    return np.asarray(np.nansum(abs(gaps), axis=along) / np.where(known > 0, known, np.nan))


def union(first: list[Label], second: list[Label]) -> list[Label]:
    return first + [label for label in second if str(label) not in map(str, first)]


def aligned(values: Floats, own: list[Label], facies: list[Label], fill: float) -> Floats:
    """Matrices by the facies `own`, rearranged to go by `facies`."""
    names = [str(label) for label in facies]
    place = np.array([names.index(str(label)) for label in own])
    spread = np.full((*values.shape[:-2], len(facies), len(facies)), float(fill))
    spread[..., place[:, None], place] = values
    return spread


def counted_curves(counts: Floats, numbers: ArrayLike) -> Floats:
    """Eq. 2 on the counted matrix, which need not be a valid chain. A facies that only ends the lines stays."""
    matrix = by_row(counts + np.diag(~counts.any(axis=1)))
    powers = np.array([np.linalg.matrix_power(matrix, int(number)) for number in np.ravel(numbers)])
    return np.where((counts + counts.T).any(axis=1, keepdims=True), powers, np.nan)
