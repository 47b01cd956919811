"""Are facies ordered alike upward and sideways? The check of Walther's law by Purkis et al. (2012)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._checks import Floats, whole
from ...errors import InputError
from ..difference import counted_curves, gaps_table
from ..display import Part, Shown, Table, matrix_table, numbers, pvalue_text
from ..drawing import Seed, generator
from ..first_order import Chain
from ..flux import by_row
from ..samples import MOST_LAG
from .order import Counts, counted_alike

_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class WaltherCheck(Shown):
    """Correlations of the two directions' matrices, each with the share of random pairs that reach it.

    Thick beds alone make the relative matrices correlate; only the embedded ones compare the order of the facies.
    `differences` is MADiff for each pair of facies, and NaN where a facies is absent in either direction.
    """

    correlation: float
    pvalue: float
    embedded_correlation: float
    embedded_pvalue: float
    differences: pd.DataFrame

    def _parts(self) -> list[Part]:
        columns = {
            "matrices": ["relative", "embedded"],
            "correlation": numbers([self.correlation, self.embedded_correlation], ".3f"),
            "p": [pvalue_text(self.pvalue), pvalue_text(self.embedded_pvalue)],
        }
        caption, gaps = "Mean absolute difference of the transiograms", self.differences
        return [Table(columns), matrix_table(caption, gaps.to_numpy(), list(gaps.index), absent="absent")]


def walther_check(
    vertical: Counts | Chain, lateral: Counts | Chain, *, lags: int = 50, pairs: int = 100_000, rng: Seed = 0
) -> WaltherCheck:
    """Compare two successions, matrices of counts or chains: by Eq. 1 against random `pairs`, and by Eq. 5.

    The correlations cover the facies that both have. Each side's `lags` are its own steps.
    """
    powers = np.arange(1, whole(lags, "lags", most=MOST_LAG) + 1)
    pairs, random = whole(pairs, "pairs", least=100, most=10**8), generator(rng)
    steps, facies = counted_alike([vertical, lateral])
    contacts = counted_alike([vertical, lateral], embedded=True)[0]
    common = np.flatnonzero((steps + steps.swapaxes(1, 2)).any(axis=2).all(axis=0))
    if len(common) < 2:
        raise InputError("The two directions have fewer than two facies in common; give both the same labels.")
    block = (slice(None), common[:, None], common)
    curves = [(facies, counted_curves(counts, powers)) for counts in steps]
    return WaltherCheck(
        *_significance(steps[block], False, pairs, random),
        *_significance(contacts[block], True, pairs, random),
        gaps_table(*curves),
    )


def _significance(matrices: Floats, embedded: bool, pairs: int, random: np.random.Generator) -> tuple[float, float]:
    """The paper's random matrices are symmetric, with uniform entries."""
    found = float(_correlation(matrices, embedded))
    if np.isnan(found):
        return found, found
    count = matrices.shape[-1]
    place = np.zeros((count, count), np.intp)
    place[np.triu_indices(count)] = np.arange(entries := count * (count + 1) // 2)
    batch, reached = _NUMBERS_AT_ONCE // count**2, 0
    for done in range(0, pairs, batch):
        drawn = random.random((2, min(batch, pairs - done), entries))[..., np.maximum(place, place.T)]
        reached += int(np.count_nonzero(_correlation(drawn, embedded) >= found))
    return found, (reached + 1) / (pairs + 1)


def _correlation(matrices: Floats, embedded: bool) -> Floats:
    """Pearson's r between the two of `matrices` (2, ..., K, K): Eq. 1, with the square root that it lacks in print."""
    off = ~np.eye(matrices.shape[-1], dtype=bool)
    entries = by_row(matrices * off)[..., off] if embedded else matrices.reshape(*matrices.shape[:-2], -1)
    centred = entries - entries.mean(axis=-1, keepdims=True)
    squares = (centred**2).sum(axis=-1)
    varied = squares > 1e-20 * (entries**2).sum(axis=-1)
    return np.asarray((centred[0] * centred[1]).sum(axis=-1) / np.sqrt(np.where(varied, squares, np.nan).prod(axis=0)))
