"""Pattern annealing set up for one grid."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from math import prod
from typing import Self

import numpy as np

from ..._checks import Floats
from ...grid import Grid
from ...labels import MISSING, Cells
from ..sampler import Realization
from .levels import FINEST, Level, Triple
from .options import PatternOptions
from .path import outward_path, weights
from .schedule import Plan, Schedule, make_plan
from .targets import Targets
from .trajectory import Trajectory

_MPASIM = Schedule(cooling=0.2, accepted=9, visits=100, stalls=3)
_MPASIM_CYCLE = 10
_MPASIM_HEAT = {True: 10, False: 0.1}  # The first temperature in largest changes, by whether the start is random.

_FROM_NOISE = Schedule(cooling=0.7, visits=10, stalls=9)
_FROM_IMAGE = Schedule(cooling=0.7, visits=10, stalls=6)
_HEAT = {True: 1.0, False: 0.35}  # The first temperature in nats for each window that holds a cell.
_EFFORT = 0.75  # A grid of 1/n of the cells is visited n to this power times as often.
_MOST_EFFORT = 25


@dataclass(frozen=True)
class Start:
    """Realizations to post-process, which are taken in turn, and the codes that stay where they are."""

    cells: Cells
    frozen: tuple[int, ...]


class _Step:
    """One annealing of the facies merged into `codes`, with those of `frozen` kept as they are."""

    def __init__(self, targets: Targets, shape: Triple, codes: Cells, frozen: Sequence[int], *, afresh: bool) -> None:
        self.codes = np.r_[codes, np.full(MISSING + 1 - len(codes), MISSING)].astype(np.uint8)
        self.frozen, self.afresh = list(frozen), afresh
        self.shares = np.bincount(codes, targets.proportions)
        self.shares[self.frozen] = 0
        self.allowed: list[int] = np.flatnonzero(self.shares).tolist()
        strides = targets.strides(shape)
        levels = list(zip(strides, [None, *strides], strict=False))[0 if afresh else -1 :]
        self.objectives = {stride: targets.objective(shape, stride, wider, codes) for stride, wider in levels}

    def completed(self, cells: Cells, level: Level, random: np.random.Generator) -> Cells:
        """The cells, with a draw from the proportions in each free one that holds no facies of this step."""
        open_ = level.free & ~np.isin(cells, self.allowed)
        cells = cells.copy()
        cells[open_] = random.choice(len(self.shares), np.count_nonzero(open_), p=self.shares / self.shares.sum())
        return cells


class ChangeSampler:
    """`order` lists the codes for a stepwise simulation."""

    def __init__(
        self,
        targets: Targets,
        grid: Grid,
        hard: Cells,
        options: PatternOptions,
        order: Sequence[int] | None,
        start: Start | None,
        notes: Sequence[str],
    ) -> None:
        self._window, self._margin, self._active, self._hard = targets.window, targets.margin, grid.active, hard
        self._options, self._start, self._notes, self._index = options, start, tuple(notes), 0
        each = np.arange(len(targets.proportions), dtype=np.uint8)
        if start is not None:
            self._steps = [_Step(targets, grid.shape, each, start.frozen, afresh=False)]
        elif order is None or len(order) < 3:
            self._steps = [_Step(targets, grid.shape, each, (), afresh=True)]
        else:
            # Figure 3: one more facies at a time against the rest, which go under the code of the last one.
            self._steps = []
            for done in range(len(order) - 1):
                codes = np.where(np.isin(each, order[: done + 1]), each, order[-1]).astype(np.uint8)
                self._steps.append(_Step(targets, grid.shape, codes, order[:done], afresh=True))
            self._steps.append(_Step(targets, grid.shape, each, order[:1], afresh=False))

    def at(self, index: int) -> Self:
        sampler = copy(self)
        sampler._index = index
        return sampler

    def draw(self, seed: int, threads: int) -> Realization:
        random, trajectory = np.random.default_rng(seed), Trajectory(self._options.budget)
        cells = self._hard if self._start is None else self._start.cells[self._index % len(self._start.cells)]
        for step in self._steps:
            frozen = np.where(np.isin(cells, step.frozen), cells, MISSING)
            known = np.where(self._hard == MISSING, frozen, step.codes[self._hard])
            if self._active is not None:
                known[~self._active] = MISSING
            previous = None
            for stride in step.objectives:
                level = Level.of(known, self._active, stride).widened(self._margin(stride))
                from_noise = step.afresh and previous is None
                cells = step.completed(
                    level.known if from_noise else level.refined(cells, previous or level), level, random
                )
                cells, rows = self._search(step, level, cells, from_noise, trajectory, random)
                last = step is self._steps[-1] and stride == FINEST
                (trajectory.extend if last else trajectory.spend)(rows)
                previous = level
        finished = trajectory.moves_left > 0
        note = "Not every realization finished its schedule (see `converged`): the budget of moves ran out; raise it."
        notes = self._notes + (() if finished else (note,))
        return Realization(cells, {"converged": finished} | trajectory.diagnostics(), notes)

    def _search(
        self,
        step: _Step,
        level: Level,
        cells: Cells,
        from_noise: bool,
        trajectory: Trajectory,
        random: np.random.Generator,
    ) -> tuple[Cells, Floats]:
        objective, paper, seed = step.objectives[level.stride], self._options.paper, int(random.integers(2**63))
        # In the grid's own order, neighbouring visits find their windows in the cache.
        visited = outward_path(level, random) if paper else np.flatnonzero(level.free).astype(np.uint32)
        path = visited, weights(level, self._window).ravel()[visited], step.allowed
        asked = self._options.schedule if level.stride == FINEST else Schedule()
        if paper:
            largest = objective.largest_change(cells, path, seed)
            plan = make_plan(len(visited), _MPASIM, _at(_MPASIM_HEAT[from_noise] * largest), asked, cycle=_MPASIM_CYCLE)
        else:
            plan = self._own_plan(level, len(visited), from_noise, asked)
        cells, rows, _ = objective.anneal(cells, path, not paper, replace(plan, budget=trajectory.moves_left), seed)
        return cells, rows

    def _own_plan(self, level: Level, free: int, from_noise: bool, asked: Schedule) -> Plan:
        own = _FROM_NOISE if from_noise else _FROM_IMAGE
        effort = Schedule(visits=(own.visits or 0) * min(prod(level.stride) ** _EFFORT, _MOST_EFFORT))
        heat = _at(_HEAT[from_noise] * prod(self._window) / level.active.sum())
        return make_plan(free, own, effort, heat, asked, improvements=2)


def _at(temperature: float) -> Schedule:
    return Schedule(temperature=max(temperature, 1e-300))
