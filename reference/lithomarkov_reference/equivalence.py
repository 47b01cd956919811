"""Tests of whether samples follow a distribution. Each returns a p-value: a small one says that they do not."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import fmean, variance
from typing import TypeVar

Outcome = TypeVar("Outcome", bound=Hashable)


def chi_squared_tail(statistic: float, dof: int) -> float:
    """P(X > statistic), by the finite series that holds for whole degrees of freedom."""
    if dof <= 0 or statistic <= 0:
        return 1.0
    half = statistic / 2
    powers = (dof % 2 / 2 + term for term in range(dof // 2))
    series = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(1.0, series + (math.erfc(math.sqrt(half)) if dof % 2 else 0))


def follows(samples: Iterable[Outcome], distribution: Mapping[Outcome, float]) -> float:
    """Pearson's test of samples against exact probabilities."""
    seen = Counter(samples)
    if any(distribution.get(outcome, 0) <= 0 for outcome in seen):
        return 0.0
    total = seen.total()
    classes = _pooled([(share * total, seen[outcome]) for outcome, share in distribution.items()], least=5)
    return chi_squared_tail(sum((found - due) ** 2 / due for due, found in classes), len(classes) - 1)


def same_distribution(first: Iterable[Outcome], second: Iterable[Outcome]) -> float:
    """Pearson's test of two sets of samples against each other."""
    one, other = Counter(first), Counter(second)
    share = one.total() / (one.total() + other.total())
    both = [(total, one[outcome]) for outcome, total in (one + other).items()]
    classes = _pooled(both, least=5 / min(share, 1 - share))
    statistic = sum((found - total * share) ** 2 / (total * share * (1 - share)) for total, found in classes)
    return chi_squared_tail(statistic, len(classes) - 1)


def same_means(first: Sequence[Sequence[float]], second: Sequence[Sequence[float]]) -> float:
    """Compare statistics of samples, a row for each sample, by z-tests with Bonferroni's correction.

    For grids too large to enumerate. It needs some dozens of samples on each side.
    """
    pvalues = []
    for one, other in zip(zip(*first, strict=True), zip(*second, strict=True), strict=True):
        gap = fmean(one) - fmean(other)
        spread = variance(map(float, one)) / len(one) + variance(map(float, other)) / len(other)
        pvalues.append(chi_squared_tail(gap**2 / spread, 1) if spread else float(math.isclose(gap, 0, abs_tol=1e-12)))
    return min(1.0, min(pvalues) * len(pvalues))


def _pooled(classes: Sequence[tuple[float, float]], least: float) -> list[tuple[float, float]]:
    """Merge classes of (size, count), smallest first, until each is large enough for the chi-squared law."""
    pooled = [(0.0, 0.0)]
    for size, count in sorted(classes, key=lambda item: item[0]):
        if pooled[-1][0] >= least:
            pooled.append((0.0, 0.0))
        pooled[-1] = (pooled[-1][0] + size, pooled[-1][1] + count)
    if len(pooled) > 1 and pooled[-1][0] < least:
        size, count = pooled.pop()
        pooled[-1] = (pooled[-1][0] + size, pooled[-1][1] + count)
    return pooled
