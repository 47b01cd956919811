"""Choosing the levels and the sweep, by pilot realizations."""

from dataclasses import replace
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..._checks import Floats
from ...labels import Cells
from ..runner.threads import Cancel, in_threads
from .conditioning import conditioning_kernel
from .ladder import Ladder
from .level import Level
from .options import Options
from .path import Path, Triple
from .pilots import Judge
from .sampler import MeshSampler
from .steering import steer_finer, steer_first
from .training import MeshImage

_FEWEST_JUDGED = 4000  # Known cells. A smaller image cannot tell one model from another.
_AMPLE = 60_000  # Known cells, from which the search does not grow with the image.
_DEPTHS = 3
_FINALISTS = 3


def learn(image: MeshImage, options: Options, target: Floats) -> tuple[list[Level], Cells]:
    """The levels, steered to the proportions `target`, and the kernel of conditioning weights."""
    found = []

    def work(index: int, threads: int) -> None:
        search = _Search(image, options)
        levels = search.levels(target)
        found.append((levels, search.kernel(levels, target)))

    # Sums that are split among threads round differently, and pilots would magnify that. Ctrl-C stops a worker
    # without the cost of a new thread for each of the thousands of calls to the engine.
    with threadpool_limits(1, "blas"):
        in_threads(work, [0], threads=1, at_once=1, cancel=Cancel())
    return found[0]


class _Trial(NamedTuple):
    depth: int
    first: Level
    distance: float = 0


def _distance(trial: _Trial) -> float:
    return trial.distance


class _Search:
    def __init__(self, image: MeshImage, options: Options) -> None:
        self._image, self._options, self._ladder = image, options, Ladder(image, options)
        self._known = int(image.known.sum())
        self._effort = min(self._known / _AMPLE, 1)

    def levels(self, target: Floats) -> list[Level]:
        best = self._best()
        finer = self._ladder.finer(best.depth)
        if not self._options.steer:
            return [best.first, *finer]
        own = np.array_equal(target, self._image.proportions)
        levels = [steer_first(best.first, target, self._pilot(2), 60 if own else 90)]
        for level in finer:
            levels.append(steer_finer(levels, level, target, self._pilot(1), 12))
        return levels

    def kernel(self, levels: list[Level], target: Floats) -> Cells:
        return conditioning_kernel(self._image, levels, target, rounds=24 * (self._known >= _FEWEST_JUDGED))

    def _best(self) -> _Trial:
        """First the depth and the order of the axes, then the directions along them, and last a closer look."""
        deepest, sweep = self._ladder.deepest, self._options.sweep
        depths = range(deepest, -1, -1)[: 1 if self._options.levels else _DEPTHS]
        paths = [Path.parse(sweep)] if sweep else self._ladder.orders()
        if self._known < _FEWEST_JUDGED or (sweep and len(depths) == 1):
            return _Trial(deepest, self._ladder.fit(deepest, paths[0]))
        # A trial is dear in 3-D, so there the order is chosen at one depth, and only the slowest axis is turned.
        solid, usual = len(self._image.axes) == 3, depths[len(depths) // 2]
        trials = [self._trial(usual, path) for path in paths]
        paths = [min(trials, key=_distance).first.path] if solid else paths
        trials += [self._trial(depth, path) for depth in depths if depth != usual for path in paths]
        for rank in range(0 if sweep else 1 if solid else len(self._image.axes)):
            best = min(trials, key=_distance)
            path = best.first.path
            turned = [axis for axis in path.order if axis in self._image.axes][rank]
            trials.append(self._trial(best.depth, replace(path, falling=path.falling | {turned})))
        finalists = sorted(trials, key=_distance)[: _FINALISTS - solid]
        return min((self._piloted(trial.depth, trial.first, 3) for trial in finalists), key=_distance)

    def _trial(self, depth: int, path: Path) -> _Trial:
        return self._piloted(depth, self._ladder.fit(depth, path), 1)

    def _piloted(self, depth: int, first: Level, batches: int) -> _Trial:
        """Proportions that are off would spoil every measure, so the level is steered first."""
        shape, proportions = self._judge.shape, self._image.proportions
        if self._options.steer:
            first = steer_first(first, proportions, self._pilot(1), 24)
        sampler = MeshSampler([first, *self._ladder.finer(depth)], shape, proportions)
        count = batches * int(np.clip(8 * _AMPLE * self._effort / prod(shape), 1, 8))
        errors = [self._judge.errors(sampler.draw(batches * count + seed).cells) for seed in range(count)]
        return _Trial(depth, first, Judge.distance(errors))

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self._image)

    def _pilot(self, size: int) -> Triple:
        """The shape of a pilot for steering."""
        axes = self._image.axes
        side = round((size * (1000 + 15_000 * self._effort)) ** (1 / len(axes)))
        return tuple(side if axis in axes else 1 for axis in range(3))
