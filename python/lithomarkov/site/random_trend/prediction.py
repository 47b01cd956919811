"""What a new hole would log: the mean over the ground, the surfaces, the trend and the noise."""

import numpy as np

from ..._checks import Floats
from ..boreholes import Indices
from ..strata.surfaces import stratified_normals
from .layering import FLAT, datums_of
from .site import Site
from .unit import Conditioned, Lines, probabilities

_POINTS_AT_ONCE, _COLUMNS_AT_ONCE = 1 << 15, 1 << 11
_GROUNDS = 64
# Where the surface that the layers follow is uncertain, the trend is averaged over these quantiles of it.
_QUANTILES = np.array([0.5, 0.1, 0.3, 0.7, 0.9])


def expected_proportions(site: Site, where: Floats, *, miscorrelation: bool = False) -> Floats:
    """(point, facies). With `miscorrelation`, a bed may belong with those beside it whatever unit it was picked in: the
    trend that ignores the units then counts as one more correlation, within the facies that each unit has."""
    places, column = np.unique(where[:, :2], axis=0, return_inverse=True)
    order = np.lexsort((where[:, 2], column.ravel()))
    column, z, found = column.ravel()[order], where[order, 2], np.empty((len(where), len(site.holes.facies)))
    start = 0
    while start < len(z):
        first = column[start]
        stop = min(start + _POINTS_AT_ONCE, int(np.searchsorted(column, first + _COLUMNS_AT_ONCE)))
        own = column[start:stop] - first
        block = places[first:][: own[-1] + 1], own, z[start:stop]
        each, chances = zip(*(_in_columns(one, *block) for one in site.correlations), strict=True)
        if miscorrelation and site.uncorrelated:
            each += (_within_units(site, _in_columns(site.uncorrelated, *block)[0], np.mean(chances, axis=0)),)
        found[order[start:stop]] = np.mean(each, axis=0)
        start = stop
    return found


def _within_units(site: Site, proportions: Floats, chances: Floats) -> Floats:
    found = np.zeros(proportions.shape)
    for trend, chance in zip(site.trends, chances, strict=True):
        own = proportions[:, trend.members] + 1e-12
        found[:, trend.members] += chance[:, None] * own / own.sum(axis=1, keepdims=True)
    return found


def _levels(site: Site, places: Floats) -> Floats:
    """Equally likely grounds and bases, (draw, place, level)."""
    ground, error = site.holes.ground(*places.T), site.holes.ground_error(places)
    if site.strata and site.count > 1:
        return site.strata.picked.spread_at(places, ground, error)
    return (ground + stratified_normals(_GROUNDS, 1) * error)[..., None]


def _in_columns(site: Site, places: Floats, column: Indices, z: Floats) -> tuple[Floats, Floats]:
    """The proportions (point, facies), and the chances (unit, point)."""
    levels = _levels(site, places)
    # A point is taken to lie in the ground, so draws of the ground below it do not count, unless all are.
    z = np.minimum(z, np.quantile(levels[..., 0], _QUANTILES.max(), axis=0)[column] - 1e-6)
    # Far below the holes nothing changes any more, and the engine need not span the distance.
    z = np.maximum(z, min(levels.min(), site.holes.base.min()) - 100 * site.holes.depth)
    above = np.array([np.count_nonzero(level[:, column] > z, axis=0) for level in levels.transpose(2, 0, 1)])
    chances = -np.diff(above, axis=0, append=0) / above[0]
    found, scaled, flat = np.zeros((len(z), len(site.holes.facies))), site.scaled(places), site.flat(places)
    for number, (unit, chance) in enumerate(zip(site.units, chances, strict=True)):
        if (inside := np.flatnonzero(chance)).size:
            datums = np.quantile(datums_of(number, flat, levels), _QUANTILES, axis=0)
            grounds = np.quantile(levels[..., 0], _QUANTILES, axis=0)[:, column[inside]]
            lines = [Lines.of(scaled, own, column[inside], z[inside]) for own in datums]
            found[inside[:, None], unit.trend.members] += chance[inside, None] * _in_unit(
                unit, lines, grounds > z[inside]
            )
    return found, chances


def _in_unit(unit: Conditioned, lines: list[Lines], possible: np.ndarray) -> Floats:
    means, variances = unit.moments(lines[0])
    variances += unit.trend.unshared()
    found = [probabilities(means, variances)]
    if all(scale[2] == FLAT for scale in unit.trend.scales):
        return found[0]
    found += [probabilities(unit.moments(shifted, variances=False)[0], variances) for shifted in lines[1:]]
    return np.asarray(np.einsum("qp,qpk->pk", possible / possible.sum(axis=0), found))
