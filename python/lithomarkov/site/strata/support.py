"""Whether units that were found in the logs are geology: how well the other logs place them in each hole."""

import numpy as np

from ..._checks import Floats
from ..boreholes import Boreholes
from ..neighbours import scattered_order
from .surfaces import Picked

_JUDGED_HOLES, _SAMPLES_A_HOLE = 500, 40
_LENS = 0.25  # Of the variance of a unit's presence, explained by the other logs.
_SHEET = 0.9  # Of the holes that pass its level.


class Support:
    def __init__(self, holes: Boreholes, picked: Picked) -> None:
        columns = np.sort(scattered_order(len(holes))[:_JUDGED_HOLES])
        self._holes, self._picks = holes.select(columns), picked.median_picks[columns]
        bed, z = self._holes.samples(holes.depth / _SAMPLES_A_HOLE)
        column, self._logged = self._holes.column[bed], np.eye(len(holes.facies))[self._holes.codes[bed]]
        above = np.array(
            [(level[:, column] > z).mean(axis=0) for level in picked.left_out(columns).transpose(2, 0, 1)[1:]]
        )
        # Both (sample, unit): as the other logs have it, and as picked.
        self._foretold = -np.diff(above, axis=0, prepend=1, append=0).T
        self._picked = np.eye(picked.count + 1)[(self._picks[column] > z[:, None]).sum(axis=1)]

    def worst_lens(self, first: int) -> int | None:
        """Among the units from `first` down."""
        errors, variances = np.square(self._foretold - self._picked).mean(axis=0), self._picked.var(axis=0)
        unexplained = np.divide(errors, variances, out=np.ones(len(errors)), where=variances > 0)[first:]
        return first + int(unexplained.argmax()) if unexplained.max() > 1 - _LENS else None

    def is_shared(self, proportions: Floats) -> bool:
        """Whether most of what the units explain of a log is foretold by the others. The rest is fitted noise."""
        guesses = self._logged.mean(axis=0), self._picked @ proportions, self._foretold @ proportions
        plain, picked, foretold = (np.square(guess - self._logged).sum() for guess in guesses)
        return bool(plain - foretold > (plain - picked) / 2)

    def are_sheets(self) -> bool:
        """Whether the units seldom pinch out, as the beds of a stationary field do."""
        ends = np.column_stack([self._holes.tops, self._picks.clip(self._holes.ends[:, None]), self._holes.ends])
        present = -np.diff(ends) > 0
        passed = np.logical_or.accumulate(present, axis=1) & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
        return bool(present.sum() >= _SHEET * passed.sum())
