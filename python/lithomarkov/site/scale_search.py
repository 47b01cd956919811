"""Choosing a trend's scales, and the range of the bodies around it, by leaving out one well at a time."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._checks import Floats
from ..labels import MISSING
from .logs import Logs
from .places import Ellipse
from .smoothed_trend import Scales

FEWEST_WELLS = 3

# Realizations honour every log and so have no noise. With more of it, their bodies would be too long to predict well.
_MOST_NOISE = 0.1
_MOST_SAMPLES, _MOST_VALUES, _MOST_LOGS, _PATCHES = 25_000, 2_000_000, 800, 4
_OVAL_GAIN = 0.004  # The least share of the Brier score that an ellipse must save.
_PRIOR_WEIGHT = 0.001  # Of the score, for each squared e-fold from the prior: it decides where the wells hardly do.

# Logarithms: of the trend's scales and curve weight, of the bodies' range, and two for the shape of each ellipse.
_LATERAL, _VERTICAL, _CURVE, _RANGE = range(4)
_TREND_SHAPE, _BODY_SHAPE = [4, 5], [6, 7]


@dataclass(frozen=True)
class Trial:
    """A model of the two scales, and how it predicts. The bodies' correlation falls as exp(-distance / range)."""

    scales: Scales | None
    bodies: Ellipse
    noise: float
    errors: Floats  # The Brier score's sum in each well.
    exact_errors: Floats  # The same without noise.
    trend_errors: Floats  # The same without the kriged residuals.


def clearly_less(errors: Floats, others: Floats, share: float) -> bool:
    """Whether the saving is at least a `share` of the score, and twice its standard error over the wells."""
    saving = others - errors
    spread = np.sqrt(len(saving)) * (saving - others * saving.sum() / max(others.sum(), 1e-300)).std(ddof=1)
    return bool(saving.sum() > max(share * others.sum(), 2 * spread))


def _affordable(logs: Logs) -> Logs:
    """A large site is judged on a few patches, which keep the wells' spacing."""
    columns, samples = len(logs.codes), int(np.count_nonzero(logs.codes != MISSING))
    share = min(_MOST_SAMPLES / max(samples, 1), _MOST_VALUES / (logs.codes.size * logs.count), _MOST_LOGS / columns)
    if share >= 1:
        return logs
    order = np.argsort(logs.places[:, np.ptp(logs.places, axis=0).argmax()], kind="stable")
    strips = [logs.places[part] for part in np.array_split(order, _PATCHES)]
    seeds = [strip[KDTree(strip).query(np.median(strip, axis=0))[1]] for strip in strips]
    distance = KDTree(seeds).query(logs.places)[0]
    return logs.select(np.sort(np.argsort(distance, kind="stable")[: int(columns * share)]))


def _ellipse(size: float, shape: Floats) -> Ellipse:
    """`shape` is the log of y over x, for axes that point north and east, and for axes turned by 45 degrees."""
    azimuth = float(np.degrees(np.arctan2(shape[1], shape[0]))) / 2
    quarters = round(azimuth / 90)
    elongation = np.hypot(*shape) * (-1) ** (quarters % 2)
    x, y = (float(f"{np.exp(size + sign * elongation):.4g}") for sign in (-0.5, 0.5))
    return Ellipse(x, y, round(azimuth - 90 * quarters, 1) + 0.0)


class Search:
    """`thickness` is the facies' vertical range. `bodies` fixes the lateral one, which is otherwise drawn toward
    `usual_range`. Without `turn`, ellipses keep to the axes of the logs' coordinates."""

    def __init__(self, logs: Logs, thickness: float, usual_range: float, bodies: Ellipse | None, turn: bool) -> None:
        self._logs = logs = _affordable(logs)
        self._bodies = bodies
        self._fixed = ([_RANGE, *_BODY_SHAPE] if bodies else []) + ([] if turn else [_TREND_SHAPE[1], _BODY_SHAPE[1]])
        self._trials: dict[tuple[Scales, Ellipse], Trial] = {}
        column, level = np.nonzero(logs.codes != MISSING)
        self._truth = np.eye(logs.count)[logs.codes[column, level]]
        self._well = np.unique(logs.well[column], return_inverse=True)[1]
        places = np.unique(logs.places, axis=0)
        spacing = np.median(np.asarray(KDTree(places).query(places, [2])[0])) if len(places) > 1 else usual_range
        extent = max(float(np.hypot(*np.ptp(places, axis=0))), spacing)
        height = logs.step * logs.codes.shape[1]
        self._spacing, self._extent = np.log(spacing), np.log(extent)
        self._prior = np.r_[np.log([4 * spacing, max(thickness / 2, logs.step), 0.2, usual_range]), np.zeros(4)]
        shortest = min(spacing / 10, usual_range / 3)
        self._least = np.r_[np.log([spacing, logs.step / 2, 0.01, shortest]), np.full(4, -1.6)]
        self._most = np.r_[np.log([20 * extent, 2 * height, 30, max(20 * extent, usual_range)]), np.full(4, 1.6)]

    def trial(self, scales: Scales | None, bodies: Ellipse) -> Trial:
        logs = self._logs
        # Without a trend, all the weight goes to a curve that is smoothed flat.
        smoother = (scales or Scales(Ellipse(1e-9, 1e-9), np.inf, 1e9)).smoother(logs)
        local, kriged = smoother.held_out(logs.well.astype(np.int64), bodies.scaled(logs.places))
        slope = ((self._truth - local) * kriged).sum() / max(np.square(kriged).sum(), 1e-300)
        trust = float(np.clip(slope, 1 - _MOST_NOISE, 1))
        errors, exact_errors, trend_errors = (self._errors(local + share * kriged) for share in (trust, 1, 0))
        return Trial(scales, bodies, round(1 - trust, 2), errors, exact_errors, trend_errors)

    def _errors(self, estimates: Floats) -> Floats:
        guess = np.maximum(estimates, 0)
        gap = self._truth - guess / np.einsum("sk->s", guess)[:, None]
        return np.bincount(self._well, np.einsum("sk,sk->s", gap, gap)).astype(np.float64)

    def _at(self, values: Floats) -> Trial:
        vertical, weight = (float(f"{np.exp(values[index]):.3g}") for index in (_VERTICAL, _CURVE))
        scales = Scales(_ellipse(values[_LATERAL], values[_TREND_SHAPE]), vertical, weight)
        bodies = self._bodies or _ellipse(values[_RANGE], values[_BODY_SHAPE])
        if (scales, bodies) not in self._trials:
            self._trials[scales, bodies] = self.trial(scales, bodies)
        return self._trials[scales, bodies]

    def _cost(self, values: Floats) -> float:
        penalty = _PRIOR_WEIGHT * np.square(values - self._prior).sum()
        if not self._bodies:
            # Bodies that are longer than the trend's scale would only be a second trend.
            penalty += max(values[_RANGE] - values[_LATERAL], 0) ** 2
        return float(np.log(self._at(values).errors.sum() / len(self._truth) + 1e-4) + penalty)

    def _moved(self, values: Floats, index: int, step: float) -> Floats:
        return np.asarray(np.clip(values + step * (np.arange(len(values)) == index), self._least, self._most))

    def _refined(self, values: Floats, free: list[int], steps: tuple[float, ...]) -> Floats:
        """A quadratic line search along each parameter in turn. The score is too flat to repay a finer search."""
        for step in steps:
            for index in (index for index in free if index not in self._fixed):
                trials = [self._moved(values, index, shift) for shift in (0, -step, step)]
                here, below, above = map(self._cost, trials)
                vertex = (below - above) / (2 * max(below + above - 2 * here, 1e-9))
                trials.append(self._moved(values, index, step * float(np.clip(vertex, -2.5, 2.5))))
                values = min(trials, key=self._cost)
        return values

    def best(self) -> Trial:
        start = self._moved(self._prior, _RANGE, min(self._spacing - self._prior[_RANGE], 0))
        sizes = np.linspace(self._spacing + 0.5, self._extent + 1, 4)
        values = min((self._moved(start, _LATERAL, size - start[_LATERAL]) for size in sizes), key=self._cost)
        values = self._refined(values, [_VERTICAL, _CURVE, _RANGE, _LATERAL], (0.7, 0.4))
        # Each ellipse stays a circle unless the wells clearly say otherwise.
        for shape in (_TREND_SHAPE, _BODY_SHAPE):
            oval = self._refined(values, shape, (0.7,))
            if clearly_less(self._at(oval).errors, self._at(values).errors, _OVAL_GAIN):
                values = self._refined(oval, [*shape, _LATERAL, _RANGE], (0.4,))
        return self._at(values)
