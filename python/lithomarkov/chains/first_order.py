"""Markov chains of the first order: continuous, T(h) = exp(R h) (Purkis et al. 2012, Eq. 3), and discrete.

Each kind converts to the other, so they share a module.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .. import _engine
from .._checks import Floats, floats, frozen, positive
from ..errors import InputError, listed, warn
from ..labels import MISSING, ByFacies, Cells, Label, check_labels, check_proportions
from ..wells import Wells
from .base import BaseChain, refuse_negative, square_matrix
from .beds import bed_flux, logged_beds
from .cycles import Complexes, Cycle, find_cycle
from .display import Part, matrix_table
from .drawing import Seed, engine_seed, known_cells, sample_shape
from .flux import balanced_flux, off_diagonal, rates_from_flux, reachable, stationary, with_diagonal
from .lengths import contact_totals
from .logarithm import rates_at_lag
from .rates import background_rates, embedded_rates, frequency_rates
from .samples import advised_step, balanced_matrix, sampled, step_counts
from .transiogram import Transiogram


class ContinuousChain(BaseChain):
    """A chain given by its rates per unit of length: none negative off the diagonal, and each row adding up to 0."""

    def __init__(self, rates: ArrayLike, *, facies: Iterable[Label] | None = None, notes: Iterable[str] = ()) -> None:
        matrix, labels = square_matrix(rates, facies, "rates")
        refuse_negative(off_diagonal(matrix), labels, "rates")
        self._rates = frozen(with_diagonal(matrix))
        error = abs(matrix.sum(axis=1)) / np.maximum(abs(matrix).max(axis=1), 1e-300)
        row = int(error.argmax())
        found = f"The rates from {labels[row]!r} add up to {matrix[row].sum():.3g}"
        if error[row] > 0.025:
            raise InputError(f"{found}; each row must add up to 0. Set its diagonal to {self._rates[row, row]:.6g}.")
        repairs = [f"{found}; the diagonal was set so that each row adds up to 0."] if error[row] > 1e-6 else []
        warn(repairs)
        super().__init__(matrix, labels, [*notes, *repairs])

    @classmethod
    def from_lengths(
        cls, proportions: ByFacies, mean_lengths: ByFacies, *, facies: Iterable[Label] | None = None
    ) -> Self:
        """The chain of maximum entropy: no facies prefers a neighbour. A length of 0 or None is assumed for you."""
        labels = _labels(facies, proportions, "proportions")
        shares, notes = check_proportions(proportions, labels)
        totals, assumed = contact_totals(shares, mean_lengths, labels)
        warn(notes + assumed)
        flux = balanced_flux(np.ones((len(labels), len(labels))), totals)
        return cls(rates_from_flux(flux, shares), facies=labels, notes=notes + assumed)

    @classmethod
    def from_lag(cls, matrix: ArrayLike, lag: float, *, facies: Iterable[Label] | None = None) -> "ContinuousChain":
        """From the transition probabilities at one lag, as `Chain.continuous` does."""
        return Chain(matrix, facies=facies, step=positive(lag, "lag")).continuous()

    @classmethod
    def from_embedded(
        cls, probabilities: ArrayLike, mean_lengths: ByFacies, *, facies: Iterable[Label] | None = None
    ) -> Self:
        """From the chance of each next facies; the diagonal is ignored. The proportions follow."""
        matrix, labels = square_matrix(probabilities, _named(facies, probabilities, mean_lengths), "probabilities")
        rates, notes = embedded_rates(matrix, mean_lengths, labels)
        warn(notes)
        return cls(rates, facies=labels, notes=notes)

    @classmethod
    def from_frequencies(
        cls,
        frequencies: ArrayLike,
        mean_lengths: ByFacies,
        *,
        proportions: ByFacies | None = None,
        facies: Iterable[Label] | None = None,
    ) -> Self:
        """From counts or shares of contacts. With `proportions` they are scaled to fit; otherwise those follow."""
        matrix, labels = square_matrix(frequencies, _named(facies, frequencies, mean_lengths), "frequencies")
        rates, notes = frequency_rates(matrix, mean_lengths, proportions, labels)
        warn(notes)
        return cls(rates, facies=labels, notes=notes)

    @classmethod
    def from_background(
        cls, rates: ArrayLike, proportions: ByFacies, background: Label, *, facies: Iterable[Label] | None = None
    ) -> Self:
        """From the rates among the other facies: the `background` fills what they leave (Carle & Fogg 1997).

        Its row and column are ignored, or may be left out. A rate of None asks for symmetry, p_j r_jk = p_k r_kj.
        """
        labels = _labels(facies, proportions, "proportions")
        shares, notes = check_proportions(proportions, labels)
        warn(notes)
        return cls(background_rates(rates, shares, background, labels), facies=labels, notes=notes)

    @classmethod
    def from_transiogram(cls, measured: Transiogram, *, proportions: ByFacies | None = None) -> Self:
        """The least-squares fit to measured curves, with the measured proportions unless others are given."""
        from .least_squares import fitted_rates  # SciPy's optimizers are slow to import.

        rates, notes = fitted_rates(measured, proportions)
        warn(notes)
        return cls(rates, facies=measured.facies, notes=notes)

    @classmethod
    def fit(cls, wells: Wells) -> Self:
        """The upward chain of the wells' beds. Logs sampled at a regular step are corrected for beds they miss."""
        proportions, flux, notes = bed_flux(wells)
        rates = rates_from_flux(flux, proportions)
        if wells.step and (np.diag(rates) * wells.step >= -1).all():
            rates = rates_at_lag(np.eye(len(rates)) + rates * wells.step, proportions)[0] / wells.step
        warn(notes)
        return cls(rates, facies=wells.facies, notes=notes)

    @property
    def rates(self) -> Floats:
        return self._rates

    @property
    def eigenvalues(self) -> Complexes:
        """Of the rates, the most persistent first."""
        return np.sort(np.linalg.eigvals(self._rates).astype(np.complex128))[::-1]

    @property
    def cycle(self) -> Cycle | None:
        return find_cycle(self._rates, self._proportions, self._facies, None)

    def transiogram(self, lags: ArrayLike) -> Floats:
        """Transition probabilities (lag, K, K). A negative lag looks in the opposite direction."""
        distances = floats(lags, "lags").reshape(-1, 1, 1)
        rates = np.where(distances < 0, self._reverse(self._rates), self._rates)
        # Far beyond this the chain has long settled, and the exponential would overflow on its way there.
        farthest = 1e9 / abs(self._rates).max()
        return np.clip(linalg.expm(rates * np.minimum(abs(distances), farthest)), 0, 1)

    def at(self, step: float) -> "Chain":
        """The discrete chain of samples `step` apart."""
        return Chain(self.transiogram(positive(step, "step"))[0], facies=self._facies, step=step, notes=self._notes)

    def _with_changes(self, changes: Floats) -> Self:
        return type(self)(with_diagonal(changes), facies=self._facies, notes=self._notes)

    def _parts(self) -> list[Part]:
        return self._described("ContinuousChain", matrix_table("Rates", self._rates, self._facies, ".4g"))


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

    def _parts(self) -> list[Part]:
        matrix = matrix_table("Probabilities", self._matrix, self._facies)
        return self._described(f"Chain with step {self._step:g}", matrix)


AnyChain = Chain | ContinuousChain


def _named(facies: Iterable[Label] | None, *values: Any) -> Iterable[Label] | None:
    """The labels that were given, else those of the first of the values that has its own."""
    return next((list(one.keys()) for one in values if hasattr(one, "keys")), None) if facies is None else facies


def _labels(facies: Iterable[Label] | None, values: ByFacies, name: str) -> tuple[Label, ...]:
    facies = _named(facies, values)
    return check_labels(facies, floats(values, name).size if facies is None else None)
