"""Fitting the lateral chains, the trend and the noise of a site, from how wells predict each other."""

from dataclasses import dataclass

import numpy as np

from ..chains import ContinuousChain
from ..chains.walther import LateralLengths, walther_chains
from ..errors import InputError
from ..labels import MISSING
from ..wells import Wells
from .contact_factors import contact_factors, pooled_range, with_contacts
from .lateral_lengths import ASSUMED_RATIO, Lateral, assumption, lateral_from_pairs
from .logs import Logs
from .places import Bedding, Ellipse
from .scale_search import FEWEST_WELLS, Search, Trial, clearly_less
from .smoothed_trend import Scales, SmoothedTrend
from .trend import Trend

# The least shares of the Brier score that each must save. A fine trend saves up to 3 % even in a stationary field,
# because it reads the levels above and below; a broad one up to 0.5 %.
_FINE_GAIN, _BROAD_GAIN, _NOISE_GAIN, _BODY_GAIN = 0.045, 0.012, 0.01, 0.001
_BROAD = 10  # In ranges of the stationary model.


@dataclass(frozen=True)
class Fitted:
    lateral: Lateral
    trend: Trend | None
    noise: float = 0


def fit_site(
    wells: Wells,
    z: ContinuousChain,
    lengths: LateralLengths | None,
    trend: Trend | str | None,
    bedding: Bedding | None,
) -> Fitted:
    """`trend` is "auto", "wells", a given one or None. Without `bedding`, the azimuth is fitted too."""
    logs = Logs.of((bedding or Bedding()).flattened_wells(wells))
    chains = None if lengths is None else walther_chains(z, lengths)
    given = Lateral(chains["x"], chains["y"], None) if chains else None
    turn = bedding is None
    comparable = len(np.unique(logs.well[(logs.codes != MISSING).any(axis=1)])) >= FEWEST_WELLS
    if trend == "wells" and not comparable:
        raise InputError(
            f"A trend is estimated from at least {FEWEST_WELLS} wells, and there are fewer; "
            'leave trend as "auto", or give one from Trend.from_curve.'
        )
    stationary = given or lateral_from_pairs(z, logs, turn=turn)
    if not isinstance(trend, str) or not comparable:
        return Fitted(stationary, trend if isinstance(trend, Trend) else None)

    thickness = pooled_range(z)
    bodies = Ellipse(pooled_range(stationary.x), pooled_range(stationary.y), stationary.azimuth or 0)
    search = Search(logs, thickness, ASSUMED_RATIO * thickness, bodies if given else None, turn)
    flat, best = search.trial(None, bodies), search.best()
    if best.scales is None or (trend == "auto" and not _needed(best, flat, search)):
        return Fitted(stationary, None, flat.noise if clearly_less(flat.errors, flat.exact_errors, _NOISE_GAIN) else 0)
    smoothed = SmoothedTrend(logs, best.scales, z.facies, bedding or Bedding())
    return Fitted(given or _around(smoothed, z, best), smoothed, best.noise)


def _needed(best: Trial, flat: Trial, search: Search) -> bool:
    if clearly_less(best.errors, flat.errors, _FINE_GAIN):
        return True
    if best.scales is None or not clearly_less(best.errors, flat.errors, _BROAD_GAIN):
        return False
    wide = Ellipse(_BROAD * flat.bodies.x, _BROAD * flat.bodies.y, flat.bodies.azimuth)
    broad = search.trial(Scales(wide, best.scales.vertical, 1), flat.bodies)
    return bool(broad.errors.sum() < (1 - _BROAD_GAIN) * flat.errors.sum())


def _around(trend: Trend, z: ContinuousChain, trial: Trial) -> Lateral:
    """By Walther's law, the lateral chains that give the bodies around the trend the trial's ranges."""
    factors, bodies = contact_factors(z, trend), trial.bodies
    pattern = with_contacts(z.symmetrized(), factors)
    x, y = (with_contacts(pattern, pooled_range(pattern) / size / factors) for size in (bodies.x, bodies.y))
    doubts: tuple[str, ...] = ()
    if trial.errors.sum() > (1 - _BODY_GAIN) * trial.trend_errors.sum():
        ratio = float(np.dot(z.proportions, x.mean_lengths) / np.dot(z.proportions, z.mean_lengths))
        doubts = (assumption("they show a trend, but no bodies around it that reach from one to the next", ratio),)
    return Lateral(x, y, None if bodies.x == bodies.y else bodies.azimuth, doubts)
