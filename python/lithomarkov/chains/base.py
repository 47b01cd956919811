"""What discrete and continuous chains share."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats, frozen
from ..errors import InputError
from ..labels import ByFacies, Label, by_facies, check_count, check_labels
from .cycles import Cycle
from .display import Part, Shown, Table, noted, numbers
from .flux import by_row, off_diagonal, stationary


class BaseChain(Shown):
    """An immutable chain. Rows are "from" and columns "to", in the direction of rising x, y or z."""

    def __init__(self, changes: Floats, facies: Sequence[Label], notes: Iterable[str]) -> None:
        """`changes` off its diagonal is how often each facies gives way to each other, per unit of length."""
        self._facies = tuple(facies)
        self._changes = off_diagonal(changes)
        self._proportions = frozen(stationary(self._changes, self._facies))
        self._notes = tuple(notes)

    @property
    def facies(self) -> list[Label]:
        return list(self._facies)

    @property
    def notes(self) -> list[str]:
        """What was repaired or assumed in making the chain."""
        return list(self._notes)

    @property
    def proportions(self) -> Floats:
        return self._proportions

    @property
    def mean_lengths(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(1 / self._changes.sum(axis=1))

    @property
    def embedded(self) -> Floats:
        """The probability of each next facies, given that the facies changes."""
        return by_row(self._changes)

    @property
    def directionality(self) -> float:
        """The share of contacts that no opposite contact matches: 0 if the chain is its own reverse, at most 1."""
        flux = self._proportions[:, None] * self._changes
        return float(abs(flux - flux.T).sum() / (2 * flux.sum())) if flux.any() else 0.0

    @property
    @abstractmethod
    def cycle(self) -> Cycle | None:
        """The most persistent cycle, or None if all eigenvalues are real."""

    @abstractmethod
    def transiogram(self, lags: ArrayLike) -> Floats:
        """Transition probabilities (lag, K, K). A negative lag looks in the opposite direction."""

    @abstractmethod
    def _with_changes(self, changes: Floats) -> Self:
        """A chain of this kind with other changes per unit of length."""

    def reversed(self) -> Self:
        """The chain as seen in the opposite direction."""
        return self._with_changes(self._reverse(self._changes))

    def symmetrized(self) -> Self:
        """The mean of the chain and its reverse: the same proportions and lengths, but no direction and no cycle."""
        return self._with_changes((self._changes + self._reverse(self._changes)) / 2)

    def rescaled(self, factors: ByFacies) -> Self:
        """The chain whose beds of each facies are `factors` times as long, in the same order.

        For compaction give the share of its thickness that each facies keeps, and to undo it the reciprocals.
        """
        return self._with_changes(self._changes / above_zero(factors, self._facies, "factors")[:, None])

    def in_time(self, deposition_rates: ByFacies) -> Self:
        """The chain of durations, from thicknesses laid down at these rates (Parks et al. 2000, Example 3)."""
        return self.rescaled(1 / above_zero(deposition_rates, self._facies, "deposition_rates"))

    def in_thickness(self, deposition_rates: ByFacies) -> Self:
        """The inverse of `in_time`."""
        return self.rescaled(above_zero(deposition_rates, self._facies, "deposition_rates"))

    def _reverse(self, matrix: Floats) -> Floats:
        """Rates or probabilities as seen in the opposite direction. A facies that never occurs keeps its row."""
        occurs = self._proportions[:, None] > 0
        return np.where(occurs, matrix.T * self._proportions / np.where(occurs, self._proportions[:, None], 1), matrix)

    def _overview(self) -> Table:
        followers = [f"{self._facies[row.argmax()]} ({row.max():.0%})" if row.any() else "-" for row in self.embedded]
        columns = {"proportion": numbers(self.proportions, ".3f"), "mean length": numbers(self.mean_lengths)}
        last = "most often followed by"
        return Table({"facies": self._facies, **columns, last: followers}, words=[last])

    def _described(self, title: str, matrix: Table) -> list[Part]:
        return [title, self._overview(), matrix, *noted(self._notes)]


def square_matrix(values: ArrayLike, facies: Iterable[Any] | None, name: str) -> tuple[Floats, tuple[Label, ...]]:
    """A matrix by facies, and its labels: those given, else a DataFrame's own, else 0, 1, 2, ..."""
    matrix = floats(values, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has shape {matrix.shape}; give a square matrix, a row and a column for each facies.")
    columns = getattr(values, "columns", None)
    labels = check_labels(columns if facies is None else facies, len(matrix))
    check_count(labels)
    if columns is not None:
        # A table's rows and columns may stand in any order, as long as they bear the labels.
        for axis, names in enumerate((getattr(values, "index", ()), columns)):
            own = [str(name) for name in names]
            if sorted(own) == sorted(map(str, labels)):
                matrix = matrix.take([own.index(str(label)) for label in labels], axis)
    return matrix, labels


def refuse_negative(matrix: Floats, facies: Sequence[Label], name: str) -> None:
    if (matrix < 0).any():
        row, column = np.argwhere(matrix < 0)[0]
        raise InputError(
            f"{name} holds {matrix[row, column]:g} from {facies[row]!r} to {facies[column]!r}; give 0 or more."
        )


def above_zero(values: ByFacies, facies: Sequence[Label], name: str) -> Floats:
    given = by_facies(values, facies, name)
    if given.min() <= 0:
        raise InputError(f"{name} holds {given.min():g} for {facies[int(given.argmin())]!r}; give more than 0.")
    return given
