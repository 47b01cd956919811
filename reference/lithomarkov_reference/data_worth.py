"""Where to drill next: the variance that each hole would remove, place by place and pair by pair.

A map is a list of places, each with its value in every realization. Every place is a target and a candidate.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import covariance, fmean, variance

Map = list[list[float]]
Place = tuple[float, float]  # In cells.


def distance_class(one: Place, other: Place) -> int:
    """Two for each doubling of the distance."""
    return 0 if one == other else 1 + math.floor(2 * math.log2(math.dist(one, other)) + 1e-9)


def fitted_taper(maps: Sequence[Map], places: Sequence[Place]) -> Callable[[int, int], float]:
    """The part of the squared covariances at a distance that is no sampling noise. It never rises with distance."""
    squares: dict[int, float] = defaultdict(float)
    by_chance: dict[int, float] = defaultdict(float)
    for values in maps:
        variances = [covariance(one, one) for one in values]
        for here, one, own in zip(places, values, variances, strict=True):
            for there, other, others in zip(places, values, variances, strict=True):
                squares[distance_class(here, there)] += covariance(one, other) ** 2
                by_chance[distance_class(here, there)] += own * others / (len(one) - 1)
    taper = {0: 1.0}
    for distance in sorted(squares.keys() - {0}):
        real = 1 - by_chance[distance] / squares[distance] if squares[distance] else 1
        taper[distance] = max(min(real, *taper.values()), 0)
    return lambda i, j: taper[distance_class(places[i], places[j])]


def next_holes(
    maps: Sequence[Map], places: Sequence[Place], errors: Sequence[float], count: int, *, total: bool = False
) -> list[tuple[int, float]]:
    """The best place in turn, with the share that it removes of the maps' variance, or of that of their `total`."""
    taper, every = fitted_taper(maps, places), range(len(places))
    wanted = [[list(map(sum, zip(*values, strict=True)))] for values in maps] if total else maps
    before = sum(variance(one) for values in wanted for one in values)

    def gain(hole: int) -> float:
        removed = 0.0
        for values, error in zip(maps, errors, strict=True):
            pairs = [(taper(hole, place), covariance(values[hole], values[place])) for place in every]
            shared = sum(t * c for t, c in pairs) ** 2 if total else sum(t * c * c for t, c in pairs)
            removed += shared and shared / (covariance(values[hole], values[hole]) + error)
        return removed

    def drilled(values: Map, hole: int, error: float) -> Map:
        """Whitaker and Hamill (2002): the anomalies are updated with a reduced Kalman gain."""
        seen, mean = values[hole], fmean(values[hole])
        if not (spread := variance(seen) + error):
            return values
        reduced = 1 / (1 + math.sqrt(error / spread))
        gains = [reduced * taper(hole, place) * covariance(seen, values[place]) / spread for place in every]
        return [
            [v - k * (s - mean) for v, s in zip(own, seen, strict=True)] for own, k in zip(values, gains, strict=True)
        ]

    chosen: dict[int, float] = {}
    for _ in range(count):
        hole = max((place for place in every if place not in chosen), key=gain)
        chosen[hole] = gain(hole) / before
        maps = [drilled(values, hole, error) for values, error in zip(maps, errors, strict=True)]
    return list(chosen.items())
