"""Pattern annealing set up for one grid."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from math import prod
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ..sampler import Realization
from .blocks import blocks
from .levels import FINEST, Level, Triple
from .options import PatternOptions
from .path import outward_path, plain_path, weights
from .schedule import Plan, Schedule, make_plan
from .targets import Targets
from .trajectory import Trajectory

_MPASIM = Schedule(cooling=0.2, accepted=9, visits=100, stalls=3)
_MPASIM_CYCLE = 10
_MPASIM_HEAT = {True: 10, False: 0.1}  # The first temperature in largest changes, by whether the start is random.

_COOLING = 0.7
_STAGES = {True: 9, False: 6}
_HEAT = {True: 1.0, False: 0.35}  # The first temperature in nats for each window that holds a cell.
# A stage's visits to a cell of the finest grid, and the power of n by which they grow on a grid of 1/n of the cells.
_FLAT_EFFORT, _SOLID_EFFORT = (10, 0.75), (5, 0.55)
_MOST_VISITS = 250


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
        cells, free, shares = cells.flatten(), level.free.ravel(), self.shares / self.shares.sum()
        for block in blocks(cells.size):
            open_ = free[block] & ~np.isin(cells[block], self.allowed)
            cells[block][open_] = random.choice(len(shares), np.count_nonzero(open_), p=shares)
        return cells.reshape(level.known.shape)

    def known(self, cells: Cells, hard: Cells) -> Cells:
        """The data in this step's codes, and the cells of its frozen facies."""
        known, kept, data = np.empty(hard.size, np.uint8), cells.ravel(), hard.ravel()
        for block in blocks(known.size):
            frozen = np.where(np.isin(kept[block], self.frozen), kept[block], MISSING)
            known[block] = np.where(data[block] == MISSING, frozen, self.codes[data[block]])
        return known.reshape(hard.shape)


class PatternSampler:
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

    def given(self, hard: Cells, active: NDArray[np.bool_] | None) -> Self:
        """For another grid of the same shape."""
        sampler = copy(self)
        sampler._hard, sampler._active = hard, active
        return sampler

    def draw(self, seed: int, threads: int) -> Realization:
        random, trajectory = np.random.default_rng(seed), Trajectory(self._options.budget)
        cells = self._hard if self._start is None else self._start.cells[self._index % len(self._start.cells)]
        for step in self._steps:
            known = step.known(cells, self._hard)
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
        visited = outward_path(level, random) if paper else plain_path(level)
        everywhere, own = weights(level, self._window).ravel(), np.empty(len(visited), np.float32)
        for block in blocks(len(visited)):
            own[block] = everywhere[visited[block]]
        path = visited, own, step.allowed
        asked = self._options.schedule if level.stride == FINEST else Schedule()
        if paper:
            largest = objective.largest_change(cells, path, seed)
            plan = make_plan(len(visited), _MPASIM, _at(_MPASIM_HEAT[from_noise] * largest), asked, cycle=_MPASIM_CYCLE)
        else:
            plan = self._own_plan(level, len(visited), from_noise, asked)
        cells, rows, _ = objective.anneal(cells, path, not paper, replace(plan, budget=trajectory.moves_left), seed)
        return cells, rows

    def _own_plan(self, level: Level, free: int, from_noise: bool, asked: Schedule) -> Plan:
        visits, power = _FLAT_EFFORT if 1 in self._hard.shape else _SOLID_EFFORT
        own = Schedule(
            temperature=_HEAT[from_noise] * prod(self._window) / np.count_nonzero(level.active),
            cooling=_COOLING,
            visits=min(visits * prod(level.stride) ** power, _MOST_VISITS),
            stalls=_STAGES[from_noise],
        )
        return make_plan(free, own, asked, improvements=2)


def _at(temperature: float) -> Schedule:
    return Schedule(temperature=max(temperature, 1e-300))
