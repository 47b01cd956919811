"""What the tests of a succession share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._checks import Floats, frozen, one_of
from ...errors import warn
from ...labels import Label
from ..display import Part, Shown, matrix_table, noted

Statistic = Callable[[Floats, Floats], Floats]
# Draws so many tables under the hypothesis, and gives the statistic of each.
Simulation = Callable[[Statistic, int, np.random.Generator], Floats]

PREFERRED = 2  # The residual beyond which a transition counts as preferred.
_DRAWS = 1999
_LEAST_DRAWS = 99
_MOST_NUMBERS_DRAWN = 10_000_000


@dataclass(frozen=True, eq=False, repr=False)
class ChiSquared(Shown):
    """A test's outcome. A small `pvalue` speaks against the `hypothesis`.

    `residuals` are (observed - expected) / sqrt(expected): beyond about 2, a transition is preferred or avoided.
    """

    hypothesis: str
    statistic: float
    dof: int
    pvalue: float
    observed: Floats
    expected: Floats
    residuals: Floats
    facies: list[Label]
    notes: list[str]

    def _parts(self) -> list[Part]:
        found = f"chi-squared {self.statistic:.5g} on {self.dof} degrees of freedom, p = {self.pvalue:.3g}"
        tables = [self._residual_table()] if self.residuals.ndim == 2 else []
        return [f"Test that {self.hypothesis}: {found}", *tables, *noted(self.notes)]

    def _residual_table(self) -> Part:
        possible = (self.expected > 0) | (self.observed > 0)
        return matrix_table("Residuals", np.where(possible, self.residuals, np.nan), self.facies, "+.2f")


def _pearson(observed: Floats, expected: Floats) -> Floats:
    return np.asarray(((observed - expected) ** 2 / np.where(expected > 0, expected, np.inf)).sum(axis=-1))


def _likelihood_ratio(observed: Floats, expected: Floats) -> Floats:
    return np.asarray(2 * special.xlogy(observed, observed / np.where(expected > 0, expected, 1)).sum(axis=-1))


_STATISTICS = {"pearson": _pearson, "likelihood_ratio": _likelihood_ratio}


def judged(
    hypothesis: str,
    observed: Floats,
    expected: Floats,
    dof: int,
    facies: list[Label],
    method: str,
    simulation: Simulation | None = None,
) -> ChiSquared:
    """The test of `observed` against `expected`. Where those are too small for the chi-squared law, it is simulated."""
    measure = _STATISTICS[one_of(method, "method", _STATISTICS)]
    impossible = (expected == 0) & (observed > 0)
    statistic = np.inf if impossible.any() else max(float(measure(observed.ravel(), expected.ravel())), 0)
    pvalue = float(special.chdtrc(dof, statistic)) if dof > 0 else float(not impossible.any())
    possible = expected[expected > 0]
    sparse = np.count_nonzero(possible < 5)
    few = f"{sparse} of {possible.size} expected counts are under 5 in the test that {hypothesis}"
    draws = min(_DRAWS, _MOST_NUMBERS_DRAWN // int(max(observed.size, observed.sum())))
    notes = []
    if impossible.any():
        notes.append("Transitions were observed that the hypothesis rules out.")
    elif dof <= 0:
        notes.append(f"The counts leave no freedom to test that {hypothesis}.")
    elif possible.min() < 5 and simulation and (observed == observed.round()).all() and draws >= _LEAST_DRAWS:
        drawn = simulation(measure, draws, np.random.default_rng(0))
        pvalue = (1 + int(np.count_nonzero(drawn >= statistic * (1 - 1e-9)))) / (draws + 1)
        notes.append(f"{few}, so its p-value comes from {draws:,} random trials.")
    elif possible.min() < 5:
        notes.append(f"{few}, so its p-value is rough; merge rare facies.")
        warn(notes)
    residuals = (observed - expected) / np.sqrt(np.where(expected > 0, expected, np.inf))
    residuals[impossible] = np.inf
    arrays = frozen(observed), frozen(expected), frozen(residuals)
    return ChiSquared(hypothesis, statistic, dof, pvalue, *arrays, facies, notes)


def independent(tables: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """For tables (..., row, column), the counts expected from their margins, and their degrees of freedom."""
    rows, columns = tables.sum(axis=-1, keepdims=True), tables.sum(axis=-2, keepdims=True)
    totals = rows.sum(axis=-2, keepdims=True)
    free = [np.maximum(np.count_nonzero(sums, axis=(-1, -2)) - 1, 0) for sums in (rows, columns)]
    return rows * (columns / np.where(totals > 0, totals, 1)), np.asarray(free[0] * free[1])


def with_same_margins(tables: Floats) -> Simulation:
    """Draws stacks of tables (table, row, column) that have the margins of these, and are otherwise random."""

    def simulate(measure: Statistic, draws: int, random: np.random.Generator) -> Floats:
        total = np.zeros(draws)
        for table in tables:
            table = table[table.any(axis=1)][:, table.any(axis=0)]
            if min(table.shape) > 1:
                total += measure(_random_tables(table, draws, random), independent(table)[0].ravel())
        return total

    return simulate


def _random_tables(table: Floats, draws: int, random: np.random.Generator) -> Floats:
    from scipy import stats

    rows, columns = (table.sum(axis=axis).astype(np.int64) for axis in (1, 0))
    drawn = stats.random_table(rows, columns, seed=random).rvs(size=draws)
    return np.asarray(drawn, np.float64).reshape(draws, -1)
