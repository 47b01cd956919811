"""Trends from wells, probabilities around them, soft data, and the scores of held-out samples."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

Point = tuple[float, float, float]
Shares = list[float]
Local = Callable[[Point], Shares]

NEIGHBOURS = 8
REACH = 6


class Log(NamedTuple):
    """A facies, or None, at each level. x and y are in units of the trend's lateral scale."""

    x: float
    y: float
    facies: Sequence[int | None]


class Smoothing(NamedTuple):
    decay: float  # Of a sample's weight, with each level.
    curve_weight: float  # In samples.
    curve_start: Shares  # The samples of each facies that the vertical curve starts from.


def normalised(weights: Sequence[float]) -> Shares:
    return [weight / sum(weights) for weight in weights]


def smoothed(logs: Sequence[Log], smoothing: Smoothing, x: float, y: float, level: int) -> Shares:
    """The weighted share of each facies among all samples, drawn toward the site's vertical curve."""
    near, everywhere = [0.0] * len(smoothing.curve_start), list(smoothing.curve_start)
    for log in logs:
        lateral = max(1 / (1 + (log.x - x) ** 2 + (log.y - y) ** 2) - 1 / 65, 0) ** 2
        for other, facies in enumerate(log.facies):
            if facies is not None:
                vertical = smoothing.decay ** abs(other - level)
                near[facies] += lateral * vertical
                everywhere[facies] += vertical
    curve = normalised(everywhere)
    return normalised([own + smoothing.curve_weight * share for own, share in zip(near, curve, strict=True)])


def kriging_weights(data: Sequence[Point], point: Point, nugget: float = 0) -> list[float]:
    """Simple kriging with the correlation exp(-distance), by Gauss-Jordan elimination."""
    rows = [[math.exp(-math.dist(one, other)) for other in (*data, point)] for one in data]
    for index, row in enumerate(rows):
        row[index] += nugget
    for index, pivot in enumerate(rows):
        pivot[:] = [value / pivot[index] for value in pivot]
        for row in rows:
            if row is not pivot:
                row[:] = [value - row[index] * part for value, part in zip(row, pivot, strict=True)]
    return [row[-1] for row in rows]


def held_out(logs: Sequence[Log], smoothing: Smoothing, body_range: float) -> list[tuple[Shares, Shares]]:
    """For each sample, the trend and the kriged residuals that the other logs give, level by level."""
    found = []
    for log in logs:
        others = [other for other in logs if other is not log]
        others.sort(key=lambda other: math.hypot(other.x - log.x, other.y - log.y))
        for level in (level for level, facies in enumerate(log.facies) if facies is not None):
            near = [other for other in others if other.facies[level] is not None][:NEIGHBOURS]
            target, *places = [(one.x / body_range, one.y / body_range, 0.0) for one in (log, *near)]
            kriged = [0.0] * len(smoothing.curve_start)
            for other, weight in zip(near, kriging_weights(places, target, 0.01), strict=True):
                for facies, share in enumerate(smoothed(others, smoothing, other.x, other.y, level)):
                    kriged[facies] += weight * ((facies == other.facies[level]) - share)
            found.append((smoothed(others, smoothing, log.x, log.y, level), kriged))
    return found


def updated(data: Sequence[tuple[Point, Shares]], local: Local, point: Point, trust: float = 1) -> Shares:
    """The local proportions plus the kriged residuals of the nearest data, clipped. Lengths are in ranges."""
    near = sorted(data, key=lambda datum: math.dist(datum[0], point))[:NEIGHBOURS]
    near = [datum for datum in near if math.dist(datum[0], point) < REACH]
    estimate = list(local(point))
    for (place, values), weight in zip(near, kriging_weights([place for place, _ in near], point), strict=True):
        for facies, (value, share) in enumerate(zip(values, local(place), strict=True)):
            estimate[facies] += trust * weight * (value - share)
    return normalised([max(share, 0) for share in estimate])


def with_soft_data(data: Sequence[tuple[Point, Shares, float]], local: Local, point: Point) -> Shares:
    """Each datum moves the proportions toward its probabilities by its weight, and that change is kriged."""
    moved = [
        (place, [share + weight * (value - share) for value, share in zip(values, local(place), strict=True)])
        for place, values, weight in data
    ]
    return updated(moved, local, point)


def scores(probabilities: Sequence[Shares], logged: Sequence[int]) -> dict[str, float]:
    samples = list(zip(probabilities, logged, strict=True))
    events = [(share, facies == true) for shares, true in samples for facies, share in enumerate(shares)]
    bins = [[(share, came) for share, came in events if min(int(share * 10), 9) == tenth] for tenth in range(10)]
    return {
        "brier": sum((share - came) ** 2 for share, came in events) / len(samples),
        "log_score": sum(-math.log(max(shares[true], 0.001)) for shares, true in samples) / len(samples),
        "accuracy": sum(shares.index(max(shares)) == true for shares, true in samples) / len(samples),
        "calibration_gap": sum(abs(sum(share - came for share, came in bin_)) for bin_ in bins) / len(events),
    }


def baselines(known: Sequence[tuple[Point, int]], count: int, point: Point, step: float) -> dict[str, Shares]:
    """From samples that lie at whole steps."""
    overall = normalised([sum(facies == code for _, facies in known) for code in range(count)])
    level = [facies for place, facies in known if abs(place[2] - point[2]) < 1.5 * step]
    _, nearest = min(
        known, key=lambda sample: (round(abs(sample[0][2] - point[2]) / step), math.dist(sample[0], point))
    )
    return {
        "proportions": overall,
        "by elevation": normalised([level.count(code) + overall[code] for code in range(count)]),
        "nearest well": [float(code == nearest) for code in range(count)],
    }
