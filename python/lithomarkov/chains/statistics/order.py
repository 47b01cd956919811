"""Is a succession ordered? Each test takes counts whose rows are the lower facies, or a `Succession`."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from ..._checks import Floats, whole
from ...errors import InputError
from ...labels import Label
from ...wells import Wells
from ..base import refuse_negative, square_matrix
from ..difference import aligned, union
from ..first_order import Chain
from ..flux import off_diagonal, proportional_fit, reachable, with_diagonal
from ..samples import MOST_LAG
from ..second_order import cube
from ..succession import Succession
from .chi_squared import ChiSquared, independent, judged, with_same_margins

Counts = Succession | Wells | ArrayLike


def counted(counts: Any, *, embedded: bool = False) -> tuple[Floats, list[Label]]:
    """A checked matrix of transitions, or of contacts, and its facies."""
    if isinstance(counts, Wells):
        counts = Succession(counts)
    if isinstance(counts, Succession):
        matrix, facies = counts.embedded_counts if embedded else counts.counts, tuple(counts.facies)
    elif isinstance(counts, Chain):
        matrix, facies = counts.proportions[:, None] * counts.matrix, tuple(counts.facies)
    else:
        matrix, facies = square_matrix(counts, None, "counts")
    matrix = off_diagonal(matrix) if embedded else matrix
    refuse_negative(matrix, facies, "counts")
    return matrix, list(facies)


def refuse_chains(groups: Sequence[Any]) -> None:
    if any(isinstance(group, Chain) for group in groups):
        raise InputError("A chain holds no counts to test; give counts, or a Succession.")


def counted_alike(groups: Sequence[Any], *, embedded: bool = False) -> tuple[Floats, list[Label]]:
    """Matrices (group, K, K) over the facies of all groups. One without labels of its own goes by position."""
    parts = [counted(group, embedded=embedded) for group in groups]
    labelled = [hasattr(group, "facies") or hasattr(group, "columns") for group in groups]
    facies = reduce(union, [own for _, own in compress(parts, labelled)] or [parts[0][1]])
    matrices = []
    for (matrix, own), named in zip(parts, labelled, strict=True):
        if not named and len(own) != len(facies):
            raise InputError(f"A matrix of {len(own)} facies is compared with {len(facies)}; give both the same.")
        matrices.append(aligned(matrix, own, facies, 0) if named else matrix)
    return np.array(matrices), facies


def _some(counts: Counts, *, embedded: bool) -> tuple[Floats, list[Label]]:
    refuse_chains([counts])
    matrix, facies = counted(counts, embedded=embedded)
    if not matrix.any():
        raise InputError(f"No {'change of facies' if embedded else 'transition'} was counted; give longer logs.")
    return matrix, facies


def independence_test(counts: Counts, *, method: str = "pearson") -> ChiSquared:
    """Does a sample depend on the one before? `method` is "pearson" or "likelihood_ratio", as in all the tests.

    Thick beds alone make it so. For the order of the beds, see `quasi_independence_test`.
    """
    observed, facies = _some(counts, embedded=False)
    expected, dof = independent(observed)
    return judged("neighbouring samples are independent", observed, expected, int(dof), facies, method)


def quasi_independence_test(counts: Counts, *, method: str = "pearson") -> ChiSquared:
    """Does a bed depend on the one before, beyond being another facies (Powers & Easterling 1982)?

    The diagonal is ignored, and the expected counts are a_j b_k with the observed margins.
    """
    observed, facies = _some(counts, embedded=True)
    rows, columns = observed.sum(axis=1), observed.sum(axis=0)
    hypothesis = "beds follow each other at random"
    if (rows + columns).max() >= observed.sum() * (1 - 1e-12):
        # One facies is in every contact, so the margins alone fix the table.
        return judged(hypothesis, observed, observed.copy(), 0, facies, method)
    block = np.ix_(rows > 0, columns > 0)
    possible = off_diagonal(np.ones_like(observed))[block]
    expected = np.zeros_like(observed)
    expected[block] = proportional_fit(possible, rows[rows > 0], columns[columns > 0])
    return judged(hypothesis, observed, expected, int(possible.sum()) - sum(possible.shape) + 1, facies, method)


def directionality_test(counts: Counts, *, method: str = "pearson") -> ChiSquared:
    """Would the succession look different upside down, as it does if it is cyclic?

    It tests quasi-symmetry (Caussinus 1965), which allows for facies that start or end the logs more than others.
    """
    observed, facies = _some(counts, embedded=True)
    both = observed + observed.T
    # Contacts between groups of facies that are only ever crossed one way are fitted exactly, and test nothing.
    reaches = reachable(observed)
    shared = np.where(reaches & reaches.T, both, 0)
    leaving, strength = np.where(shared > 0, observed, 0).sum(axis=1), np.zeros(len(facies))
    for _ in range(100):
        chance = 1 / (1 + np.exp(strength - strength[:, None]))
        curvature = -with_diagonal(shared * chance * chance.T)
        step = np.linalg.lstsq(curvature, leaving - (shared * chance).sum(axis=1), rcond=1e-12)[0]
        if abs(step).max() < 1e-11:
            break
        strength += step / max(1, abs(step).max())
    expected = np.where(shared > 0, shared * chance, observed)
    dof = int(np.count_nonzero(shared)) // 2 - len(facies) + int(csgraph.connected_components(shared > 0)[0])
    return judged("the succession has no direction", observed, expected, dof, facies, method)


def second_order_test(counts: Counts, *, lag: int = 1, method: str = "pearson") -> ChiSquared:
    """Does the next sample depend on the one `lag` steps before the present one (Anderson & Goodman 1957)?

    Counts are (earlier, present, next), as from `Succession.triples`.
    """
    if isinstance(counts, Succession | Wells):
        observed, facies = Succession(counts).triples(lag), tuple(counts.facies)
    else:
        observed, facies = cube(counts, None, "counts")
    by_present = observed.swapaxes(0, 1)
    expected, freedoms = independent(by_present)
    dof = int(freedoms.sum())
    hypothesis = "the first order suffices"
    return judged(
        hypothesis, observed, expected.swapaxes(0, 1), dof, list(facies), method, with_same_margins(by_present)
    )


def second_order_scan(succession: Succession, lags: int | Iterable[int] = 10) -> pd.DataFrame:
    """`second_order_test` at the lags given, or from 1 up. `adjusted` allows for trying them all (Holm 1979)."""
    if not isinstance(succession, Succession):
        raise InputError(f"A scan takes a Succession, not {type(succession).__name__}; use Succession(wells).")
    numbers = list(lags) if isinstance(lags, Iterable) else list(range(1, whole(lags, "lags", most=MOST_LAG) + 1))
    tests = [second_order_test(succession, lag=lag) for lag in numbers]
    pvalues = np.array([test.pvalue for test in tests])
    rank = pvalues.argsort()
    adjusted = np.maximum.accumulate(pvalues[rank] * np.arange(len(rank), 0, -1)).clip(max=1)[rank.argsort()]
    columns = {
        "distance": np.array(numbers) * succession.step,
        "statistic": [test.statistic for test in tests],
        "dof": [test.dof for test in tests],
    }
    return pd.DataFrame(columns, pd.Index(numbers, name="lag")).assign(pvalue=pvalues, adjusted=adjusted)
