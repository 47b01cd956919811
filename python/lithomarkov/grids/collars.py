"""What the collars say of the ground: which of them to believe, and how closely to follow those."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from ..wells import Wells

_NEGLIGIBLE = 0.01  # Of the usual length of a log: a smaller departure never counts.
_FEWEST = 5  # With fewer collars, none can be judged by the others.
_FEWEST_TO_SMOOTH = 20  # With fewer, noise cannot be told from relief.
_JUDGES = 10  # Neighbours against which a collar is held.
_FENCE = 6  # Robust standard deviations of the neighbours about their plane.
_KRIGED_FROM = 16
_MOST_TRIED = 600  # Collars that are left out in turn to choose the smoothing.
# Both in units of the usual distance between neighbours. No radius is 0, which would give a cone at each collar.
_RADII, _NUGGETS = (0.5, 1, 2), (0.003, 0.03, 0.1, 0.3, 1, 3)


def neighbours(places: Floats, among: Floats, count: int, *, skip: int = 0) -> tuple[Floats, NDArray[np.intp]]:
    """The distances to, and the indices of, the `count` nearest `among` after the first `skip`, or all there are."""
    from scipy.spatial import KDTree

    distance, index = KDTree(among).query(places, k=list(range(skip + 1, min(skip + count, len(among)) + 1)))
    return np.asarray(distance), np.asarray(index)


def collars_of(wells: Wells) -> pd.DataFrame:
    """A row for each place: x, y, the level `top`, the `well` that gave it, and its `departure`.

    That is how far it lies above the ground around it, if by far more than the relief explains, and otherwise 0. Below,
    such a log begins under the ground or in a pit; above, its level is wrong or it stands on a structure.
    """
    table = wells.intervals
    tops = table.drop_duplicates("well")[["well", "x", "y", "top"]].round({"x": 6, "y": 6})
    if wells.ground:
        tops = tops.assign(top=tops.well.map(wells.ground)).dropna(subset="top")
    # The higher median, since of two logs at one place the lower may begin under the ground.
    usual = tops.top.groupby([tops.x, tops.y]).transform("quantile", 0.5, interpolation="higher")
    tops = tops[tops.top == usual].drop_duplicates(["x", "y"]).sort_values(["x", "y"])
    length = float((table.top - table.base).groupby(table.well).sum().median())
    # The top of a sampled log is known only to a step.
    resolution = max(_NEGLIGIBLE * length, 0 if wells.ground else min(1.5 * (wells.step or 0), length / 10))
    return tops.assign(departure=_departures(tops[["x", "y", "top"]].to_numpy(), resolution, bool(wells.ground)))


def _departures(points: Floats, resolution: float, stated: bool) -> Floats:
    found = np.zeros(len(points))
    for _ in range(6):  # Where many logs begin deep, some show only once the others are gone.
        kept = np.flatnonzero(found == 0)
        if len(kept) < _FEWEST:
            break
        new = _beyond_neighbours(points[kept], resolution)
        if not stated and not new.any():
            new = _begin_deep(points[kept], resolution)
        if not new.any() or new.all():
            break
        found[kept] = new
    return found


def _beyond_neighbours(points: Floats, resolution: float) -> Floats:
    distance, index = neighbours(points[:, :2], points[:, :2], _JUDGES, skip=1)
    offsets = points[index] - points[:, None]
    reach = np.maximum(distance.max(axis=1), 1e-6)[:, None, None]
    design = np.concatenate([np.ones((*index.shape, 1)), offsets[..., :2] / reach], axis=2)
    heights = offsets[..., 2]

    # A plane of least absolute deviations, by reweighting from the level of the median.
    level = np.median(heights, axis=1)
    residuals = heights - level[:, None]
    for _ in range(5):
        weighted = design / np.maximum(abs(residuals), resolution)[..., None]
        normal = weighted.transpose(0, 2, 1) @ design
        normal += 1e-4 * normal[:, :1, :1] * np.diag([0, 1, 1])  # Collars on a line set no slope across it.
        plane = np.linalg.solve(normal, weighted.transpose(0, 2, 1) @ heights[..., None])
        residuals = heights - (design @ plane)[..., 0]
    # The plane passes through three of the neighbours, whose residuals say nothing.
    spread = 1.5 * np.median(np.sort(abs(residuals), axis=1)[:, 3:], axis=1)
    spread = np.maximum(spread, np.median(spread))
    # A collar far outside the group of its neighbours may well stand on a hill.
    apart = np.hypot(*(offsets[..., :2] - offsets[..., :2].mean(axis=1, keepdims=True)).T).mean(axis=0)
    remoteness = np.maximum(distance.mean(axis=1) / np.maximum(apart, 1e-6), 1) ** 2
    fence = np.maximum(_FENCE * spread, resolution) * remoteness
    above = -plane[:, 0, 0]
    return np.where((abs(above) > fence) & _alone(points, index, above), above, 0)


def smoothing(places: Floats, heights: Floats) -> tuple[float, float]:
    """The radius c and the nugget of the variogram sqrt(h^2 + c^2) that predict left-out collars best."""
    if len(places) < 2:
        return 0, 0
    tried = np.arange(0, len(places), -(-len(places) // _MOST_TRIED))
    distance, index = neighbours(places[tried], places, _KRIGED_FROM, skip=1)
    spacing = float(np.median(distance[:, :3].mean(axis=1)))
    choices = [(radius * spacing, nugget * spacing) for nugget in _NUGGETS for radius in _RADII]
    if len(places) < _FEWEST_TO_SMOOTH:
        return choices[0]
    errors = [
        abs((_kriging(places[index], distance, *choice)[0] * heights[index]).sum(axis=1) - heights[tried]).mean()
        for choice in choices
    ]
    return choices[int(np.argmin(np.round(errors, 9)))]


def ground_error(places: Floats, heights: Floats) -> Callable[[Floats], Floats]:
    """A function from other places to the standard error of the ground, scaled by how left-out collars are missed."""
    places, first = np.unique(places, axis=0, return_index=True)
    if len(places) < _FEWEST:
        return lambda at: np.zeros(len(at))
    heights, tried = heights[first], np.arange(0, len(places), -(-len(places) // _MOST_TRIED))
    choice = smoothing(places, heights)
    distance, index = neighbours(places[tried], places, _KRIGED_FROM, skip=1)
    weights, variance = _kriging(places[index], distance, *choice)
    errors = ((weights * heights[index]).sum(axis=1) - heights[tried]) / np.sqrt(variance)
    scale = np.sqrt(np.pi / 2) * abs(errors).mean()

    def at(others: Floats) -> Floats:
        distance, index = neighbours(others, places, _KRIGED_FROM // 2)
        return np.asarray(scale * np.sqrt(_kriging(places[index], distance, *choice)[1].clip(0)))

    return at


def _kriging(near: Floats, distance: Floats, radius: float, nugget: float) -> tuple[Floats, Floats]:
    """For each place, the weights of the collars `near` it at `distance`, and the kriging variance."""
    places, count = distance.shape
    system, wanted = np.ones((places, count + 1, count + 1)), np.ones((places, count + 1))
    squared = sum((near[:, :, None, axis] - near[:, None, :, axis]) ** 2 for axis in (0, 1))
    system[:, :-1, :-1] = np.sqrt(squared + radius**2) - nugget * np.eye(count)
    system[:, -1, -1], wanted[:, :-1] = 0, np.hypot(distance, radius)
    solution = np.linalg.solve(system, wanted[..., None])[..., 0]
    return solution[:, :-1], (solution * wanted).sum(axis=1) - radius + nugget


def _begin_deep(points: Floats, resolution: float) -> Floats:
    """The departures of the tops that lie far below their kriged ground, which unlike a plane follows hills."""
    distance, index = neighbours(points[:, :2], points[:, :2], _KRIGED_FROM, skip=1)
    spacing = max(float(np.median(distance.mean(axis=1))), 1e-6)
    weights, variance = _kriging(points[index, :2], distance, spacing / 4, spacing / 100)
    error = points[:, 2] - (weights * points[index, 2]).sum(axis=1)
    scaled = error / np.sqrt(variance)
    spread = 1.5 * np.maximum(np.median(abs(scaled[index]), axis=1), np.median(abs(scaled)))
    return np.where((scaled < -_FENCE * spread) & (error < -resolution) & _alone(points, index, error), error, 0)


def _alone(points: Floats, index: NDArray[np.intp], departure: Floats) -> NDArray[np.bool_]:
    """Neighbours that agree with a collar make it a terrace or a valley. Logs that begin deep often meet by chance."""
    agreeing = abs(points[index[:, :_JUDGES], 2] - points[:, 2:]) < abs(departure)[:, None] / 4
    return np.asarray(agreeing.sum(axis=1) < np.where(departure > 0, 2, 4))
