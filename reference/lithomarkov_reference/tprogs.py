"""The measures of GAMEAS and the 3-D model of MCMOD."""

import math
from collections.abc import Sequence
from statistics import correlation, fmean

from .chains import Matrix, Rows, reverse, transition_probabilities

# The two variables at one point; None where a value is missing.
Values = tuple[float | None, float | None]


def variogram(kind: int, pairs: Sequence[tuple[Values, Values]], cutoff: float = 0) -> float:
    """From the first variable at each pair's tail to the second at its head (Deutsch & Journel 1992)."""
    if kind == 2:
        whole = [(a, b, c, d) for (a, b), (c, d) in pairs if a is not None and b is not None
                 if c is not None and d is not None]  # fmt: skip
        return fmean((a - c) * (b - d) for a, b, c, d in whole) / 2
    if kind == 10:
        return fmean((a >= cutoff) != (b >= cutoff) for (a, _), (b, _) in pairs if a is not None and b is not None) / 2
    known = [(a, b) for (a, _), (_, b) in pairs if a is not None and b is not None]
    tails, heads = zip(*known, strict=True)
    joint, squared = fmean(a * b for a, b in known), fmean((a - b) ** 2 for a, b in known)
    return {
        1: squared / 2,
        3: joint - fmean(tails) * fmean(heads),
        4: correlation(tails, heads),
        5: squared / fmean(tails + heads) ** 2,
        6: fmean((2 * (a - b) / (a + b)) ** 2 for a, b in known if a + b) / 2,
        7: fmean(math.log(a / b) ** 2 for a, b in known if a > 0 and b > 0) / 2,
        8: fmean(math.sqrt(abs(a - b)) for a, b in known) / 2,
        9: fmean(abs(a - b) for a, b in known) / 2,
        11: joint / fmean(tails),
        12: joint,
    }[kind]


def probabilities_at(lag: Sequence[float], axes: Sequence[Rows], shares: Sequence[float], background: int) -> Matrix:
    """Carle & Fogg (1997): each rate on its ellipsoid, and the background's from the rows' and the columns' sums."""
    facing = [reverse(rates, shares) if along < 0 else rates for along, rates in zip(lag, axes, strict=True)]
    others = [k for k in range(len(shares)) if k != background]
    q = [[0.0] * len(shares) for _ in shares]
    for j in others:
        for k in others:
            size = math.hypot(*(along * rates[j][k] for along, rates in zip(lag, facing, strict=True)))
            q[j][k] = -size if j == k else size
        q[j][background] = -sum(q[j])
    q[background] = [-sum(shares[j] * q[j][k] for j in others) / shares[background] for k in range(len(shares))]
    return transition_probabilities(q, 1)
