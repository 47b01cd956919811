"""Markov annealing set up for one grid."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._checks import Floats
from ..._engine import anneal
from ...grids.grid import Grid
from ...labels import MISSING, Cells
from ..sampler import Realization
from .axes import Axes
from .blocks import blocks
from .levels import FINEST, Level
from .options import MarkovOptions
from .schedule import Plan, Schedule, make_plan
from .terms import Term, Terms
from .trajectory import Trajectory

_PARKS = Schedule(temperature=1, cooling=0.1, accepted=10, visits=100, stalls=3)
_PARKS_DATA_WEIGHT = 5
_TOLERANCE = 1e-5  # What Parks et al. accept for Gloucester.
_OF_CHANCE = 0.1  # A run that ends above the tolerance has still converged with errors this small against chance.

_FINE = Schedule(cooling=0.7, visits=10, stalls=16)
_COARSE = Schedule(cooling=0.55, visits=20, stalls=4)
_WARMTH = 1.4  # The first temperature, in typical costs of a swap at the target.
_GAIN = 0.5
_IMPROVEMENTS, _POLISHES = 1000, 3  # The most stages that accept no rise; after our own annealing, few help.
_REHEATS, _NEAR_MISS = 4, 5
_REHEATED_CELLS = 200_000  # In all. A large grid that misses does so for its data, and seldom by chance.


class _Stage:
    """One level with its objective, and how many of its free cells each facies gets."""

    def __init__(self, level: Level, terms: list[Term], proportions: Floats, options: MarkovOptions) -> None:
        weight = options.data_weight or (_PARKS_DATA_WEIGHT if options.paper else 1)
        self.level = level
        self.objective = anneal.Transitions(level.known, level.active, len(proportions), terms, options.wrap, weight)
        self._free = level.free.ravel()
        self.free_count = int(self._free.sum())
        cells = int(level.active.sum())
        known = np.bincount(level.known[level.known != MISSING], minlength=len(proportions))
        self._counts = _apportion(np.maximum(proportions * cells - known, 0), self.free_count)
        # A swap at a boundary moves about one count of each term, in classes that share the term's contacts.
        contacts = [max(1 - _alike(joint, len(proportions)), 1 / cells) for _, joint, _ in terms]
        self.temperature = _WARMTH * len(proportions) ** 2 / cells * (sum(1 / share for share in contacts) or 1)

    def shuffled(self, random: np.random.Generator) -> Cells:
        cells, left = self.level.known.flatten(), self._counts.copy()
        for block in blocks(cells.size):
            counts = random.multivariate_hypergeometric(left, int(self._free[block].sum()))
            cells[block][self._free[block]] = _in_any_order(counts, random)
            left -= counts
        return cells.reshape(self.level.known.shape)

    def balanced(self, given: Cells, random: np.random.Generator) -> Cells:
        """The cells with as few changed as give each facies its count."""
        cells, count = given.ravel(), len(self._counts)
        found = np.array(
            [np.bincount(cells[block][self._free[block]], minlength=count) for block in blocks(cells.size)]
        )
        surplus, chosen = found.sum(axis=0) - self._counts, []
        for code in np.flatnonzero(surplus > 0):
            shares = random.multivariate_hypergeometric(found[:, code], surplus[code])
            for block, share in zip(blocks(cells.size), shares, strict=True):
                own = np.flatnonzero((cells[block] == code) & self._free[block])
                chosen.append(block.start + random.choice(own, share, replace=False))
        if chosen:
            cells[np.concatenate(chosen)] = _in_any_order((-surplus).clip(0), random)
        return cells.reshape(given.shape)


class MarkovSampler:
    def __init__(self, axes: Axes, grid: Grid, hard: Cells, options: MarkovOptions) -> None:
        terms = Terms(axes, grid.shape, options)
        self._options, self._notes = options, tuple(terms.notes)
        self._own_annealing = not options.paper and options.schedule == Schedule() and options.strategy != "improve"
        self._stages = [
            _Stage(Level.of(hard, grid.active, stride), terms.at(stride), axes.proportions, options)
            for stride in terms.strides()
        ]
        # A sample of the chain itself has a chi-squared of about its degrees of freedom.
        freedom = sum(len(joint) * (1 - 1 / len(axes.proportions)) ** 2 for _, joint, _ in terms.at(FINEST))
        own_goal = not options.paper and options.tolerance is None and options.significance is None
        self._good_enough = _OF_CHANCE**2 * freedom if own_goal else -1

    def draw(self, seed: int, threads: int) -> Realization:
        random, options = np.random.default_rng(seed), self._options
        trajectory, finest = Trajectory(options.budget), self._stages[-1]
        gain = None if options.paper else _GAIN

        def search(stage: _Stage, start: Cells, plan: Plan) -> tuple[Cells, Floats, bool]:
            plan = replace(plan, budget=trajectory.moves_left)
            return stage.objective.anneal(start, gain, plan, int(random.integers(2**63)))

        cells = finest.shuffled(random)
        first = finest.objective.replay(cells, [])[0]
        unit = first or 1.0  # The O° of Eq. 4.
        plan = self._finest_plan(unit)
        if len(self._stages) > 1:
            trajectory.extend(np.array([[0, 0, plan.temperature, first]]))
            cells = self._stages[0].shuffled(random)
            for coarse, fine in zip(self._stages, self._stages[1:], strict=False):
                cells, rows, _ = search(coarse, cells, self._coarse_plan(coarse))
                trajectory.spend(rows)
                cells = fine.balanced(fine.level.refined(cells, coarse.level), random)

        # Where the schedule is ours, a run that only just missed is warmed again.
        for _ in range(1 + self._own_annealing * min(_REHEATS, _REHEATED_CELLS // max(finest.free_count, 1))):
            cells, rows, converged = search(finest, cells, plan)
            trajectory.extend(rows)
            converged = converged or bool(rows[-1, 3] <= self._good_enough)
            if converged or not trajectory.moves_left or rows[-1, 3] > _NEAR_MISS * plan.goal:
                break
            plan = replace(plan, visits=plan.visits * 3 // 2, warm_stages=0)
        diagnostics = {"converged": converged, "chi_squared": float(rows[-1, 3])} | trajectory.diagnostics(unit)
        notes = () if converged else (_unconverged(spent=not trajectory.moves_left),)
        return Realization(cells, diagnostics, self._notes + notes)

    def _coarse_plan(self, stage: _Stage) -> Plan:
        plan = make_plan(stage.free_count, _COARSE, Schedule(temperature=stage.temperature))
        return replace(plan, stages=0, improvements=6) if self._options.strategy == "improve" else plan

    def _finest_plan(self, unit: float) -> Plan:
        options, stage = self._options, self._stages[-1]
        own = _PARKS if options.paper else replace(_FINE, temperature=stage.temperature / unit)
        if options.strategy == "anneal" and not options.paper:
            own = replace(own, stalls=24)
        if options.tolerance is not None:
            goal = options.tolerance * unit
        else:
            # Counts are whole numbers: on a small grid, half a count off in each class is as near as can be asked.
            goal = -1 if options.significance else max(_TOLERANCE * unit, stage.objective.resolution())
        plan = make_plan(stage.free_count, own, options.schedule, unit=unit, goal=goal)
        return replace(
            plan,
            stages=0 if options.strategy == "improve" else plan.stages,
            improvements=0 if options.strategy == "anneal" else _POLISHES if self._own_annealing else _IMPROVEMENTS,
            warm_stages=int(len(self._stages) > 1),
        )


def _in_any_order(counts: NDArray[np.int64], random: np.random.Generator) -> Cells:
    return random.permutation(np.repeat(np.arange(len(counts), dtype=np.uint8), counts))


def _apportion(weights: Floats, total: int) -> NDArray[np.intp]:
    """Whole numbers that add up to `total`, by the largest remainders."""
    exact = weights * (total / (weights.sum() or 1))
    counts = exact.astype(np.intp)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def _alike(joint: Floats, count: int) -> float:
    """The probability that a term's last two cells hold one facies."""
    return float(joint.reshape(-1, count, count).sum(axis=0).trace())


def _unconverged(*, spent: bool) -> str:
    cause = (
        "the budget of moves ran out; raise it"
        if spent
        else "the search was trapped; use a grid of more mean lengths, fewer lags or a slower schedule, and check "
        "that the data fit the chains"
    )
    return f"Not every realization converged (see `converged` and `objective`): {cause}."
