"""The random trend: a multinomial probit whose scores are sums of Gaussian fields, conditioned by rejection."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

from . import gaussian

MEAN_SPREAD = 4  # Of a facies' mean score, before any log is read.
_GOLDEN = (math.sqrt(5) - 1) / 2


class Scale(NamedTuple):
    """The spacing of the knots. `lateral` is 0 for each hole's own noise, and infinite for a vertical curve."""

    lateral: float
    vertical: float
    amplitude: float


class Point(NamedTuple):
    x: float
    y: float
    height: float  # Above the surface that the layers follow.


def spline_correlation(one: float, other: float) -> float:
    """Of a sum of quadratic B-splines on whole knots, with independent coefficients."""

    def spline(offset: float) -> float:
        return 0.75 - offset**2 if abs(offset) < 0.5 else 0.5 * max(1.5 - abs(offset), 0) ** 2

    knots = range(math.floor(min(one, other)) - 2, math.ceil(max(one, other)) + 2)
    first, second = ([spline(at - knot - 0.5) for knot in knots] for at in (one, other))
    return sum(a * b for a, b in zip(first, second, strict=True)) / math.hypot(*first) / math.hypot(*second)


def correlation(scale: Scale, number: int, one: Point, other: Point) -> float:
    """The lattice of the scale with this `number` is turned and shifted by a multiple of the golden ratio."""
    shift = (number + 1) * _GOLDEN % 1
    found = spline_correlation(one.height / scale.vertical + shift, other.height / scale.vertical + shift)
    if scale.lateral == 0:
        return found * (one[:2] == other[:2])
    if scale.lateral == math.inf:
        return found
    sin, cos = math.sin(shift * math.pi / 2), math.cos(shift * math.pi / 2)
    for east, north in ((cos, sin), (-sin, cos)):
        found *= spline_correlation(*((at.x * east + at.y * north) / scale.lateral + shift for at in (one, other)))
    return found


def score_covariances(scales: Sequence[Scale], loading: float, points: Sequence[Point], logged: int) -> gaussian.Matrix:
    """Of one facies, without its mean. Only the first `logged` points have noise."""
    found = [[float(i == j < logged) for j in range(len(points))] for i in range(len(points))]
    for (i, one), (j, other) in itertools.product(enumerate(points), repeat=2):
        for number, scale in enumerate(scales):
            factor = loading**2 if scale.lateral else float(max(i, j) < logged)
            found[i][j] += factor * scale.amplitude**2 * correlation(scale, number, one, other)
    return found


def scores_given_logs(
    scales: Sequence[Scale],
    loadings: Sequence[float],
    samples: Sequence[tuple[Point, int]],
    targets: Sequence[Point],
    rng: random.Random,
) -> Iterator[list[list[float]]]:
    """Scores (facies, target), of those free draws in which each sample's facies has the highest."""
    points, count = [*(point for point, _ in samples), *targets], len(samples)
    factors = [gaussian.cholesky(score_covariances(scales, loading, points, count)) for loading in loadings]
    while True:
        means = [rng.gauss(0, MEAN_SPREAD) for _ in loadings]
        scores = [[mean + own for own in gaussian.draw(lower, rng)] for mean, lower in zip(means, factors, strict=True)]
        if all(scores[facies][at] == max(own[at] for own in scores) for at, (_, facies) in enumerate(samples)):
            yield [own[count:] for own in scores]


def largest_probabilities(scores: Sequence[NormalDist], steps: int = 400) -> list[float]:
    """That each of independent scores is the largest."""
    return [
        sum(
            math.prod(other.cdf(own.inv_cdf((step + 0.5) / steps)) for j, other in enumerate(scores) if j != k)
            for step in range(steps)
        )
        / steps
        for k, own in enumerate(scores)
    ]
