"""The discrete Markov chain of samples a fixed step apart."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _engine
from .._checks import Floats, floats, frozen, positive
from ..errors import InputError, listed, warn
from ..labels import MISSING, Cells, Label
from ..wells import Wells
from .base import BaseChain, refuse_negative, square_matrix
from .beds import logged_beds
from .continuous import ContinuousChain
from .cycles import Complexes, Cycle, find_cycle
from .display import Part, matrix_table
from .drawing import Seed, engine_seed, known_cells, sample_shape
from .flux import reachable, stationary, with_diagonal
from .logarithm import rates_at_lag
from .samples import advised_step, balanced_matrix, sampled, step_counts


class Chain(BaseChain):
    """A chain given by its transition probabilities over one `step`. Rows off by rounding are rescaled."""

    def __init__(
        self, matrix: ArrayLike, *, facies: Iterable[Label] | None = None, step: float = 1.0, notes: Iterable[str] = ()
    ) -> None:
        values, labels = square_matrix(matrix, facies, "matrix")
        refuse_negative(values, labels, "matrix")
        sums = values.sum(axis=1)
        row = int(abs(sums - 1).argmax())
        found = f"The row of {labels[row]!r} adds up to {sums[row]:.4g}"
        if abs(sums[row] - 1) > 0.025:
            raise InputError(f"{found}; each row must add up to 1. Correct it, or use Chain.from_counts for counts.")
        repairs = [f"{found}; all rows were rescaled to 1."] if abs(sums[row] - 1) > 1e-6 else []
        warn(repairs)
        # Rows that are right are left alone, so that a saved chain comes back bit for bit.
        self._matrix = frozen(values / sums[:, None] if abs(sums[row] - 1) > 1e-12 else values)
        self._step = positive(step, "step")
        super().__init__(self._matrix / self._step, labels, [*notes, *repairs])

    @classmethod
    def from_counts(cls, counts: ArrayLike, *, facies: Iterable[Label] | None = None, step: float = 1.0) -> Self:
        values, labels = square_matrix(counts, facies, "counts")
        refuse_negative(values, labels, "counts")
        sums = values.sum(axis=1, keepdims=True)
        if empty := [labels[code] for code in np.flatnonzero(sums == 0).tolist()]:
            raise InputError(f"No transition starts from {listed(empty)}; leave it out, or merge it with another.")
        return cls(values / sums, facies=labels, step=step)

    @classmethod
    def fit(cls, wells: Wells, *, step: float | None = None, balance: bool = False) -> Self:
        """The upward chain of the logs, read every `step`: by default at their own spacing, or one that suits the beds.

        The matrix is the counted one (Elfeki & Dekking 2001, Eq. 25). Where a facies mostly starts or ends the holes,
        that settles to other proportions than the logs have; `balance` adjusts the contacts so that it does not.
        """
        beds = logged_beds(wells)
        step = (wells.step or advised_step(beds)) if step is None else positive(step, "step")
        return cls._from_logs(step_counts(sampled(beds, step), len(wells.facies)), wells.facies, step, balance)

    @classmethod
    def _from_logs(cls, counts: Floats, facies: Sequence[Label], step: float, balance: bool) -> Self:
        if not counts.any():
            raise InputError(f"No log holds two samples {step:g} apart; give a smaller step.")
        shares = (counts.sum(axis=0) + counts.sum(axis=1)) / (2 * counts.sum())
        notes = []
        if missed := [facies[code] for code in np.flatnonzero(shares == 0).tolist()]:
            notes.append(f"A step of {step:g} misses {listed(missed)}; a trace was assumed.")
        if not balance and not (counts.any(axis=1).all() and reachable(counts).all(axis=0).any()):
            notes.append("The counted transitions do not join all facies in one chain, so they were balanced.")
            balance = True
        matrix = balanced_matrix(counts) if balance else counts / counts.sum(axis=1, keepdims=True)
        settled = stationary(matrix, facies)
        worst = int(abs(settled - shares).argmax())
        if not balance and abs(settled - shares)[worst] > 0.05:
            notes.append(
                f"The chain settles to {settled[worst]:.0%} of {facies[worst]!r}, but the logs hold "
                f"{shares[worst]:.0%}; fit with balance=True to keep the logs' proportions."
            )
        warn(notes)
        return cls(matrix, facies=facies, step=step, notes=notes)

    @property
    def matrix(self) -> Floats:
        return self._matrix

    @property
    def step(self) -> float:
        return self._step

    @property
    def eigenvalues(self) -> Complexes:
        """Of the matrix, the most persistent first."""
        values = np.linalg.eigvals(self._matrix).astype(np.complex128)
        return values[np.lexsort((-values.imag, -values.real, -abs(values).round(12)))]

    @property
    def cycle(self) -> Cycle | None:
        return find_cycle(self._matrix, self._proportions, self._facies, self._step)

    def transiogram(self, lags: ArrayLike) -> Floats:
        """Transition probabilities (lag, K, K) at distances that are whole steps (Purkis et al. 2012, Eq. 2)."""
        steps = floats(lags, "lags").ravel() / self._step
        if (between := steps[abs(steps - steps.round()) > 1e-6]).size:
            raise InputError(
                f"The lag {between[0] * self._step:g} is no multiple of the step {self._step:g}; "
                "use .continuous() for other lags."
            )
        backward = self._reverse(self._matrix)
        powers = [np.linalg.matrix_power(backward if n < 0 else self._matrix, abs(round(n))) for n in steps]
        return np.array(powers).reshape(-1, *self._matrix.shape)

    def continuous(self) -> ContinuousChain:
        """The continuous chain that gives this matrix or, with a note, the nearest one that has valid rates."""
        rates, exact = rates_at_lag(self._matrix, self._proportions)
        notes = []
        if not exact:
            gap = abs(ContinuousChain(rates).transiogram(1)[0] - self._matrix).max()
            notes.append(f"No valid rates give this matrix; the nearest were taken, which miss it by up to {gap:.2g}.")
        warn(notes)
        return ContinuousChain(rates / self._step, facies=self._facies, notes=[*self._notes, *notes])

    def sample(
        self,
        length: int,
        *,
        n: int | None = None,
        known: Mapping[int, Label] | None = None,
        rng: Seed = None,
    ) -> Cells:
        """A sequence of indices into `facies`, or `n` of them as rows.

        `known` maps positions to labels; -1 is the last. The cells before a known one lead up to it as the chain
        allows (Elfeki & Dekking 2001, Eq. 10).
        """
        length, count = sample_shape(length, n)
        cells = known_cells(known, length, self._facies)
        first = self._proportions if cells[0] == MISSING else np.eye(len(self._facies))[cells[0]]
        drawn = _engine.succession.sample_chain(self._matrix, first, cells, count, engine_seed(rng))
        return drawn[0] if n is None else drawn

    def _with_changes(self, changes: Floats) -> Self:
        matrix = np.eye(len(changes)) + with_diagonal(changes) * self._step
        shortest = int(matrix.diagonal().argmin())
        if matrix[shortest, shortest] < -1e-9:
            raise InputError(
                f"The beds of {self._facies[shortest]!r} would be {1 / changes[shortest].sum():.3g} long, less than "
                f"the step of {self._step:g}. Rescale .continuous() instead, and take that .at() a finer step."
            )
        return type(self)(np.maximum(matrix, 0), facies=self._facies, step=self._step, notes=self._notes)

    def _to_json(self) -> dict[str, Any]:
        return {"facies": self.facies, "matrix": self._matrix.tolist(), "step": self._step, "notes": self.notes}

    @classmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["matrix"], facies=stored["facies"], step=stored["step"], notes=stored["notes"])

    def _parts(self) -> list[Part]:
        matrix = matrix_table("Probabilities", self._matrix, self._facies)
        return self._described(f"Chain with step {self._step:g}", matrix)
