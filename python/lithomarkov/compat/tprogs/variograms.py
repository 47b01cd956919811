"""The twelve measures of GAMEAS (Deutsch & Journel 1992; Carle & Fogg 1996).

Each is made of sums, over the pairs, of a function of the tail times a function of the head. The engine adds those up
for all functions at once, without visiting every pair.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ... import _engine
from ..._checks import Floats
from ...errors import InputError

NAMES = (
    "Semivariogram",
    "Cross Semivario.",
    "Covariance",
    "Correlogram",
    "General Relative",
    "Pairwise Relat.",
    "Variogram of Log",
    "Rodogram (sqrt)",
    "Madogram (abs)",
    "Indicator Vario",
    "Transition Prob",
    "Joint Prob",
)
CROSS, COVARIANCE, CORRELOGRAM, RELATIVE, PAIRWISE, LOGARITHMS = range(2, 8)
RODOGRAM, MADOGRAM, INDICATOR, TRANSITION, JOINT = range(8, 13)
# These do not factor, so their pairs are counted by value.
_BY_VALUE: dict[int, Callable[[Floats, Floats], Floats]] = {
    PAIRWISE: lambda tail, head: np.where(tail + head != 0, _ratio(2 * (tail - head), tail + head) ** 2, np.nan),
    RODOGRAM: lambda tail, head: np.sqrt(abs(tail - head)),
    MADOGRAM: lambda tail, head: abs(tail - head),
}
_MOST_VALUES = 256
_MOST_NUMBERS = 200_000_000


@dataclass(frozen=True)
class Curve:
    """`tail` and `head` are the numbers of variables, from 1."""

    tail: int
    head: int
    kind: int
    cutoff: float = 0


@dataclass(frozen=True)
class Measured:
    """Arrays (lag, curve). A lag without pairs holds 0."""

    lags: Floats
    values: Floats
    pairs: Floats


def measure(
    positions: Floats,
    variables: Floats,
    curves: Sequence[Curve],
    direction: Sequence[float],
    classes: tuple[float, float, int],
) -> Measured:
    """`variables` (point, variable) are NaN where trimmed. `classes` are the lags' spacing, tolerance and number."""
    columns: dict[bytes, int] = {}

    def places(functions: Floats) -> list[int]:
        return [columns.setdefault(function.tobytes(), len(columns)) for function in functions]

    functions = [_functions(curve, variables) for curve in curves]
    indices = [(places(tail), places(head)) for tail, head, _ in functions]
    if len(columns) * max(len(columns) * classes[2], len(positions)) > _MOST_NUMBERS:
        raise InputError("Those curves and lags take too much memory together; measure them in several runs.")
    # GSLIB takes a tolerance of 0 for 45 degrees, and one above 90 for both senses of the direction.
    azimuth, spread, width, dip, dip_spread, height = direction
    search = azimuth, spread if spread > 0 else 45, width, dip, dip_spread if dip_spread > 0 else 45, height
    values = np.column_stack([np.frombuffer(column) for column in columns])
    count, distance, sums = _engine.succession.point_pairs(positions - positions[0], values, search, *classes)
    if spread > 90:
        sums = sums + sums.swapaxes(1, 2)
    found = [
        _finished(curve.kind, sums[:, tail][:, :, head], weights)
        for curve, (tail, head), (_, _, weights) in zip(curves, indices, functions, strict=True)
    ]
    return Measured(_ratio(distance, count), *(np.column_stack(part) for part in zip(*found, strict=True)))


def _functions(curve: Curve, variables: Floats) -> tuple[Floats, Floats, Floats | None]:
    """Functions (function, point) of the tail and of the head, and weights for their products if they go by value."""
    tail, head = variables[:, curve.tail - 1], variables[:, curve.head - 1]
    if curve.kind in _BY_VALUE:
        levels = [np.unique(values[~np.isnan(values)]) for values in (tail, head)]
        if max(map(len, levels)) > _MOST_VALUES:
            raise InputError(
                f"Curves of type {curve.kind} are measured for variables with at most {_MOST_VALUES} different values, "
                f"and variable {curve.tail} or {curve.head} has {max(map(len, levels)):,}; round it, or use type 1."
            )
        weights = _BY_VALUE[curve.kind](levels[0][:, None], levels[1])
        return (levels[0][:, None] == tail) * 1.0, (levels[1][:, None] == head) * 1.0, weights
    if curve.kind == CROSS:
        both = np.nan_to_num([np.ones(len(tail)), tail, head, tail * head]) * ~np.isnan(tail + head)
        return both, both, None
    if curve.kind == INDICATOR:
        tail = head = np.where(np.isnan(tail), np.nan, tail >= curve.cutoff)
    if curve.kind == LOGARITHMS:
        tail, head = (np.log(np.where(values > 0, values, np.nan)) for values in (tail, head))
    return _powers(tail), _powers(head), None


def _powers(values: Floats) -> Floats:
    return np.nan_to_num([~np.isnan(values), values, values**2])


def _finished(kind: int, sums: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    """The measure and its pairs, from sums (lag, function of the tail, function of the head)."""
    if weights is not None:
        pairs = (sums * ~np.isnan(weights)).sum(axis=(1, 2))
        return _ratio(np.nansum(sums * weights, axis=(1, 2)), 2 * pairs), pairs
    pairs = sums[:, 0, 0]
    mean = _ratio(sums.transpose(1, 2, 0), pairs)
    if kind == CROSS:
        return (mean[3, 0] + mean[0, 3] - mean[1, 2] - mean[2, 1]) / 2, pairs
    tail, head, joint = mean[1, 0], mean[0, 1], mean[1, 1]
    squared = mean[2, 0] + mean[0, 2] - 2 * joint
    variances = np.maximum(mean[2, 0] - tail**2, 0) * np.maximum(mean[0, 2] - head**2, 0)
    measures = {
        COVARIANCE: joint - tail * head,
        CORRELOGRAM: _ratio(joint - tail * head, np.sqrt(variances)),
        RELATIVE: _ratio(squared, ((tail + head) / 2) ** 2),
        TRANSITION: _ratio(joint, tail),
        JOINT: joint,
    }
    return measures.get(kind, squared / 2), pairs


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(above / np.where(abs(below) > 1e-20, below, np.inf))
