"""Do successions follow one chain (Anderson & Goodman 1957)?"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._checks import Floats
from ..errors import InputError
from .chi_squared import ChiSquared, Statistic, independent, judged, with_same_margins
from .discrete import Chain
from .flux import by_row
from .order import Counts, counted, counted_alike, refuse_chains


def homogeneity_test(
    groups: Iterable[Counts] | Mapping[Any, Counts], *, embedded: bool = False, method: str = "pearson"
) -> ChiSquared:
    """Do wells or zones share their transition probabilities? The arrays of the outcome are (group, from, to).

    `groups` holds counts or successions, such as `Succession.by_well()`. With `embedded`, only the order of the beds
    is compared, and not their thickness.
    """
    parts = list(groups.values() if isinstance(groups, Mapping) else groups if np.iterable(groups) else [groups])
    if len(parts) < 2:
        raise InputError(f"There are {len(parts)} groups to compare; give at least two, such as succession.by_well().")
    refuse_chains(parts)
    observed, facies = counted_alike(parts, embedded=embedded)
    by_facies = observed.swapaxes(0, 1)
    expected, dof = independent(by_facies)
    hypothesis = "the groups follow one chain"
    return judged(hypothesis, observed, expected.swapaxes(0, 1), dof, facies, method, with_same_margins(by_facies))


def matrix_test(
    counts: Counts, other: Counts | Chain, *, embedded: bool = False, method: str = "pearson"
) -> ChiSquared:
    """One matrix against another: against other counts, or against a `Chain` or probabilities, taken as exact."""
    given = counted(other)[0]
    exact = (given != given.round()).any() and abs(given.sum(axis=1) - 1).max() <= 0.025
    if not (exact or isinstance(other, Chain)):
        return homogeneity_test([counts, other], embedded=embedded, method=method)
    refuse_chains([counts])
    (observed, shares), facies = counted_alike([counts, other], embedded=embedded)
    probabilities = by_row(shares)
    rows = observed.sum(axis=1)
    expected = rows[:, None] * probabilities
    dof = int(np.count_nonzero(expected)) - int(np.count_nonzero(expected.sum(axis=1)))

    def simulate(measure: Statistic, draws: int, random: np.random.Generator) -> Floats:
        tables = random.multinomial(rows.astype(np.int64), probabilities, (draws, len(rows)))
        return measure(tables.reshape(draws, -1).astype(np.float64), expected.ravel())

    return judged("the counts follow the chain", observed, expected, dof, facies, method, simulate)
