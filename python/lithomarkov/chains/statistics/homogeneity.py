"""Do successions follow one chain (Anderson & Goodman 1957)?"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ... import _engine
from ..._checks import Floats
from ...errors import InputError
from ...labels import MISSING
from ..drawing import engine_seed
from ..first_order import Chain
from ..flux import by_row, reachable
from ..samples import balanced_matrix
from .chi_squared import ChiSquared, Statistic, independent, judged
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
    expected, freedoms = independent(observed.swapaxes(0, 1))
    dof = int(freedoms.sum())

    def simulate(measure: Statistic, draws: int, random: np.random.Generator) -> Floats:
        pooled = observed.sum(axis=0)
        # A facies that only ends the logs would trap the random ones.
        matrix = by_row(pooled) if reachable(pooled).all() else balanced_matrix(pooled)
        first = by_row(pooled.sum(axis=1))
        tables = np.stack([_random_counts(matrix, first, group.sum(), draws, random) for group in observed], axis=2)
        due, free = independent(tables)
        # Random logs lack some of the rarest transitions, so each statistic counts per degree of freedom.
        scale: Floats = dof / np.maximum(free.sum(axis=1), 1)
        return measure(tables.reshape(draws, -1), due.reshape(draws, -1)) * scale

    return judged("the groups follow one chain", observed, expected.swapaxes(0, 1), dof, facies, method, simulate)


def matrix_test(
    counts: Counts, other: Counts | Chain, *, embedded: bool = False, method: str = "pearson"
) -> ChiSquared:
    """One matrix against another: against other counts, or against a `Chain` or probabilities, taken as exact."""
    given = counted(other)[0]
    exact = (given != given.round()).any() and abs(given.sum(axis=1) - 1).max() <= 0.025
    if not (exact or isinstance(other, Chain)):
        return homogeneity_test([counts, other], embedded=embedded, method=method)
    refuse_chains([counts])
    given_rows = pd.DataFrame(other.matrix, other.facies, other.facies) if isinstance(other, Chain) else other
    (observed, shares), facies = counted_alike([counts, given_rows], embedded=embedded)
    probabilities = by_row(shares)
    expected = observed.sum(axis=1, keepdims=True) * probabilities
    dof = int(np.count_nonzero(expected)) - int(np.count_nonzero(expected.sum(axis=1)))

    def simulate(measure: Statistic, draws: int, random: np.random.Generator) -> Floats:
        tables = _random_counts(probabilities, by_row(observed.sum(axis=1)), observed.sum(), draws, random)
        return measure(tables.reshape(draws, -1), (tables.sum(axis=2)[..., None] * probabilities).reshape(draws, -1))

    simulation = simulate if reachable(probabilities).all() else None
    return judged("the counts follow the chain", observed, expected, dof, facies, method, simulation)


def _random_counts(matrix: Floats, first: Floats, steps: float, draws: int, random: np.random.Generator) -> Floats:
    """The counts (draw, from, to) of whole random logs.

    Tables with fixed margins would not do: in a short log, a facies is left often just when it has few samples.
    """
    count, unknown = len(matrix), np.full(int(steps) + 1, MISSING, np.uint8)
    logs = _engine.succession.sample_chain(matrix, first, unknown, draws, engine_seed(random))
    pairs = (np.arange(draws)[:, None] * count + logs[:, :-1]) * count + logs[:, 1:]
    return np.bincount(pairs.ravel(), minlength=draws * count**2).reshape(draws, count, count).astype(np.float64)
