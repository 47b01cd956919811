"""Chains that also remember an earlier cell (Parks et al. 2000, Example 1)."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _engine
from .._checks import Floats, floats, frozen, positive, whole
from ..errors import InputError, warn
from ..labels import Cells, Label, check_count, check_labels, codes_of
from .display import Part, Shown, matrix_table, noted
from .drawing import Seed, engine_seed, sample_shape
from .first_order import Chain
from .flux import by_row
from .lines import Source
from .samples import MOST_LAG, triple_counts
from .succession import Succession

_MOST_WINDOWS = 200_000
_PILOT_CELLS = 4_000_000


class SecondOrderChain(Shown):
    """`probabilities[i, j, k]` is the chance that k follows j, given i at `lag` steps before j.

    With `lag=1` it is the textbook chain of second order. Parks' Table 4 has `lag=9`.
    """

    def __init__(
        self,
        probabilities: ArrayLike,
        *,
        lag: int = 1,
        facies: Iterable[Label] | None = None,
        step: float = 1.0,
        notes: Iterable[str] = (),
    ) -> None:
        table, self._facies = cube(probabilities, facies, "probabilities")
        sums = table.sum(axis=2)
        earlier, present = np.unravel_index(abs(sums - 1).argmax(), sums.shape)
        total = sums[earlier, present]
        found = f"The row of {self._facies[present]!r} after {self._facies[earlier]!r} adds up to {total:.4g}"
        if abs(total - 1) > 0.025:
            raise InputError(f"{found}; each row must add up to 1. Correct it, or use from_counts for counts.")
        repairs = [f"{found}; all rows were rescaled to 1."] if abs(total - 1) > 1e-6 else []
        warn(repairs)
        self._table = frozen(by_row(table) if abs(total - 1) > 1e-12 else table)
        self._lag = whole(lag, "lag", most=MOST_LAG)
        self._step = positive(step, "step")
        self._notes = (*notes, *repairs)

    @classmethod
    def from_counts(
        cls, counts: ArrayLike, *, lag: int = 1, facies: Iterable[Label] | None = None, step: float = 1.0
    ) -> Self:
        """From counts (earlier, present, next). A pair that was never seen goes on as in the first-order chain."""
        table, labels = cube(counts, facies, "counts")
        first_order = Chain.from_counts(table.sum(axis=0), facies=labels).matrix
        unseen = table.sum(axis=2, keepdims=True) == 0
        notes = [f"{unseen.sum()} of {unseen.size} pairs of facies never occur {lag} apart, and got first-order rows."]
        notes = notes if unseen.any() else []
        warn(notes)
        return cls(np.where(unseen, first_order, by_row(table)), lag=lag, facies=labels, step=step, notes=notes)

    @classmethod
    def fit(cls, source: Succession | Source, *, lag: int = 1, step: float | None = None) -> Self:
        """From a `Succession`, or upward from anything that makes one."""
        succession = Succession(source, step=step)
        return cls.from_counts(succession.triples(lag), lag=lag, facies=succession.facies, step=succession.step)

    @property
    def facies(self) -> list[Label]:
        return list(self._facies)

    @property
    def probabilities(self) -> Floats:
        return self._table

    @property
    def lag(self) -> int:
        return self._lag

    @property
    def step(self) -> float:
        return self._step

    @property
    def notes(self) -> list[str]:
        return list(self._notes)

    @cached_property
    def joint(self) -> Floats:
        """The share of each triple (earlier, present, next) in a long sequence.

        It is exact for up to 200,000 possible windows of `lag` + 1 cells, and counted in a seeded run beyond that.
        """
        pairs = _settled_pairs(self._table, self._lag)
        if pairs is None:
            pilot = self.sample(_PILOT_CELLS, rng=0)
            pairs = triple_counts(pilot, len(self._facies), self._lag).sum(axis=2)
        return frozen(pairs[:, :, None] / pairs.sum() * self._table)

    @property
    def proportions(self) -> Floats:
        return self.first_order().proportions

    def first_order(self) -> Chain:
        """The chain that counting only neighbours would find."""
        pairs = self.joint.sum(axis=0)
        pairs = np.where(pairs.any(axis=1, keepdims=True), pairs, self._table.sum(axis=0))
        return Chain.from_counts(pairs, facies=self._facies, step=self._step)

    def sample(
        self, length: int, *, n: int | None = None, start: Sequence[Label] | None = None, rng: Seed = None
    ) -> Cells:
        """A sequence of indices into `facies`, or `n` of them as rows.

        `start` gives the labels of the first `lag` + 1 cells. Without it the chain has first run long enough to settle.
        """
        length, count = sample_shape(length, n)
        if start is None:
            staying = float(np.diagonal(self._table, axis1=1, axis2=2).max())
            skipped = int(min(30 * (self._lag + 1) / max(1 - staying, 1e-9), _PILOT_CELLS))
            cells = (np.arange(self._lag + 1) % len(self._facies)).astype(np.uint8)
        else:
            skipped, cells = 0, np.array(codes_of(start, self._facies, "start"), np.uint8)
            if len(cells) != self._lag + 1:
                raise InputError(f"start has {len(cells)} labels; a lag of {self._lag} needs {self._lag + 1}.")
        drawn = _engine.succession.sample_second_order(self._table, cells, skipped, length, count, engine_seed(rng))
        return drawn[0] if n is None else drawn

    def _parts(self) -> list[Part]:
        title = f"SecondOrderChain with step {self._step:g} and lag {self._lag}"
        tables = [
            matrix_table(f"Probabilities after {label}", matrix, self._facies)
            for label, matrix in zip(self._facies, self._table, strict=True)
        ]
        return [title, self.first_order()._overview(), *tables, *noted(self._notes)]


def cube(values: ArrayLike, facies: Iterable[Label] | None, name: str) -> tuple[Floats, tuple[Label, ...]]:
    """A table (earlier, present, next), and its labels."""
    table = floats(values, name)
    if table.ndim != 3 or len(set(table.shape)) != 1:
        raise InputError(f"{name} has shape {table.shape}; give (K, K, K): a square matrix for each earlier facies.")
    labels = check_labels(facies, len(table))
    check_count(labels)
    if table.min() < 0:
        raise InputError(f"{name} holds {table.min():g} at index {np.argwhere(table < 0)[0].tolist()}; give 0 or more.")
    return table, labels


def _settled_pairs(table: Floats, lag: int) -> Floats | None:
    """The shares of (earlier, present), by running the distribution of whole windows until it stands still."""
    count = len(table)
    if count ** (lag + 1) > _MOST_WINDOWS:
        return None
    windows = np.full((count, count ** (lag - 1), count), float(count) ** -(lag + 1))
    for _ in range(min(200_000_000 // windows.size, 20_000)):
        moved = (windows.T @ table.transpose(1, 0, 2)).transpose(1, 0, 2).reshape(windows.shape)
        if abs(moved - windows).sum() < 1e-12:
            return np.asarray(moved.sum(axis=1))
        # Holding some back lets a periodic chain settle too.
        windows = 0.9 * moved + 0.1 * windows
    return None
