"""The lateral chains of a stationary field, by the likelihood of pairs of wells.

Walther's law gives the pattern of contacts. The wells then set one scale, an ellipse, and a factor for each facies.
Each of these has a prior, so that it stays as Walther's law has it where the wells cannot tell.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from .._checks import Floats
from ..chains import ContinuousChain
from ..chains.ellipsoid import flux_over
from ..chains.flux import off_diagonal, rates_from_flux
from .logs import Logs
from .pairs import Pairs

ASSUMED_RATIO = 30  # Of lateral length to thickness.

# The parameters, which are followed by a factor for each facies and then by its own elongation; all but the bearing
# and the noise are logarithms. `noise` is the share of samples on which wells disagree however near they are.
_RATIO, _ELONGATION, _BEARING, _NOISE = range(4)
_FREE = 1e3
_PRIOR_SPREAD = [2, 0.8, _FREE, 0.03]
_FACTOR_SPREAD, _OWN_ELONGATION_SPREAD = 0.4, 0.25
_GAIN = 4  # The deviance that a further parameter must save.
# Each well is in many pairs, and chance alone makes the deviance vary several times as much as it should.
_NOISE_GAIN = 10 * _GAIN
_FEWEST_PAIRS = 10
_MOST_GROUPS = 7  # Of more facies than this, the rarest are fitted as one.
_VAGUE = 0.4  # A standard error of the log length above this counts as "cannot tell".


@dataclass(frozen=True)
class Lateral:
    x: ContinuousChain
    y: ContinuousChain
    azimuth: float | None
    doubts: tuple[str, ...] = ()
    noise: float = 0  # Unless it is clear.


def lateral_from_pairs(vertical: ContinuousChain, logs: Logs, *, turn: bool = True) -> Lateral:
    """Without `turn`, the ellipse keeps to the axes of the logs' coordinates."""
    pairs = Pairs.of(logs)
    likelihood = _Likelihood(vertical, pairs, logs.step)
    if not pairs.size:
        return likelihood.lateral(likelihood.prior, [assumption("too few log the same elevations")])
    factors = list(range(4, 4 + likelihood.count))
    round_free = [_RATIO, _NOISE, *factors]
    scan = [likelihood.changed(likelihood.prior, {_RATIO: ratio}) for ratio in np.arange(-3.0, 12, 0.5)]
    best = round_fit = likelihood.refined(min(scan, key=likelihood.deviance), round_free)
    noisy = likelihood.with_free_noise()
    scan = [
        noisy.changed(best, {_RATIO: best[_RATIO] + step, _NOISE: noise})
        for step in range(9)
        for noise in (0.2, 0.5, 0.8)
    ]
    with_noise = noisy.refined(min(scan, key=noisy.deviance), round_free)
    if pairs.size >= _FEWEST_PAIRS and noisy.deviance(with_noise) < likelihood.deviance(best) - _NOISE_GAIN:
        likelihood, best, round_fit = noisy, with_noise, with_noise
    if pairs.size < _FEWEST_PAIRS or likelihood.ratio_error(best) > _VAGUE:
        nearest = np.hypot(*pairs.lags.T).min()
        reason = f"they are too few or too far apart (pairs: {pairs.size}, least distance: {nearest:.4g})"
        return likelihood.lateral(best, [assumption(reason, np.exp(best[_RATIO]))])
    if pairs.along_one_line:
        return likelihood.lateral(best, ["The wells lie along one line; the lengths across it were taken as equal."])

    oval_free = [*round_free, _ELONGATION]
    aligned = likelihood.refined(round_fit, oval_free)
    shapes = [round_fit, aligned]
    if turn:
        diagonal = likelihood.refined(likelihood.changed(round_fit, {_BEARING: np.pi / 4}), oval_free)
        along, across = aligned[_ELONGATION], diagonal[_ELONGATION]
        start = {_ELONGATION: float(np.hypot(along, across)), _BEARING: float(np.arctan2(across, along)) / 2}
        shapes.append(likelihood.refined(likelihood.changed(aligned, start), [*oval_free, _BEARING]))
    extra = int(np.argmin([likelihood.deviance(shape) + _GAIN * size for size, shape in enumerate(shapes)]))
    best = shapes[extra]
    if extra:
        best = likelihood.refined(best, [*oval_free, *(index + likelihood.count for index in factors)])
    return likelihood.lateral(best, [])


def assumption(reason: str, ratio: float = ASSUMED_RATIO) -> str:
    source = "" if ratio == ASSUMED_RATIO else f" ({ASSUMED_RATIO}, adjusted to what little the wells show)"
    return (
        f"The wells cannot tell the lateral lengths: {reason}. These were assumed to be {ratio:.3g} times the "
        f"thicknesses{source}; give lateral_lengths from an outcrop or an analogue."
    )


def oriented(x: ContinuousChain, y: ContinuousChain, azimuth: float, doubts: tuple[str, ...] = ()) -> Lateral:
    """The same ellipse, with the y chain as the one that is nearer to north."""
    quarters = round(azimuth / 90)
    return Lateral(*((y, x) if quarters % 2 else (x, y)), round(azimuth - 90 * quarters, 1) + 0.0, doubts)


class _Likelihood:
    def __init__(self, vertical: ContinuousChain, pairs: Pairs, step: float) -> None:
        self._vertical, self._lags = vertical, pairs.lags
        flux = vertical.proportions[:, None] * off_diagonal(vertical.rates)
        self._all_flux = (flux + flux.T) / 2
        self._group = np.minimum(np.argsort(np.argsort(-vertical.proportions, kind="stable")), _MOST_GROUPS - 1)
        self.count = count = int(self._group.max()) + 1
        members = np.eye(count)[self._group]
        self._shares, self._flux = vertical.proportions @ members, off_diagonal(members.T @ self._all_flux @ members)
        # Levels within one bed repeat each other: weigh them as the independent samples that they amount to.
        self._counts = members.T @ pairs.counts @ members
        self._counts *= np.tanh(step * self._flux.sum() / (1 - self._shares @ self._shares))
        self.prior = np.zeros(4 + 2 * count)
        self.prior[[_RATIO, _NOISE]] = np.log(ASSUMED_RATIO), 0.01
        self._spread = np.r_[_PRIOR_SPREAD, np.repeat([_FACTOR_SPREAD, _OWN_ELONGATION_SPREAD], count)]

    def with_free_noise(self) -> "_Likelihood":
        free = copy(self)
        free._spread = self.changed(self._spread, {_NOISE: _FREE})
        return free

    @staticmethod
    def changed(parameters: Floats, values: dict[int, float]) -> Floats:
        changed = parameters.copy()
        changed[list(values)] = list(values.values())
        return changed

    def _fluxes(self, parameters: Floats, *, grouped: bool = True) -> list[Floats]:
        """Contacts per unit of length along x and y."""
        factors, elongations = parameters[4:].reshape(2, -1)
        fluxes = []
        for sign in (-0.5, 0.5):
            own = (factors + sign * elongations)[slice(None) if grouped else self._group]
            longer = parameters[_RATIO] + sign * parameters[_ELONGATION] + own[:, None] + own
            fluxes.append((self._flux if grouped else self._all_flux) * np.exp(-np.clip(longer, -30, 30)))
        return fluxes

    def _misfits(self, parameters: Floats) -> Floats:
        """Signed roots of each count's deviance from T(h) = exp(Q(h)), with Q ellipsoidal (Carle & Fogg 1997)."""
        sin, cos = np.sin(parameters[_BEARING]), np.cos(parameters[_BEARING])
        # The fluxes are symmetric, so the sense of a lag does not count.
        flux = flux_over(np.array(self._fluxes(parameters)), abs(self._lags @ [[cos, sin], [-sin, cos]]))
        flux -= np.eye(self.count) * flux.sum(axis=2, keepdims=True)
        # A symmetric flux makes Q similar to a symmetric matrix, whose exponential is quick.
        chance = np.outer(self._shares, self._shares)
        values, vectors = np.linalg.eigh(flux / np.sqrt(chance))
        joint = (vectors * np.exp(np.minimum(values, 0))[:, None]) @ vectors.transpose(0, 2, 1) * np.sqrt(chance)
        joint = np.maximum(joint, 0) + parameters[_NOISE] * (chance - joint)
        expected = self._counts.sum(axis=2, keepdims=True) * joint / self._shares[:, None]
        deviance = 2 * special.kl_div(self._counts, expected)
        return np.asarray(np.sign(self._counts - expected) * np.sqrt(np.maximum(deviance, 0))).ravel()

    def _residuals(self, parameters: Floats) -> Floats:
        return np.concatenate([self._misfits(parameters), (parameters - self.prior) / self._spread])

    def deviance(self, parameters: Floats) -> float:
        return float(np.square(self._residuals(parameters)).sum())

    def refined(self, start: Floats, free: list[int]) -> Floats:
        """The most probable values of the `free` parameters, near `start`."""
        noise = np.array(free) == _NOISE

        def residuals(values: Floats) -> Floats:
            return self._residuals(self.changed(start, dict(zip(free, values, strict=True))))

        found = optimize.least_squares(
            residuals,
            start[free],
            bounds=(np.where(noise, 1e-3, -np.inf), np.where(noise, 0.99, np.inf)),
            x_scale=np.where(noise, 0.1, 1),
            ftol=1e-5,
            xtol=1e-3,
            max_nfev=12,
        )
        return self.changed(start, dict(zip(free, found.x, strict=True)))

    def ratio_error(self, best: Floats) -> float:
        """The standard error of the log length, from the lesser rise in deviance at a third and at three times it."""
        shift = np.log(3)
        trials = (self.changed(best, {_RATIO: best[_RATIO] + sign * shift}) for sign in (0, -1, 1))
        least, *others = (np.square(self._misfits(trial)).sum() for trial in trials)
        return float(shift / np.sqrt(max(min(others) - least, 1e-9)))

    def lateral(self, parameters: Floats, doubts: list[str]) -> Lateral:
        x, y = (
            ContinuousChain(rates_from_flux(flux, self._vertical.proportions), facies=self._vertical.facies)
            for flux in self._fluxes(parameters, grouped=False)
        )
        noise = round(float(parameters[_NOISE]), 2) if self._spread[_NOISE] == _FREE else 0
        if not parameters[_ELONGATION]:
            return Lateral(x, x, None, tuple(doubts), noise)
        return replace(oriented(x, y, float(np.degrees(parameters[_BEARING])), tuple(doubts)), noise=noise)
