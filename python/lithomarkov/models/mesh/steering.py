"""Steering the proportions (section 4), by stochastic approximation on pilot realizations."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._checks import Floats
from ...labels import Cells
from .level import Level
from .path import Triple
from .sampler import MeshSampler, coarser

_NEVER = -1000.0  # The logit of a facies whose proportion is to be 0.
_FLOOR = 0.01  # Added to a proportion before an error is divided by it, or a rare facies would jerk the others about.


def steer_first(first: Level, target: Floats, pilot: Triple, rounds: int) -> Level:
    """The first level sets the proportions: it decides how many bodies there are."""

    def error(level: Level, seed: int) -> Floats:
        return _shares(MeshSampler([level], pilot, target).draw(seed).cells, len(target)) - target

    return _steered(first, target, error, rounds)


def steer_finer(above: Sequence[Level], finer: Level, target: Floats, pilot: Triple, rounds: int) -> Level:
    """A finer level is only to keep the proportions that the levels `above` give it."""

    def error(level: Level, seed: int) -> Floats:
        cells = MeshSampler([*above, level], pilot, target).draw(seed).cells
        return _shares(cells, len(target)) - _shares(cells[coarser(finer)], len(target))

    return _steered(finer, target, error, rounds)


def nudged(level: Level, nudges: Floats, target: Floats) -> Level:
    """Half of each nudge goes to a facies' constant, and half to the longest strips of the other facies.

    The second half is the paper's steering by continuity: it changes how readily a body begins amid other facies,
    and not how it goes on, so bodies stay whole and keep their width.
    """
    coefficients = level.coefficients.copy()
    strips = level.features.of_strips(coefficients)
    for strip in strips:
        strip[:, -1] += (1 - np.eye(len(nudges))) * nudges / len(strips)
    coefficients[0] = np.where(target > 0, coefficients[0] + nudges / 2, _NEVER)
    return level.having(coefficients)


def _steered(level: Level, target: Floats, error: Callable[[Level, int], Floats], rounds: int) -> Level:
    """`error` draws a pilot from a level and a seed, and says by how much each proportion is too high.

    A facies' gain grows while its error keeps its sign, and shrinks when that turns (Kesten 1958). The later nudges
    are averaged (Polyak & Juditsky 1992).
    """
    nudges, gains, before = np.zeros(len(target)), np.full(len(target), 0.5), np.zeros(len(target))
    history = []
    for seed in range(rounds):
        wanting = -error(nudged(level, nudges, target), seed) / (target + _FLOOR) * (target > 0)
        gains *= np.where(wanting * before > 0, 1.3, np.where(wanting * before < 0, 0.73, 1))
        nudges = np.clip(nudges + np.clip(gains * wanting, -0.5, 0.5), -20, 20)
        before = wanting
        history.append(nudges)
    return nudged(level, np.mean(history[rounds // 3 :], axis=0), target)


def _shares(cells: Cells, facies: int) -> Floats:
    return np.bincount(cells.ravel(), minlength=facies) / cells.size
