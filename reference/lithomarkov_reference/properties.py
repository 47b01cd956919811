"""Properties of cells: a Gaussian field by Cholesky's method, and a column of a flow model that follows the units."""

import math
import random
from collections.abc import Sequence
from statistics import fmean, harmonic_mean

from .maps import Column, unit_at

Point = tuple[float, float, float]


def correlation(one: Point, other: Point, lateral: float, vertical: float) -> float:
    return math.exp(-math.dist(one[:2], other[:2]) / lateral - abs(one[2] - other[2]) / vertical)


def gaussian_fields(
    points: Sequence[Point], lateral: float, vertical: float, count: int, rng: random.Random
) -> list[list[float]]:
    """`count` sets of standard normal values at the points (x, y, z)."""
    factor: list[list[float]] = []
    for point in points:
        row: list[float] = []
        for other, earlier in zip(points, factor, strict=False):
            explained = sum(a * b for a, b in zip(row, earlier, strict=False))
            row.append((correlation(point, other, lateral, vertical) - explained) / earlier[-1])
        factor.append([*row, math.sqrt(1 - sum(a * a for a in row))])
    noises = ([rng.gauss() for _ in points] for _ in range(count))
    return [[sum(a * b for a, b in zip(row, noise, strict=False)) for row in factor] for noise in noises]


def unit_layers(
    column: Column, conductivities: Sequence[float], z0: float, dz: float, bases: Sequence[float]
) -> list[tuple[float, float, float, int]]:
    """For each unit from the top down: its bottom, k, k33 and commonest facies. One with no cell has no thickness."""
    cells = [
        (unit_at(z0 + (layer + 0.5) * dz, bases), layer, code) for layer, code in enumerate(column) if code is not None
    ]
    level, layers = z0 + (cells[-1][1] + 1) * dz, []
    for unit in range(len(bases) + 1):
        codes = [code for own, _, code in cells if own == unit]
        values = [conductivities[layer] for own, layer, _ in cells if own == unit]
        if not values:
            layers.append((level, 0.0, 0.0, -1))
            continue
        level = z0 + cells[0][1] * dz if unit == cells[0][0] else bases[unit]
        layers.append((level, fmean(values), harmonic_mean(values), max(sorted(codes), key=codes.count)))
    return layers
