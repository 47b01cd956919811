"""Gaussian vectors, with dense matrices."""

import math
import random
from collections.abc import Sequence

Matrix = list[list[float]]


def cholesky(covariance: Sequence[Sequence[float]]) -> Matrix:
    lower = [[0.0] * len(covariance) for _ in covariance]
    for i, row in enumerate(covariance):
        for j in range(i + 1):
            rest = row[j] - sum(lower[i][k] * lower[j][k] for k in range(j))
            lower[i][j] = math.sqrt(max(rest, 1e-12)) if i == j else rest / lower[j][j]
    return lower


def draw(lower: Matrix, rng: random.Random, known: Sequence[float] = ()) -> list[float]:
    """A vector with mean 0 and this Cholesky factor, whose first values are `known`."""
    normals: list[float] = []
    for i, value in enumerate(known):
        normals.append((value - math.fsum(a * b for a, b in zip(lower[i], normals, strict=False))) / lower[i][i])
    normals += [rng.gauss(0, 1) for _ in lower[len(known) :]]
    return [math.fsum(a * b for a, b in zip(row, normals, strict=True)) for row in lower]


def conditional_spread(lower: Matrix, known: int, index: int) -> float:
    """The standard deviation of one value, given the first `known`."""
    return math.hypot(*lower[index][known:])
