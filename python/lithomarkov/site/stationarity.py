"""Whether the logs could have been cut from a stationary field."""

import numpy as np
from scipy import special
from scipy.spatial.distance import pdist, squareform

from .._checks import Floats
from .boreholes import Boreholes, Indices
from .places import Bedding, Ellipse

_LEVEL = 0.02
_SLICES = 12
_MOST_SAMPLES = 1500
# A field can show itself to be stationary only if the site spans several ranges each way. A longer range would explain
# anything away, and is no different from a trend.
_RANGES = 4


def spans_several_ranges(holes: Boreholes, bodies: Ellipse) -> bool:
    return bool(holes.extent >= _RANGES * np.sqrt(bodies.x * bodies.y))


def proportions_vary(holes: Boreholes, bedding: Bedding, bodies: Ellipse, thickness: float) -> bool:
    """Tests the proportions in slices and blocks against the spread that bodies of these ranges would give them."""
    shrink = min(holes.extent / _RANGES / np.sqrt(bodies.x * bodies.y), 1)
    bed, z = holes.samples(float((holes.top - holes.base).sum()) / _MOST_SAMPLES)
    column = holes.column[bed]
    where = bedding.flattened(np.column_stack([holes.places[column] - holes.places[0], z]))
    height = where[:, 2] / min(thickness, holes.depth / _RANGES)
    correlation = np.exp(-squareform(pdist(np.column_stack([bodies.scaled(where[:, :2]) / shrink, height]))))
    indicators = np.eye(len(holes.facies))[holes.codes[bed]]
    plan = _slices(where[:, 0], 3) * 3 + _slices(where[:, 1], 3)
    depth, elevation = holes.collars[column] - z, where[:, 2]
    groupings = _slices(elevation, _SLICES), _slices(depth, _SLICES), plan * 3 + _slices(elevation, 3)
    tests = [test(groups, indicators, correlation) for groups in groupings for test in (_all_groups, _oddest_group)]
    return min(tests) < _LEVEL / len(tests)


def _slices(values: Floats, count: int) -> Indices:
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def _all_groups(groups: Indices, indicators: Floats, correlation: Floats) -> float:
    """The p-value of the sum of squares between the groups, by Satterthwaite's (1946) scaled chi-square."""
    members = groups[:, None] == np.unique(groups)
    contrasts = (members - members.mean(axis=0)) / np.sqrt(members.sum(axis=0))
    between, facies = contrasts.T @ correlation @ contrasts, np.atleast_2d(np.cov(indicators.T))
    mean, variance = np.trace(between) * np.trace(facies), 2 * np.square(between).sum() * np.square(facies).sum()
    if variance < 1e-12:
        return 1
    return float(
        special.chdtrc(2 * mean**2 / variance, np.square(contrasts.T @ indicators).sum() * 2 * mean / variance)
    )


def _oddest_group(groups: Indices, indicators: Floats, correlation: Floats) -> float:
    """The least p-value of one facies in one group, taken as so many independent samples; with Bonferroni's factor."""
    members = groups[:, None] == np.unique(groups)
    weights = members / members.sum(axis=0)
    found, overall = weights.T @ indicators, indicators.mean(axis=0)
    divergence = special.rel_entr(found, overall) + special.rel_entr((1 - found).clip(0), 1 - overall)
    deviance = 2 * divergence / (weights * (correlation @ weights)).sum(axis=0)[:, None]
    return float(found.size * special.chdtrc(1, max(deviance.max(), 0)))
