"""What the logs show, beside what like holes show in the realizations."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaincinv, gammaincinv

from .._checks import Floats
from ..labels import MISSING, Cells
from ..measures.drilling import Drilled, Holes, campaigns, contacts, dead_ends, differences, lengths, superposition
from ..measures.ensemble import Ensemble, ratio

_SURE = 0.975  # One side of the usual 95 %: a gap counts only as far as so few logs cannot have left it by chance.
_RARE = 0.05  # An order that fewer logs show is one that the site does not have, but for mistakes in logging.
_CLASSES = 4
_FEWEST_PAIRS = 8


@dataclass(frozen=True)
class Reversal:
    """An order of two facies that the logs hardly show. None stands for any other facies."""

    lower: int | None
    upper: int | None
    logs: int
    drawn: float  # The share of the holes in the realizations that show it.
    excess: float  # What of that is beyond the logs' share, and beyond chance.


@dataclass(frozen=True)
class Disagreement:
    """How often near holes differ at one elevation, by classes of distance. `chance` is two standard errors."""

    distance: Floats
    logged: Floats
    drawn: Floats
    chance: Floats


@dataclass(frozen=True)
class Redrilled:
    """Sums over all campaigns. The first axis of those that are pairs is (the logs, the realizations)."""

    holes: Holes
    count: int  # Of facies.
    repeats: float  # How often each log was drilled again, on average.
    lengths: Floats  # (2, facies)
    contacts: Floats  # (2, lower, upper)
    differences: Floats  # (2, [differ, compared], pair)
    scattered: int  # Holes, over the whole grid; all that follows is of them.
    superposition: Floats  # (2, lower, upper)
    scattered_lengths: Floats
    steps: Floats  # ([cell by cell, bed by bed], one or two columns, [differ, compared])

    @classmethod
    def of(cls, ensemble: Ensemble, logged: Cells, reach: float) -> "Redrilled | None":
        """None where the logs leave no room for further holes."""
        holes, count = Holes.of(logged, ensemble.grid), ensemble.count
        one, other, _ = holes.pairs
        sums: defaultdict[str, Any] = defaultdict(int)
        for shifted, scattered in campaigns(ensemble, holes, logged, reach):
            found = {
                "repeats": _made(shifted) / len(holes.logs),
                "lengths": [lengths(logs, count).sum(axis=0) for logs in (shifted.logged, shifted.drawn)],
                "contacts": [contacts(logs, count) for logs in (shifted.logged, shifted.drawn)],
                "differences": [differences(logs[one], logs[other]) for logs in (shifted.logged, shifted.drawn)],
                "scattered": _made(scattered),
                "superposition": [superposition(logs, count) for logs in (scattered.logged, scattered.drawn)],
                "scattered_lengths": lengths(scattered.drawn, count).sum(axis=0),
                "steps": _steps(scattered),
            }
            for name, value in found.items():
                sums[name] += np.asarray(value)
        return cls(holes, count, **sums) if sums["repeats"] >= 1 and sums["scattered"] else None

    @property
    def proportions(self) -> Floats:
        """(2, facies)"""
        return ratio(self.lengths, self.lengths.sum(axis=1, keepdims=True))

    @property
    def proportion_chance(self) -> Floats:
        by_hole = lengths(self.holes.logs, self.count)
        return _chance(by_hole.T, by_hole.sum(axis=1))

    @property
    def variance(self) -> float:
        """How often two samples of the logs differ if they have nothing to do with each other."""
        return float(1 - np.square(self.proportions[0]).sum())

    @property
    def thicknesses(self) -> Floats:
        """(2, facies). A bed with one end cut off counts half."""
        return ratio(self.lengths * self.holes.grid.dz, self._beds)

    @property
    def thickness_range(self) -> Floats:
        """The least and the greatest mean thickness (2, facies) that the number of logged beds allows."""
        fewest, most = _poisson_range(self._beds[0] / self.repeats) * self.repeats
        return ratio(self.lengths[0] * self.holes.grid.dz, [most, fewest])

    @property
    def _beds(self) -> Floats:
        return np.asarray((self.contacts.sum(axis=1) + self.contacts.sum(axis=2)) / 2)

    @cached_property
    def contact_gaps(self) -> tuple[Floats, Floats]:
        """By kind (lower, upper) and beyond chance: the share of the realizations' contacts that the logs do not have,
        and the share of the logs' that the realizations do not."""
        logged, drawn = self.contacts / self.repeats
        least, most = _poisson_range(logged)
        return (drawn - most).clip(0) / max(drawn.sum(), 1), (least - drawn).clip(0) / max(logged.sum(), 1)

    @cached_property
    def reversal(self) -> Reversal | None:
        """The order that most holes show against the logs."""
        total, logged = len(self.holes.logs), superposition(self.holes.logs, self.count)
        copied, drawn = self.superposition / self.scattered
        doubt = betaincinv(logged + 1, np.maximum(total - logged, 1), _SURE) - logged / total
        # A lone log may stand for much ground, so the logs count by the holes that copy them.
        excess = np.where(logged <= _RARE * total, drawn - copied - doubt, 0)
        lower, upper = divmod(int(excess.argmax()), self.count + 1)
        if excess[lower, upper] <= 0:
            return None
        named = (None if code == self.count else code for code in (lower, upper))
        return Reversal(next(named), next(named), int(logged[lower, upper]), drawn[lower, upper], excess[lower, upper])

    @cached_property
    def agreement(self) -> float | None:
        """How often a log shows the facies of the nearest one: at one elevation or, if that is more, at one depth."""
        logs, (one, other, _) = self.holes.logs, self.holes.pairs
        if len(logs) < _FEWEST_PAIRS:
            return None
        # The pairs run from the shortest, so a hole's first is with its nearest.
        first = np.unique(np.column_stack([one, other]).ravel(), return_index=True)[1] // 2
        above = (logs != MISSING)[:, ::-1].argmax(axis=1)
        hung = np.take_along_axis(logs, np.arange(logs.shape[1]) - above[:, None], axis=1)
        found = np.array([differences(cells[one[first]], cells[other[first]]).sum(axis=1) for cells in (logs, hung)])
        return float(1 - np.nanmin(ratio(*found.T)))

    @cached_property
    def disagreement(self) -> Disagreement | None:
        one, other, distance = self.holes.pairs
        pairs = np.flatnonzero((self.differences[:, 1] > 0).all(axis=0))
        if len(pairs) < _FEWEST_PAIRS:
            return None
        real, rows = differences(self.holes.logs[one], self.holes.logs[other]), []
        for part in np.array_split(pairs, min(_CLASSES, len(pairs) // _FEWEST_PAIRS)):
            differ, compared = self.differences[..., part].sum(axis=-1).T
            rows.append((distance[part].mean(), *differ / compared, _chance(*real[:, part])))
        return Disagreement(*np.array(rows).T)

    @property
    def correlations(self) -> Floats:
        """Of the realizations' facies ([cell by cell, bed by bed], one or two columns apart)."""
        variance = 1 - np.square(self.scattered_lengths / self.scattered_lengths.sum()).sum()
        return 1 - ratio(self.steps[..., 0], self.steps[..., 1] * variance)

    @property
    def nuggets(self) -> Floats:
        """What is lost when those correlations are carried back to no distance at all.

        Bodies of any length lose the same part with each column, as a Markov chain does, and so have none. Ragged
        contacts have one cell by cell, and only loose specks have one bed by bed.
        """
        next_one, next_but_one = self.correlations.T
        return np.asarray(np.clip(1 - next_one**2 / np.maximum(next_but_one, 1e-9), 0, 1))


def _made(drilled: Drilled) -> int:
    return int((drilled.drawn != MISSING).any(axis=1).sum())


def _steps(drilled: Drilled) -> list[Any]:
    """Of the same rows of three cells, so that the two lags differ by nothing else."""
    before, after = drilled.beside.swapaxes(0, 1)
    middle = np.where((before != MISSING) & (after != MISSING), drilled.drawn, np.uint8(MISSING))
    lags = ((middle, before), (middle, after)), ((before, after), (after, before))
    return [
        [sum(count(*pair).reshape(2, -1).sum(axis=1) for pair in pairs) for pairs in lags]
        for count in (differences, dead_ends)
    ]


def _poisson_range(counts: Floats) -> Floats:
    return np.array([gammaincinv(np.maximum(counts, 1e-9), 1 - _SURE), gammaincinv(counts + 1, _SURE)])


def _chance(parts: Any, totals: Any) -> Floats:
    """Two standard errors of a ratio of sums over holes, along the last axis."""
    total, size = max(totals.sum(), 1), len(totals)
    residuals = parts - parts.sum(axis=-1, keepdims=True) / total * totals
    return np.asarray(2 * np.sqrt(np.square(residuals).sum(axis=-1) * size / max(size - 1, 1)) / total)
