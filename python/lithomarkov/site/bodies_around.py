"""The lateral chains of the bodies around a trend, from how the logs' residuals correlate."""

import numpy as np

from ..chains import ContinuousChain
from ..labels import MISSING
from .contact_factors import contact_factors, pooled_range, with_contacts
from .lateral_lengths import ASSUMED_RATIO, Lateral, assumption
from .neighbours import nearest
from .random_trend.model import RandomTrend

_SAMPLES, _NEIGHBOURS = 2000, 6
_CLEAR = 2  # Standard errors over the wells.


def bodies_around(trend: RandomTrend, z: ContinuousChain, stationary: Lateral) -> Lateral:
    """By Walther's law, with the stationary fit's ellipse. It has a doubt if no body reaches from log to log."""
    usual = ASSUMED_RATIO * pooled_range(z)
    reach, factors = _residual_range(trend, usual), contact_factors(z, trend)
    pattern, shape = with_contacts(z.symmetrized(), factors), trend.site.shape
    x, y = (
        with_contacts(pattern, pooled_range(pattern) / (size * (reach or usual)) / factors)
        for size in (shape.x, shape.y)
    )
    ratio = float(np.dot(z.proportions, x.mean_lengths) / np.dot(z.proportions, z.mean_lengths))
    doubt = assumption("they show a trend, but no bodies around it that reach from one to the next", ratio)
    return Lateral(x, y, stationary.azimuth, () if reach else (doubt,), stationary.noise)


def _residual_range(trend: RandomTrend, usual: float) -> float | None:
    site, holes = trend.site, trend.site.holes
    bed, z = holes.samples(max(float((holes.top - holes.base).sum()) / _SAMPLES, site.trends[0].step))
    scaled, flat, column = site.scaled(holes.places), site.flat(holes.places), holes.column[bed]
    near = np.column_stack([column, nearest(scaled, scaled, _NEIGHBOURS + 1)[column]])
    level = (z - flat[column])[:, None] + flat[near]
    codes = holes.codes_at(near, level)
    logged, residuals = codes != MISSING, np.zeros((*near.shape, len(holes.facies)))
    east, north = holes.places[near[logged]].T
    expected = trend.at(east, north, level[logged])
    residuals[logged] = np.eye(len(holes.facies))[codes[logged]] - expected
    # The trend was fitted to these logs. Its own variance is half of what they vary less around it than a new log
    # would, and is missing from each product.
    fitted = max(float((1 - np.square(expected).sum(axis=1) - np.square(residuals[logged]).sum(axis=1)).mean()) / 2, 0)
    sample, other = np.nonzero(logged & (near != column[:, None]))
    own, beside = residuals[sample, 0], residuals[sample, other]
    products, variances = (own * beside).sum(axis=1) + fitted, (own**2 + beside**2).sum(axis=1) / 2 + fitted
    distance = np.hypot(*(scaled[column[sample]] - scaled[near[sample, other]]).T)
    ranges = np.geomspace(min(float(np.median(holes.spacings)) / 10, usual), holes.extent / 2, 60)
    correlations = np.exp(-distance / ranges[:, None])
    best = int(np.square(products - variances * correlations).sum(axis=1).argmin())
    # Each pair is met from both sides, so the wells' sums are half as many independent ones.
    by_well = np.bincount(column[sample], products * correlations[best], len(holes))
    clear = by_well.sum() > _CLEAR * np.sqrt(2 * len(by_well)) * by_well.std()
    return float(f"{ranges[best]:.3g}") if clear and best else None
