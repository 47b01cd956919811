"""The continuous-lag Markov chain, T(h) = exp(R h) (Purkis et al. 2012, Eq. 3)."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .._checks import Floats, floats, frozen, positive
from ..errors import InputError, warn
from ..labels import ByFacies, Label, check_labels, check_proportions
from ..wells import Wells
from .base import BaseChain, refuse_negative, square_matrix
from .beds import bed_flux
from .cycles import Complexes, Cycle, find_cycle
from .display import Part, matrix_table
from .flux import balanced_flux, off_diagonal, rates_from_flux, with_diagonal
from .lengths import contact_totals
from .logarithm import rates_at_lag
from .rates import background_rates, embedded_rates, frequency_rates

if TYPE_CHECKING:
    from .discrete import Chain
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
        from .discrete import Chain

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
    def from_transiogram(cls, measured: "Transiogram", *, proportions: ByFacies | None = None) -> Self:
        """The least-squares fit to measured curves, with the measured proportions unless others are given."""
        from .least_squares import fitted_rates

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
        from .discrete import Chain

        return Chain(self.transiogram(positive(step, "step"))[0], facies=self._facies, step=step, notes=self._notes)

    def _with_changes(self, changes: Floats) -> Self:
        return type(self)(with_diagonal(changes), facies=self._facies, notes=self._notes)

    def _to_json(self) -> dict[str, Any]:
        return {"facies": self.facies, "rates": self._rates.tolist(), "notes": self.notes}

    @classmethod
    def _from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["rates"], facies=stored["facies"], notes=stored["notes"])

    def _parts(self) -> list[Part]:
        return self._described("ContinuousChain", matrix_table("Rates", self._rates, self._facies, ".4g"))


def _named(facies: Iterable[Label] | None, *values: Any) -> Iterable[Label] | None:
    """The labels that were given, else those of the first of the values that has its own."""
    return next((list(one.keys()) for one in values if hasattr(one, "keys")), None) if facies is None else facies


def _labels(facies: Iterable[Label] | None, values: ByFacies, name: str) -> tuple[Label, ...]:
    facies = _named(facies, values)
    return check_labels(facies, floats(values, name).size if facies is None else None)
