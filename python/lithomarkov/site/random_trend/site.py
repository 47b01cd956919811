"""Logs, strata and the trend of each unit together."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._checks import Floats, finite, positive
from ..._parallel import side_by_side
from ...errors import InputError
from ...labels import Label, codes_of
from ...wells import Wells
from ..boreholes import Boreholes
from ..places import Bedding, Ellipse, points
from ..strata.chain import bases
from ..strata.stratigraphy import Stratigraphy
from .layering import FLAT, GROUND, TOP, Samples, datums_of, possible_layerings
from .unit import Conditioned, UnitTrend

_SAMPLES_A_BED, _MOST_SAMPLES_A_HOLE = 3, 200
_RATIO = 2.5  # Between lateral scales: near enough for their sum to take any shape.
_MINOR = 0.1


@dataclass(frozen=True, eq=False)
class Site:
    """Without strata there is one unit. `shape` stretches the trend on the map, and `bedding` tilts flat layers."""

    holes: Boreholes
    strata: Stratigraphy | None
    bedding: Bedding
    shape: Ellipse
    trends: tuple[UnitTrend, ...] = ()

    @property
    def count(self) -> int:
        return len(self.strata.units) if self.strata else 1

    def scaled(self, places: Floats) -> Floats:
        return self.shape.scaled(places - self._centre)

    def flat(self, places: Floats) -> Floats:
        east, north = (places - self._centre).T
        return -self.bedding.flattened(points(east, north, 0))[:, 2]

    @cached_property
    def _centre(self) -> Floats:
        return np.asarray(np.median(self.holes.places, axis=0))

    @cached_property
    def _levels(self) -> Floats:
        """The ground and the bases in each column."""
        if self.strata is None:
            return self.holes.collars[:, None]
        return bases(np.column_stack([self.holes.collars, np.median(bases(self.strata.picked.levels), axis=0)]))

    @cached_property
    def correlations(self) -> list[Self]:
        """This site, and the same with its logs correlated in other ways."""
        return [self, *(replace(self, strata=other) for other in (self.strata.others if self.strata else ()))]

    @cached_property
    def uncorrelated(self) -> Self | None:
        """The trend of the same logs with no units, if the picks are in doubt and the units have a trend."""
        laterals = [scale[0] for trend in self.trends for scale in trend.scales if scale[0]]
        if len(self.correlations) == 1 or not laterals:
            return None
        return replace(self, strata=None).uniform(self.trends[0].step).learned(min(laterals), lambda: None)

    def _beds(self, unit: int, members: Sequence[int]) -> Boreholes:
        if self.strata is None:
            return self.holes.where(np.isin(self.holes.codes, members))
        parts = self.strata.with_bedrock
        return parts.where((parts.units == unit) & np.isin(parts.codes, members))

    def _samples(self, unit: int, trend: UnitTrend) -> Samples:
        datums = datums_of(unit, self.flat(self.holes.places), self._levels)
        return Samples(self._beds(unit, trend.members), self.scaled(self.holes.places), datums, trend.step)

    @cached_property
    def units(self) -> list[Conditioned]:
        return list(side_by_side(Conditioned, self.trends, self._all_samples()))

    def _all_samples(self) -> list[Samples]:
        return [self._samples(unit, trend) for unit, trend in enumerate(self.trends)]

    @property
    def _proportions(self) -> Floats:
        return self.strata.proportions if self.strata else self.holes.proportions[None]

    def uniform(self, resolution: float = 0) -> Self:
        """With each unit's proportions everywhere in it. `resolution` is the step of logs that were sampled."""
        step = max(self.holes.bed / _SAMPLES_A_BED, self.holes.depth / _MOST_SAMPLES_A_HOLE, resolution)
        layerings = [GROUND if self.strata else FLAT] + [TOP] * (self.count - 1)
        units = zip(self._proportions, layerings, strict=True)
        return replace(self, trends=tuple(UnitTrend.uniform(own, float(f"{step:.6g}"), one) for own, one in units))

    def learned(self, finest: float, advance: Callable[[], object], *, beds: bool = True) -> Self:
        """With lateral scales from `finest` to half the site."""
        broadest = max(self.holes.extent / 2, finest)
        count = 1 + round(math.log(broadest / finest, _RATIO))
        laterals = [float(f"{size:.4g}") for size in np.geomspace(finest, broadest, count)]
        proportions, trends = self._proportions, []
        chief = proportions.argmax(axis=1)
        sampled = self._all_samples()

        def learn(unit: int) -> UnitTrend:
            return self.trends[unit].learned(sampled[unit], laterals, possible_layerings(unit, self.count), beds=beds)

        for unit, trend in enumerate(side_by_side(learn, range(self.count))):
            # A little of another unit's facies, which no neighbour shares, was mislogged or caved in.
            strays = [code for code in trend.members if code in chief and proportions[unit, code] < _MINOR]
            strays = [
                code
                for code in strays
                if code != chief[unit] and not (trend.scales and sampled[unit].shared(code, trend.layering))
            ]
            trends.append(replace(trend, drawn=[code not in strays for code in trend.members]))
            advance()
        return replace(self, trends=tuple(trends))

    def holes_of(self, wells: Wells) -> Boreholes:
        return self.strata.holes_of(wells) if self.strata else Boreholes.of(wells, self.holes.facies)

    def in_logs(self, holes: Boreholes) -> Self:
        """The same units and scales, resting on other logs."""
        strata = self.strata and self.strata.in_logs(holes)
        return replace(self, holes=strata.holes if strata else holes, strata=strata)

    def with_logs(self, holes: Boreholes) -> Self:
        """Resting also on those of `holes` that it does not know."""
        new = np.flatnonzero(self.holes.matches(holes) < 0)
        return self.in_logs(self.holes.joined(holes.select(new))) if new.size else self

    def ordered(self, facies: Sequence[Label]) -> Self:
        codes = codes_of(self.holes.facies, facies, "The trend does not match the model")
        trends = tuple(replace(trend, members=[codes[code] for code in trend.members]) for trend in self.trends)
        strata = self.strata and self.strata.ordered(facies)
        return replace(self, holes=strata.holes if strata else self.holes.recoded(facies), strata=strata, trends=trends)

    def to_json(self) -> dict[str, Any]:
        logs = {"strata": self.strata.to_json()} if self.strata else {"logs": self.holes.to_json()}
        units = [trend.to_json() for trend in self.trends]
        return {"bedding": asdict(self.bedding), "shape": asdict(self.shape), "units": units, **logs}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        strata = Stratigraphy.from_json(stored["strata"]) if "strata" in stored else None
        holes, shape = strata.holes if strata else Boreholes.from_json(stored["logs"]), stored["shape"]
        ellipse = Ellipse(positive(shape["x"], "x"), positive(shape["y"], "y"), finite(shape["azimuth"], "azimuth"))
        trends = tuple(UnitTrend.from_json(unit, len(holes.facies)) for unit in stored["units"])
        site = cls(holes, strata, Bedding(**stored["bedding"]), ellipse, trends)
        if len(trends) != site.count:
            raise InputError(f"It has {site.count} units, and a trend for {len(trends)}; save the model again.")
        return site
