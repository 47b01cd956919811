"""Whether units that were found in the logs are geology: how well the other logs place them in each hole."""

from functools import cached_property

import numpy as np

from ..._checks import Floats
from ..neighbours import scattered_order
from .stratigraphy import Stratigraphy

_JUDGED_HOLES, _SAMPLES_A_HOLE = 500, 40
_PLACED = 0.25  # Of the variance of a unit's presence, explained by the other logs.
_SHEET, _LENS = 0.9, 2 / 3  # Of the holes that pass its level.
_ALIKE = 0.15  # The part of two units in which their facies differ.
_LEAST_GAIN, _UNEXPLAINED = 0.1, 0.4  # Of the logs' variance.


class Support:
    def __init__(self, strata: Stratigraphy) -> None:
        holes, picked, self._proportions = strata.holes, strata.picked, strata.proportions
        columns = np.sort(scattered_order(len(holes))[:_JUDGED_HOLES])
        self._holes, self._picks = holes.select(columns), picked.median_picks[columns]
        bed, z = self._holes.samples(holes.depth / _SAMPLES_A_HOLE)
        column, self._logged = self._holes.column[bed], np.eye(len(holes.facies))[self._holes.codes[bed]]
        levels = picked.left_out(columns).transpose(2, 0, 1)[1:]
        above = np.array([(level[:, column] > z).mean(axis=0) for level in levels[:, ::3]])
        # Both (sample, unit): as the other logs have it, and as picked.
        self._foretold = -np.diff(above, axis=0, prepend=1, append=0).T
        self._picked = np.eye(picked.count + 1)[(self._picks[column] > z[:, None]).sum(axis=1)]

    @cached_property
    def _presence(self) -> tuple[Floats, Floats]:
        """For each unit, the holes that have it, and those that pass its level."""
        ends = np.column_stack([self._holes.tops, self._picks.clip(self._holes.ends[:, None]), self._holes.ends])
        present = -np.diff(ends) > 0
        passed = np.logical_or.accumulate(present, axis=1) & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
        return present.sum(axis=0), passed.sum(axis=0)

    @cached_property
    def _errors(self) -> Floats:
        """Of the logs as guessed from the overall proportions, from their own picks, and from the other logs."""
        guesses = self._logged.mean(axis=0), self._picked @ self._proportions, self._foretold @ self._proportions
        return np.array([np.square(guess - self._logged).sum() for guess in guesses])

    def unplaced(self, first: int) -> int | None:
        """The unit, from `first` down, that the other logs can least place, if they hardly can."""
        errors, variances = np.square(self._foretold - self._picked).mean(axis=0), self._picked.var(axis=0)
        unexplained = np.divide(errors, variances, out=np.ones(len(errors)), where=variances > 0)[first:]
        return first + int(unexplained.argmax()) if unexplained.max() > 1 - _PLACED else None

    def lens(self) -> int | None:
        """A unit that is often absent, and lies between two of one kind."""
        chief, (present, passed) = self._proportions.argmax(axis=1), self._presence
        seen = np.where(chief[:-2] == chief[2:], (present / np.maximum(passed, 1))[1:-1], 1)
        return 1 + int(seen.argmin()) if seen.size and seen.min() < _LENS else None

    def twin(self) -> int | None:
        """The lower of two neighbouring units that hold nearly the same facies."""
        unlike = abs(np.diff(self._proportions, axis=0)).sum(axis=1) / 2
        return 1 + int(unlike.argmin()) if unlike.min() < _ALIKE else None

    def is_shared(self) -> bool:
        """Whether most of what the units explain of a log is foretold by the others, and is worth having. The rest is
        fitted noise."""
        plain, picked, foretold = self._errors
        return bool(plain - foretold > max((plain - picked) / 2, _LEAST_GAIN * plain))

    def unlike_long_beds(self) -> bool:
        """Those of a stationary field pinch out, bring each facies again and again, and leave much unexplained."""
        (present, passed), (units, facies) = self._presence, self._proportions.shape
        regular = present.sum() >= _SHEET * passed.sum() or units <= 2 * facies
        return bool(regular and self._errors[2] < _UNEXPLAINED * self._errors[0])
