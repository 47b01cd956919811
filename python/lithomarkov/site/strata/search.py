"""Finding the units, their order and their number, from the facies alone.

A column of units is judged by how well each log is predicted from the surfaces in all the others. From several starts,
units are put in and taken out while that clearly improves.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import logsumexp

from ..._checks import Floats
from ..._parallel import side_by_side
from ..boreholes import Boreholes
from .chain import ABOVE, COVARIANCE, LOOSE, SCALE, State, StrataChain, bases

MOST_UNITS = 12
# Sweeps for a first look at a column, and for a fair judgement of the best few.
_GLANCE, _SETTLE, _SHORTLIST = 6, 32, 3
_MOST_GLANCES = 24
_WORSE = math.log(1.5)  # The odds against the usual log.


@dataclass(frozen=True)
class Column:
    state: State
    evidence: Floats  # For each log.

    @property
    def count(self) -> int:
        return len(self.state.units)

    @property
    def score(self) -> float:
        return float(self.evidence.sum())


def lengths_in_units(holes: Boreholes, levels: Floats) -> Floats:
    """(unit, column, facies)"""
    parts, shape = holes.cut_at(bases(levels))[1], (levels.shape[1] + 1, len(holes), len(holes.facies))
    places = np.ravel_multi_index((parts.units, parts.column, parts.codes), shape)
    return np.bincount(places, parts.top - parts.base, math.prod(shape)).reshape(shape).astype(np.float64)


def state_through(chain: StrataChain, levels: Floats, proportions: Floats | None = None) -> State:
    """A start with these levels (column, surface), and by default the proportions that the logs hold between them."""
    holes = chain.holes
    if proportions is None:
        lengths = lengths_in_units(holes, levels).sum(axis=1) + holes.bed * (holes.proportions + 1e-6)
        proportions = lengths / lengths.sum(axis=1, keepdims=True)
    surfaces = [chain.surface(own, holes.depth / len(proportions)) for own in levels.T]
    return State(np.array([chain.unit(own) for own in proportions]), np.reshape(surfaces, (-1, 7)), levels)


def _retied(state: State, surface: int, before: State, was: int) -> State:
    """Keeps a surface at its mean level, though it now follows another one, or none."""
    if surface < len(state.surfaces):
        row = state.surfaces[surface]
        row[0] += row[ABOVE] * before.levels[:, was - 1].mean()
        row[ABOVE] *= surface > 0
        row[0] -= row[ABOVE] * state.levels[:, surface - 1].mean()
    return state


class Search:
    def __init__(self, chain: StrataChain, advance: Callable[[], object] = lambda: None, seed: int = 0) -> None:
        self._chain, self._holes, self._advance = chain, chain.holes, advance
        self._seeds = iter(range(seed << 32, (seed + 1) << 32))

    def settled(self, state: State, sweeps: int = _SETTLE) -> Column:
        return self._run(state, next(self._seeds), sweeps)

    def _all_settled(self, states: Iterable[State], sweeps: int = _SETTLE) -> Iterator[Column]:
        return side_by_side(partial(self._run, sweeps=sweeps), states, self._seeds)

    def _run(self, state: State, seed: int, sweeps: int) -> Column:
        fairly = sweeps > _GLANCE
        found = self._chain.run(state, sweeps, seed, covariances=fairly, following=fairly)
        late = found.evidence[sweeps // 2 :]
        return Column(found.last, np.asarray(logsumexp(late, axis=0) - np.log(len(late))))

    def _sliced(self, count: int, datum: Floats) -> State:
        """Slices parallel to a datum, with equal lengths of log."""
        bed, z = self._holes.samples(self._holes.depth / 50)
        heights = np.quantile(z - datum[self._holes.column[bed]], np.linspace(1, 0, count + 1)[1:-1])
        return state_through(self._chain, datum[:, None] + heights)

    def _mostly(self, code: int) -> Floats:
        return np.asarray(0.9 * np.eye(len(self._holes.facies))[code] + 0.1 * (self._holes.proportions + 1e-6))

    def by_facies(self, given: Sequence[int] = ()) -> State:
        """A unit for each of the `given` facies; or for the commonest, in the order of their usual depths."""
        holes = self._holes
        common = np.argsort(-holes.proportions, kind="stable")[: min(MOST_UNITS, np.count_nonzero(holes.proportions))]
        common = np.array(given) if given else common
        depths = holes.collars[holes.column] - (holes.top + holes.base) / 2
        usual = np.array([np.average(depths, weights=(holes.top - holes.base) * (holes.codes == k)) for k in common])
        order = np.argsort(usual, kind="stable")
        levels = holes.collars[:, None] - (usual[order][1:] + usual[order][:-1]) / 2
        return state_through(self._chain, levels, np.array([self._mostly(code) for code in given or common[order]]))

    def _insertions(self, state: State) -> Iterator[State]:
        """Columns with a further unit of one facies, where the logs hold most of it beside a surface."""
        holes, count = self._holes, len(state.units)
        lengths, ends = lengths_in_units(self._holes, state.levels), bases(state.levels)
        shares = state.units[:, :-1]
        # Beds of a facies that is not its unit's chief one are what a new unit could explain.
        promise = np.sqrt(lengths / holes.bed).sum(axis=1) * (1 - shares)
        for place in np.argsort(-promise, axis=None, kind="stable")[: _MOST_GLANCES // 2]:
            unit, code = divmod(int(place), len(holes.facies))
            own = lengths[unit, :, code]
            if np.count_nonzero(own) < 2:
                continue
            new, typical = self._chain.unit(self._mostly(code)), own[own > 0].mean()
            thickness = np.where(own > 0, own, -typical / 2)
            top = ends[:, unit - 1] if unit else holes.tops
            base = ends[:, unit] if unit < count - 1 else holes.ends
            for after, level in ((0, top - thickness), (1, base + thickness)):
                surfaces = np.insert(state.surfaces, unit, self._chain.surface(level, typical), axis=0)
                units = np.insert(state.units, unit + after, new, axis=0)
                yield _retied(
                    State(units, surfaces, np.insert(state.levels, unit, level, axis=1)), unit + 1, state, unit
                )

    def _removals(self, state: State) -> Iterator[State]:
        """Columns in which two neighbouring units are one."""
        lengths = lengths_in_units(self._holes, state.levels).sum(axis=(1, 2)) + self._holes.bed
        for upper in range(len(state.surfaces)):
            units = np.delete(state.units, upper, axis=0)
            units[upper] = np.average(state.units[upper : upper + 2], axis=0, weights=lengths[upper : upper + 2])
            levels = state.levels.copy()
            levels[:, upper + 1 : upper + 2] = bases(levels[:, upper : upper + 2])[:, 1:]
            fewer = State(units, np.delete(state.surfaces, upper, axis=0), np.delete(levels, upper, axis=1))
            yield _retied(fewer, upper, state, upper + 1)

    def _best_of(self, states: Iterator[State]) -> Column | None:
        glanced = sorted(self._all_settled(states, _GLANCE), key=lambda column: -column.score)
        self._advance()
        settled = self._all_settled(column.state for column in glanced[:_SHORTLIST])
        return max(settled, key=lambda column: column.score, default=None)

    def without(self, state: State, unit: int, *, keep_top: bool) -> State:
        """With one unit joined to that above or below it, whichever fits better."""
        joined = list(self._removals(state))
        joined = joined[max(unit - 1, keep_top) : unit + 1] or joined
        return max(map(self.settled, joined), key=lambda column: column.score).state

    def joined(self, state: State, first: int, count: int) -> State:
        """With some neighbouring units as one."""
        for _ in range(count - 1):
            state = list(self._removals(state))[first]
        return self.settled(state).state

    def reread(self, state: State) -> State:
        """The same units picked afresh, unless that fits much worse. A chain seldom leaves one correlation of the
        logs until its surfaces are loosened."""
        loose = state.surfaces.copy()
        loose[:, SCALE], loose[:, COVARIANCE] = 2 * loose[:, SCALE] + self._holes.depth / 10, LOOSE
        held = {"units": False, "covariances": False, "regressions": False}
        start = self._chain.run(State(state.units, loose, state.levels), 2 * _GLANCE, next(self._seeds), **held).last
        fresh, kept = self.settled(self.settled(start, 2 * _SETTLE).state), self.settled(state)
        return (kept if np.mean(kept.evidence - fresh.evidence) > _WORSE else fresh).state

    def _cost(self) -> float:
        """Of one unit, by Schwarz's criterion: its chief proportions, and its surface's level, dip and roughness."""
        return 0.5 * (min(len(self._holes.facies), 4) + 4) * float(np.log(len(self._holes)))

    def _clearly_better(self, more: Column, fewer: Column) -> bool:
        gains = more.evidence - fewer.evidence
        return bool(gains.sum() > max(self._cost(), 2 * np.sqrt(len(gains)) * gains.std()))

    def _pruned(self, column: Column) -> Column:
        while (fewer := self._best_of(self._removals(column.state))) and not self._clearly_better(column, fewer):
            column = fewer
        return column

    def _worth(self, column: Column) -> float:
        return column.score - self._cost() * column.count

    def best(self, count: int | None = None) -> Column:
        """With `count` units, or as many as the logs support."""
        holes = self._holes
        slices = count or min(len(holes.facies) + 1, MOST_UNITS // 2)
        starts = self.by_facies(), self._sliced(slices, holes.collars), self._sliced(slices, np.zeros(len(holes)))
        column = max(self._all_settled(starts, 2 * _SETTLE), key=self._worth)
        column = self._pruned(column)
        while column.count < (count or MOST_UNITS):
            more, column = self._best_of(self._insertions(column.state)), self.settled(column.state)
            if more is None or not (count or self._clearly_better(more, column)):
                break
            column = more
        if count is None:
            return self._pruned(column)
        while column.count > count:
            column = self._best_of(self._removals(column.state)) or column
        return column if column.count == count else self.settled(self._sliced(count, holes.collars), 2 * _SETTLE)
