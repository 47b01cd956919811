"""The path of a hole through its survey stations, by minimum curvature (Sawaryn & Thorogood, 2005)."""

import numpy as np

from ..._checks import Floats


def directions(inclination: Floats, azimuth: Floats) -> Floats:
    """Unit vectors (east, north, down), from degrees off the downward vertical and clockwise from north."""
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    return np.column_stack([np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)])


def doglegs(first: Floats, second: Floats) -> Floats:
    """The angles between unit vectors, in a form that is exact for small ones."""
    angles: Floats = 2 * np.arctan2(np.linalg.norm(second - first, axis=1), np.linalg.norm(second + first, axis=1))
    return angles


def offsets(stations: Floats, tangents: Floats, depths: Floats) -> Floats:
    """Where the hole is at `depths` along it, as (east, north, down) from the collar.

    `stations` are rising depths, at which it runs along `tangents`. Between two it follows a circular arc; above the
    first and below the last it runs straight.
    """
    if stations[0] > 0:
        stations, tangents = np.r_[0, stations], np.r_[tangents[:1], tangents]
    lengths = np.diff(stations, append=np.inf)
    following = np.r_[tangents[1:], tangents[-1:]]
    steps = _along_arcs(tangents[:-1], following[:-1], lengths[:-1], lengths[:-1])
    reached = np.r_[np.zeros((1, 3)), steps.cumsum(axis=0)]
    arc = np.maximum(np.searchsorted(stations, depths, "right") - 1, 0)
    beyond = depths - stations[arc]
    within = _along_arcs(tangents[arc], following[arc], np.where(beyond < 0, np.inf, lengths[arc]), beyond)
    return np.asarray(reached[arc] + within, np.float64)


def _along_arcs(start: Floats, end: Floats, length: Floats, distance: Floats) -> Floats:
    """The chords from the starts of arcs to the points at `distance` along them.

    A chord runs along the tangent at half that distance, and is shorter than its arc by sin(a) / a, where a is half the
    angle turned. `np.sinc` keeps both that and the spherical interpolation of the tangent finite on a straight hole.
    """
    angle, half = doglegs(start, end) / np.pi, distance / length / 2
    middle = ((1 - half) * np.sinc((1 - half) * angle))[:, None] * start + (half * np.sinc(half * angle))[:, None] * end
    return np.asarray(middle * (distance * np.sinc(half * angle) / np.sinc(angle))[:, None], np.float64)
