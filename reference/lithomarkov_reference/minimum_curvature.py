"""The path of a hole by minimum curvature, in the driller's formulas (Sawaryn & Thorogood, 2005)."""

from collections.abc import Sequence
from itertools import pairwise
from math import acos, cos, radians, sin, tan
from typing import NamedTuple

Vector = tuple[float, ...]  # East, north, down.

_STRAIGHT = 1e-6  # Radians.


class Station(NamedTuple):
    """A depth along the hole, with degrees off the downward vertical and clockwise from north."""

    depth: float
    inclination: float
    azimuth: float


def tangent(station: Station) -> Vector:
    tilt, bearing = radians(station.inclination), radians(station.azimuth)
    return sin(tilt) * sin(bearing), sin(tilt) * cos(bearing), cos(tilt)


def dogleg(first: Vector, second: Vector) -> float:
    return acos(max(-1, min(1, sum(a * b for a, b in zip(first, second, strict=True)))))


def course(first: Vector, second: Vector, length: float) -> Vector:
    """The step along a circular arc: the mean of its end tangents, times its length and the ratio factor."""
    angle = dogleg(first, second)
    factor = 1 if angle < _STRAIGHT else 2 / angle * tan(angle / 2)
    return tuple(length / 2 * (a + b) * factor for a, b in zip(first, second, strict=True))


def tangent_between(first: Vector, second: Vector, share: float) -> Vector:
    """The tangent turns at a steady rate, in the plane of the two."""
    angle = dogleg(first, second)
    if angle < _STRAIGHT:
        return first
    return tuple(
        (sin((1 - share) * angle) * a + sin(share * angle) * b) / sin(angle) for a, b in zip(first, second, strict=True)
    )


def position(stations: Sequence[Station], depth: float) -> Vector:
    """From the collar to the point at `depth`. The hole is straight above the first station and below the last."""
    path = [stations[0]._replace(depth=0), *stations, stations[-1]._replace(depth=max(depth, stations[-1].depth))]
    reached: Vector = (0, 0, 0)
    for upper, lower in pairwise(path):
        length = min(depth, lower.depth) - upper.depth
        if length > 0:
            end = tangent_between(tangent(upper), tangent(lower), length / (lower.depth - upper.depth))
            reached = tuple(a + b for a, b in zip(reached, course(tangent(upper), end, length), strict=True))
    return reached
