"""Whether the logs could have been cut from a stationary field."""

import numpy as np
from scipy import special
from scipy.spatial.distance import pdist, squareform

from .._checks import Floats
from .boreholes import Boreholes, Indices
from .places import Bedding, Ellipse

_LEVEL = 1e-3
_MOST_SAMPLES = 1500
# A field shows itself to be stationary only if the site holds several bodies in each direction. A longer range is
# the trend itself, and would explain anything away.
_BODIES_ACROSS, _BEDS_DOWN = 3, 5


def is_stationary(holes: Boreholes, bedding: Bedding, bodies: Ellipse, thickness: float) -> bool:
    """Tests the proportions in slices and blocks against the spread that bodies of these ranges would give them."""
    bed, z = holes.samples(float((holes.top - holes.base).sum()) / _MOST_SAMPLES)
    column = holes.column[bed]
    where = bedding.flattened(np.column_stack([holes.places[column] - holes.places[0], z]))
    shrink = min(holes.extent / _BODIES_ACROSS / np.sqrt(bodies.x * bodies.y), 1)
    height = where[:, 2] / min(thickness, holes.depth / _BEDS_DOWN)
    correlation = np.exp(-squareform(pdist(np.column_stack([bodies.scaled(where[:, :2]) / shrink, height]))))
    indicators = np.eye(len(holes.facies))[holes.codes[bed]]
    plan = _slices(where[:, 0], 3) * 3 + _slices(where[:, 1], 3)
    depth, elevation = holes.collars[column] - z, where[:, 2]
    groupings = _slices(elevation, 6), _slices(depth, 6), plan, plan * 3 + _slices(elevation, 3)
    return min(_p_value(groups, indicators, correlation) for groups in groupings) > _LEVEL / len(groupings)


def _slices(values: Floats, count: int) -> Indices:
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def _p_value(groups: Indices, indicators: Floats, correlation: Floats) -> float:
    """Of the sum of squares between the groups, as a scaled chi-square with its two moments (Satterthwaite 1946)."""
    members = groups[:, None] == np.unique(groups)
    contrasts = (members - members.mean(axis=0)) / np.sqrt(members.sum(axis=0))
    between, facies = contrasts.T @ correlation @ contrasts, np.atleast_2d(np.cov(indicators.T))
    mean, variance = np.trace(between) * np.trace(facies), 2 * np.square(between).sum() * np.square(facies).sum()
    if variance < 1e-12:
        return 1
    return float(special.chdtrc(2 * mean**2 / variance, np.square(contrasts.T @ indicators).sum() * 2 * mean / variance))
