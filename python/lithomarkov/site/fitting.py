"""Fitting a site: which of strata, a trend and noise its wells call for, and the lateral chains."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..chains import ContinuousChain
from ..chains.walther import LateralLengths, walther_chains
from ..errors import InputError
from ..wells import Wells
from .bodies_around import bodies_around
from .boreholes import Boreholes
from .contact_factors import pooled_range
from .lateral_lengths import ASSUMED_RATIO, Lateral, lateral_from_pairs
from .logs import Logs
from .places import Bedding, Ellipse
from .random_trend.model import RandomTrend
from .random_trend.site import Site
from .stationarity import proportions_vary, spans_several_ranges
from .strata import finding
from .strata.capping import capping_facies
from .strata.finding import FEWEST_WELLS
from .strata.model import Strata
from .strata.named import logged_units
from .strata.stratigraphy import Stratigraphy
from .trend import Trend

STAGES = finding.STAGES + 8
# A trend that leaves the bodies to the chains has no scale below so many spacings of the wells, or a quarter of a site.
_BROAD = 2.5


@dataclass(frozen=True)
class Fitted:
    lateral: Lateral
    trend: Trend | None
    noise: float
    bodies: Literal["chains", "trend"] = "chains"


def fit_site(
    wells: Wells,
    z: ContinuousChain,
    lengths: LateralLengths | None,
    bedding: Bedding | None,
    trend: Trend | str | None,
    strata: Strata | str | None,
    *,
    bodies: str | None,
    advance: Callable[[], object],
) -> Fitted:
    """`trend` is "auto", "wells", a given one or None, and `strata` "auto", given ones or None. Without `bedding`, the
    azimuth is fitted too. `bodies` is "chains", "trend", or None for what the wells call for."""
    comparable, tilt = len(wells) >= FEWEST_WELLS, bedding or Bedding()
    by_chains, trend = bodies == "chains", "wells" if bodies == "trend" and trend == "auto" else trend
    if trend == "wells" and not comparable:
        raise InputError(
            f"A trend is estimated from at least {FEWEST_WELLS} wells, and there are fewer; "
            'leave trend as "auto", or give one from Trend.from_curve.'
        )
    logs = Logs.of(tilt.flattened_wells(wells))
    logged = lateral_from_pairs(z, logs, turn=bedding is None) if lengths is None or comparable else None
    if lengths is None and logged:
        lateral = logged
    else:
        given = walther_chains(z, lengths or 0)
        lateral = Lateral(given["x"], given["y"], None, noise=logged.noise if logged else 0)
    stationary = Fitted(lateral, trend if isinstance(trend, Trend) else None, lateral.noise)
    advance()

    learn = isinstance(trend, str) and comparable
    units = strata.stratigraphy if isinstance(strata, Strata) else None
    if strata == "auto" and isinstance(trend, str) and logged_units(wells):
        units = finding.found_in(wells, advance)
    if units is None:
        if not learn:
            return stationary
        holes = Boreholes.of(wells)
        ranges = _ellipse(logged or lateral)
        unlike_a_field = (
            bool(lateral.noise)
            or capping_facies(holes) is not None
            or proportions_vary(holes, tilt, ranges, pooled_range(z))
        )
        if not unlike_a_field and spans_several_ranges(holes, ranges):
            if trend != "wells":
                return stationary
            strata = None
        units = finding.supported_by(wells, advance, strict=not unlike_a_field) if strata else None
    site = _site(wells, units, tilt, lateral, turned=bedding is not None, given=isinstance(strata, Strata))
    spacing = float(np.median(site.holes.spacings))
    if by_chains or not (bodies or units or lateral.noise):
        broad = RandomTrend(
            site.learned(max(_BROAD * spacing, site.holes.extent / 4), advance, beds=False) if learn else site
        )
        around = lateral if lengths is not None or not learn else bodies_around(broad, z, lateral)
        if by_chains or not around.doubts:
            return Fitted(around, broad, lateral.noise)
    # Where wells are far apart, bodies of the usual shape may lie between them unseen.
    finest = float(np.clip(ASSUMED_RATIO * site.holes.bed, spacing / 6, spacing))
    whole = RandomTrend(site.learned(finest, advance))
    return Fitted(replace(lateral, doubts=()), whole, whole.noise, "trend")


def trend_in_strata(trend: Trend | None, strata: object) -> Trend | None:
    """The trend that holds the strata. Unless it was fitted within them, their units are uniform."""
    if strata is None:
        return trend
    if not isinstance(strata, Strata):
        raise InputError(f"strata is a {type(strata).__name__}; make them with Strata.fit(wells).")
    units = strata.stratigraphy
    if isinstance(trend, RandomTrend) and trend.site.strata is units:
        return trend
    if trend is not None:
        raise InputError("Strata bring a trend of their own, so they take no other; give what you know as soft data.")
    return RandomTrend(Site(units.holes, units, Bedding(), Ellipse(1.0, 1.0, 0.0)).uniform())


def _ellipse(lateral: Lateral) -> Ellipse:
    return Ellipse(pooled_range(lateral.x), pooled_range(lateral.y), lateral.azimuth or 0)


def _site(
    wells: Wells, strata: Stratigraphy | None, bedding: Bedding, lateral: Lateral, *, turned: bool, given: bool
) -> Site:
    """With uniform units, and the shape of the bodies on the map. Strata that were `given` may lack some wells."""
    bodies = _ellipse(lateral)
    stretch = round((bodies.y / bodies.x) ** 0.5, 3)
    shape = Ellipse(1 / stretch, stretch, float(bedding.azimuth if turned else bodies.azimuth))
    if strata is None:
        return Site(Boreholes.of(wells), None, bedding, shape).uniform(wells.step or 0)
    site = Site(strata.holes, strata, bedding, shape)
    if set(map(str, wells.facies)) != set(map(str, strata.holes.facies)):
        raise InputError("The strata and the wells have different facies; fit the strata to these wells.")
    site = site.ordered(wells.facies)
    return (site.with_logs(site.holes_of(wells)) if given else site).uniform(wells.step or 0)
