"""Choosing the levels and the sweep, by pilot realizations."""

from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from ..._checks import Floats
from ...errors import InputError
from ...labels import MISSING, Cells
from .level import Level
from .neighbourhood import neighbourhood
from .options import MOST_LEVELS, Options
from .path import Path, Triple
from .pilots import Judge
from .sampler import MeshSampler, coarser
from .steering import nudged, steered
from .training import TrainingImage

_MOST_FEATURES = 1500  # Of the pairs and strips, unless the user sets their sizes.
_FEWEST_CELLS = 12  # Of the image along an axis, at the coarsest level.
_SHORTEST_RUN = 3  # In cells of a level, for it to be made coarser along that axis.


class Search:
    """Each level halves the spacing along one axis, so a finer level serves every depth that is tried."""

    def __init__(self, image: TrainingImage, options: Options) -> None:
        self._image, self._options, self._judge = image, options, Judge(image)
        self._halvings = _halvings(image, options.levels)
        self._finer: list[Level] = []  # From the finest.
        self._effort = min(np.count_nonzero(image.known) / 60_000, 1)
        self._tried: dict[tuple[int, Path], tuple[float, Level]] = {}

    def levels(self, target: Floats) -> list[Level]:
        """First the depth and the order of the axes, and then the directions along them."""
        deepest = len(self._halvings)
        depths = [deepest] if self._options.levels else list(range(max(deepest - 2, 0), deepest + 1))
        given = self._options.sweep
        plans = list(product(depths, [Path.parse(given)] if given else self._orders()))
        depth, path = self._best(plans)
        for axis in [] if given else [axis for axis in path.order if axis in self._image.axes][:2]:
            depth, path = self._best([(depth, path), (depth, replace(path, falling=path.falling | {axis}))])
        first = self._tried[depth, path][1] if self._tried else self._fit(path, depth)
        levels = [first, *self._finer_levels(depth)]
        return self._steer(levels, target) if self._options.steer else levels

    def _orders(self) -> list[Path]:
        """Each of the image's axes as the slowest, and the others with the longest runs along the rows."""
        axes = sorted(self._image.axes, key=self._image.lengths.__getitem__)
        flat = [axis for axis in range(3) if axis not in axes]
        return [Path((*flat, slowest, *(axis for axis in axes if axis != slowest))) for slowest in axes]

    def _best(self, plans: list[tuple[int, Path]]) -> tuple[int, Path]:
        return plans[0] if len(plans) == 1 or self._effort < 0.07 else min(plans, key=lambda plan: self._trial(*plan))

    def _trial(self, depth: int, path: Path) -> float:
        if (depth, path) not in self._tried:
            first = self._fit(path, depth)
            if self._options.steer:
                first = self._steer_first(first, depth, self._image.proportions, 12)
            sampler = MeshSampler([first, *self._finer_levels(depth)], self._judge.shape, self._image.proportions)
            count = int(np.clip(400_000 * self._effort // prod(self._judge.shape), 2, 8))
            self._tried[depth, path] = self._judge.distance([sampler.draw(seed).cells for seed in range(count)]), first
        return self._tried[depth, path][0]

    def _spacing(self, depth: int) -> Triple:
        return tuple(2 ** self._halvings[:depth].count(axis) for axis in range(3))

    def _finer_levels(self, depth: int) -> list[Level]:
        for at in range(len(self._finer), depth):
            self._finer.append(self._fit(replace(self._orders()[0], halved=self._halvings[at]), at))
        return self._finer[:depth][::-1]

    def _fit(self, path: Path, depth: int) -> Level:
        image, options, spacing = self._image, self._options, self._spacing(depth)
        first, solid = path.halved is None, len(image.axes) == 3
        reach, strip = ((4, 5) if solid else (5, 7)) if first else ((2, 1) if solid else (3, 1))
        room = [
            max((size // spacing[axis] - 1) // 2, 1) * (axis in image.axes)
            for axis, size in enumerate(image.cells.shape)
        ]
        while True:
            wanted = reach if options.reach is None or not first else (1, *np.ravel(options.reach).repeat(1))[-3:]
            if np.size(options.reach) == 1 and options.reach is not None and first:
                wanted = options.reach
            sites = neighbourhood(path, tuple(np.minimum(wanted, room).tolist()), (first and options.strip) or strip)
            if sites.features(image.facies) <= min(_MOST_FEATURES, image.known.sum() // 10) or reach == 1:
                break
            reach, strip = reach - 1, min(strip, reach - 1)
        rows = (30_000 if first else 15_000) * (4 if solid else 1)
        level = image.fit(path, spacing, sites, rows=rows, ridge=options.ridge, variance=options.variance)
        return nudged(level, np.zeros(image.facies), image.proportions)

    def _steer(self, levels: list[Level], target: Floats) -> list[Level]:
        """The first level sets the proportions, and each finer one keeps those that it is given."""
        depth = len(levels) - 1
        done = [self._steer_first(levels[0], depth, target, 60)]
        for level in levels[1:]:
            coarse = MeshSampler(done, self._pilot_shape(), target).draw(0).cells
            done.append(_keeping(level, coarse, target))
        return done

    def _pilot_shape(self) -> Triple:
        side = round((2_000 + 20_000 * self._effort) ** (1 / len(self._image.axes)))
        return tuple(side if axis in self._image.axes else 1 for axis in range(3))

    def _steer_first(self, first: Level, depth: int, target: Floats, rounds: int) -> Level:
        def error(level: Level, seed: int) -> Floats:
            return _shares(MeshSampler([level], self._pilot_shape(), target).draw(seed).cells, len(target)) - target

        return steered(first, target, error, rounds)


def _keeping(finer: Level, coarse: Cells, target: Floats) -> Level:
    assert finer.path.halved is not None
    given = np.full_like(coarse.repeat(2, finer.path.halved), MISSING)
    given[coarser(finer)] = coarse
    inner = tuple(slice(2, -2) if size > 8 else slice(None) for size in given.shape)

    def error(level: Level, seed: int) -> Floats:
        cells = level.stage.draw(given, None, None, seed, 0)[inner]
        return _shares(cells, len(target)) - _shares(cells[coarser(finer)], len(target))

    return steered(finer, target, error, 16)


def _shares(cells: Cells, facies: int) -> Floats:
    return np.bincount(cells.ravel(), minlength=facies) / cells.size


def _halvings(image: TrainingImage, levels: int | None) -> list[int]:
    """The axis that each level halves, from the finest: always that along which the runs are the most cells long."""
    runs, sizes, halvings = np.array(image.lengths, float), np.array(image.cells.shape), list[int]()
    while len(halvings) + 1 < (levels or MOST_LEVELS):
        able = (sizes >= 2 * _FEWEST_CELLS) & (runs >= _SHORTEST_RUN) if levels is None else sizes >= 6
        if not able.any():
            if levels is None:
                break
            raise InputError(
                f"levels is {levels}, and an image of shape {image.cells.shape} has room for {len(halvings) + 1}; "
                "give fewer, or a larger image."
            )
        axis = int(np.where(able, runs, -1).argmax())
        halvings.append(axis)
        runs[axis], sizes[axis] = runs[axis] / 2, sizes[axis] // 2
    return halvings
