"""Measured transiograms, by looking at every pair."""

import itertools
import math
from collections.abc import Mapping, Sequence

from .chains import Matrix

Index = tuple[int, int, int]


def grid_pairs(cells: Mapping[Index, int], facies: int, offset: Index) -> Matrix:
    """`cells` holds the known cells by (z, y, x)."""
    counts = [[0.0] * facies for _ in range(facies)]
    for (z, y, x), tail in cells.items():
        head = cells.get((z + offset[0], y + offset[1], x + offset[2]))
        if head is not None:
            counts[tail][head] += 1
    return counts


def lag_class(separation: Sequence[float], direction: Sequence[float], spacing: float, tolerance: float) -> int | None:
    """The lag of a separation (x, y, z), if it lies in the direction (Deutsch & Journel 1992).

    `direction` is an azimuth with its tolerance and band, then a dip with its tolerance and band.
    """
    x, y, z = separation
    azimuth, azimuth_tolerance, horizontal_band, dip, dip_tolerance, vertical_band = direction
    distance, level = math.hypot(x, y, z), math.hypot(x, y)
    lag = math.floor(distance / spacing + 0.5)
    if not distance:
        return 0
    turn = abs((math.degrees(math.atan2(x, y)) - azimuth + 180) % 360 - 180) if level else 0
    if turn > 90:
        turn, level = 180 - turn, -level
    tilt = abs((math.degrees(math.atan2(z, level)) - dip + 180) % 360 - 180)
    inside = (
        abs(distance - lag * spacing) <= tolerance
        and turn <= azimuth_tolerance
        and abs(level) * math.sin(math.radians(turn)) <= horizontal_band
        and tilt <= (min(dip_tolerance, 90) if lag else 90)
        and distance * math.sin(math.radians(tilt)) <= vertical_band
    )
    return lag if inside else None


def point_pairs(
    points: Sequence[Sequence[float]],
    codes: Sequence[int],
    direction: Sequence[float],
    spacing: float,
    tolerance: float,
    lags: int,
) -> tuple[list[Matrix], list[float]]:
    """The counts (lag, from, to), and the sum of the pairs' distances at each lag."""
    facies = max(codes) + 1
    counts = [[[0.0] * facies for _ in range(facies)] for _ in range(lags + 1)]
    distances = [0.0] * (lags + 1)
    for (tail, lower), (head, upper) in itertools.product(zip(points, codes, strict=True), repeat=2):
        lag = lag_class([to - at for at, to in zip(tail, head, strict=True)], direction, spacing, tolerance)
        if lag is not None and lag <= lags:
            counts[lag][lower][upper] += 1
            distances[lag] += math.dist(tail, head)
    return counts, distances
