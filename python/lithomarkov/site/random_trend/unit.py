"""The trend within one unit: a multinomial probit (Albert & Chib 1993), whose scores are sums of Gaussian fields."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ... import _engine
from ..._checks import Floats, floats, positive, whole
from ...errors import InputError
from ..boreholes import Indices
from ..strata.surfaces import stratified_normals
from .layering import LAYERINGS, Samples

NOISE, CURVE = 0.0, math.inf  # The lateral scales of what a hole has to itself, and of what all share.
STATES = 40
_BURN_IN, _THINNING = 30, 3
# The fewest and the most sweeps. Many samples fix the amplitudes, so that fewer sweeps need be averaged.
_LEARNING, _LEARNED_SAMPLES = (50, 150), 60_000
# Between knots, in samples: the finest that the samples can show, a bed or two, and a package of beds.
_VERTICAL = 1.5, 5, 16
_FAINT = 0.25  # Of the variance of the noise.
_SAMPLED = 12  # States from which a variance is taken.

Scale = tuple[float, float, int]  # The knots' lateral and vertical spacing, and the layering.
Finest = tuple[float, float]  # Lateral and vertical.
ALL = 0.0, 0.0


class Lines(NamedTuple):
    """Points on vertical lines, as the engine takes them."""

    places: Floats
    datums: Floats
    starts: NDArray[np.int64]
    elevations: Floats

    @classmethod
    def of(cls, places: Floats, datums: Floats, column: Indices, z: Floats) -> Self:
        """`column` must not fall."""
        starts = np.searchsorted(column, np.arange(len(places) + 1)).astype(np.int64)
        return cls(np.ascontiguousarray(places), np.ascontiguousarray(datums), starts, np.ascontiguousarray(z))


@dataclass(frozen=True)
class UnitTrend:
    """What is learned of a unit. The lists go by its `members`, which are codes of facies, or by its scales."""

    members: list[int]
    drawn: list[bool]  # False for a facies that only noise puts here.
    step: float
    layering: int
    scales: list[Scale]
    amplitudes: list[float]
    loadings: list[float]
    means: list[float]

    @classmethod
    def uniform(cls, proportions: Floats, step: float, layering: int) -> Self:
        members = np.flatnonzero(proportions).tolist()
        means = _rounded(scores_for(proportions[members]))
        return cls(members, [True] * len(members), step, layering, [], [], [1.0] * len(members), means)

    def learned(self, samples: Samples, laterals: list[float], possible: list[int], *, beds: bool) -> Self:
        """With fields at the lateral scales, and a vertical curve in each possible layering. Without `beds`, only the
        noise and the curves vary as finely as a bed."""
        if len(self.members) < 2 or len(np.unique(samples.codes)) < 2:
            return self
        layering, verticals = samples.best_layering(possible), [ratio * self.step for ratio in _VERTICAL]
        scales = [(lateral, vertical, layering) for lateral in (NOISE, *laterals, CURVE) for vertical in verticals]
        scales += [(CURVE, verticals[1], other) for other in possible if other != layering]
        if beds:
            # Thick bodies are wide too. A field both narrow and thick would take up noise, and draw it as posts.
            thickest = dict(zip(laterals[:-1], verticals, strict=False))
            scales = [one for one in scales if one[1] <= thickest.get(one[0], math.inf)]
        else:
            scales = [one for one in scales if one[0] in (NOISE, CURVE) or one[1] > verticals[0]]
        # A start with as much variance in the fields as in the samples' own noise, and the same proportions.
        amplitudes = [1 / math.sqrt(len(scales))] * len(scales)
        start = replace(self, scales=scales, amplitudes=amplitudes, means=[mean * math.sqrt(2) for mean in self.means])
        sweeps = int(np.clip(_LEARNED_SAMPLES // len(samples.z), *_LEARNING))
        late = zip(*start.chain(samples).learn(sweeps)[sweeps // 2 :], strict=True)
        amplitudes, loadings, means = (_rounded(np.mean(values, axis=0)) for values in late)
        return replace(start, layering=layering, amplitudes=amplitudes, loadings=loadings, means=means)

    def chain(self, samples: Samples) -> "_engine.site.TrendChain":
        lines = Lines.of(samples.places, samples.datums, samples.column, samples.z)
        codes = np.zeros(len(samples.beds.facies), np.uint8)
        codes[self.members] = range(len(self.members))
        start = self.amplitudes, self.loadings, self.means
        return _engine.site.TrendChain(lines, codes[samples.codes], self.scales, start, 0)

    def unshared(self) -> float:
        """The variance of each score that lies in noise."""
        noise = sum(own**2 for scale, own in zip(self.scales, self.amplitudes, strict=True) if scale[0] == NOISE)
        return 1.0 + noise

    def thinnest(self) -> float:
        """The least vertical scale worth drawing. Thin fields that are faint beside the noise would be mere stripes."""
        thin, thicker = (ratio * self.step for ratio in _VERTICAL[:2])
        pairs = zip(self.scales, self.amplitudes, strict=True)
        variance = sum(own**2 for (lateral, vertical, _), own in pairs if lateral != NOISE and vertical < 1.01 * thin)
        return thicker / 2 if variance < _FAINT * self.unshared() else 0

    def noise(self) -> float:
        """The variance of the indicators that is left when the fields are known."""
        shared = math.hypot(
            *(own for scale, own in zip(self.scales, self.amplitudes, strict=True) if scale[0] != NOISE)
        )
        scores = self.means + shared * np.array(self.loadings) * stratified_normals(512, len(self.members))
        return float(1 - np.square(probabilities(scores, self.unshared())).sum(axis=1).mean())

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "scales": [[None if lateral == CURVE else lateral, *rest] for lateral, *rest in self.scales]
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], facies: int) -> Self:
        members = [whole(code, "A unit's facies", least=0, most=facies - 1) for code in stored["members"]]
        scales = [
            (CURVE if lateral is None else float(lateral), positive(vertical, "A scale"), _layering(layering))
            for lateral, vertical, layering in stored["scales"]
        ]
        amplitudes = floats(stored["amplitudes"], "amplitudes").reshape(len(scales)).tolist()
        loadings, means = (floats(stored[name], name).reshape(len(members)).tolist() for name in ("loadings", "means"))
        drawn = [bool(one) for one in stored["drawn"]]
        if len(drawn) != len(set(members)) or len(drawn) != len(members) or not any(drawn):
            raise InputError("A unit's facies are damaged; save the model again.")
        step = positive(stored["step"], "step")
        return cls(members, drawn, step, _layering(stored["layering"]), scales, amplitudes, loadings, means)


class Conditioned:
    """A unit's trend given its samples."""

    def __init__(self, trend: UnitTrend, samples: Samples) -> None:
        self.trend, self.samples = trend, samples
        self._posterior = trend.chain(samples).sample(_BURN_IN, STATES, _THINNING) if trend.scales else None

    def scores(self, lines: Lines, seed: int, finest: Finest = ALL) -> NDArray[np.float32]:
        """(point, member) in one realization, without noise. Scales below `finest` are drawn coarser."""
        if self._posterior is None:
            return np.tile(np.array(self.trend.means, np.float32), (len(lines.elevations), 1))
        return self._posterior.scores(lines, seed % STATES, seed, finest)

    def moments(self, lines: Lines, *, variances: bool = True) -> tuple[Floats, Floats]:
        """The means and the variances (point, member) of the scores, without noise."""
        if self._posterior is None:
            means = np.tile(self.trend.means, (len(lines.elevations), 1))
            return means, np.zeros(means.shape)
        return self._posterior.moments(lines, _SAMPLED if variances else 1)


def probabilities(means: NDArray[np.floating], variances: Floats | float) -> Floats:
    """That each of independent normal scores (point, member) is the largest."""
    if means.shape[1] == 1 or not len(means):
        return np.ones(means.shape)
    spreads = np.ascontiguousarray(np.broadcast_to(np.sqrt(variances), means.shape))
    return _engine.site.largest_probabilities(np.ascontiguousarray(means, np.float64), spreads)


def scores_for(proportions: Floats) -> Floats:
    """The means of unit normals that are the largest in these proportions."""
    wanted, means = np.log(np.maximum(proportions, 1e-4)), np.zeros(len(proportions))
    for _ in range(60):
        means += 0.3 * (wanted - np.log(np.maximum(probabilities(means[None], 1.0)[0], 1e-6)))
    return np.asarray(means - means.mean())


def _rounded(values: Floats) -> list[float]:
    return [round(float(value), 4) for value in values]


def _layering(stored: object) -> int:
    return whole(stored, "A layering", least=0, most=len(LAYERINGS) - 1)
