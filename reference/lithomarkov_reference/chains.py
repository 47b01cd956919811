"""One-dimensional chains: their algebra, and the ways to their rates."""

import math
from collections.abc import Sequence
from operator import mul

Matrix = list[list[float]]
Rows = Sequence[Sequence[float]]


def product(left: Rows, right: Rows) -> Matrix:
    return [[sum(map(mul, row, column)) for column in zip(*right, strict=True)] for row in left]


def power(matrix: Rows, steps: int) -> Matrix:
    """Purkis et al. (2012), Eq. 2."""
    result = [[float(j == k) for k in range(len(matrix))] for j in range(len(matrix))]
    for _ in range(steps):
        result = product(result, matrix)
    return result


def transition_probabilities(rates: Rows, lag: float) -> Matrix:
    """Purkis et al. (2012), Eq. 3: the series of exp(R h) at a short lag, squared up to the whole one."""
    halvings = max(0, math.frexp(lag * max(abs(rate) for row in rates for rate in row))[1] + 2)
    short = [[rate * lag / 2**halvings for rate in row] for row in rates]
    result = term = power(rates, 0)
    for order in range(1, 16):
        term = [[value / order for value in row] for row in product(term, short)]
        result = [[a + b for a, b in zip(*rows, strict=True)] for rows in zip(result, term, strict=True)]
    for _ in range(halvings):
        result = product(result, result)
    return result


def rows_as_shares(counts: Rows) -> Matrix:
    return [[count / (sum(row) or 1) for count in row] for row in counts]


def proportions(matrix: Rows) -> list[float]:
    """Parks et al. (2000), Table 1D: the matrix is powered until its rows agree."""
    powered = rows_as_shares(matrix)
    for _ in range(40):
        powered = rows_as_shares(product(powered, powered))
    return powered[0]


def embedded(matrix: Rows) -> Matrix:
    """Parks et al. (2000), Table 1C: the diagonal is set to 0, and the rows rescaled."""
    return rows_as_shares([[value * (j != k) for k, value in enumerate(row)] for j, row in enumerate(matrix)])


def reverse(matrix: Rows, shares: Sequence[float]) -> Matrix:
    """Rates or probabilities in the opposite direction."""
    return [[shares[k] * matrix[k][j] / shares[j] for k in range(len(shares))] for j in range(len(shares))]


def proportional_fit(pattern: Rows, rows: Sequence[float], columns: Sequence[float], rounds: int = 2000) -> Matrix:
    """Scale the rows and the columns in turn until they have these sums. The diagonal is left out."""
    table = embedded(pattern)
    for _ in range(rounds):
        sums = [sum(column) for column in zip(*table, strict=True)]
        table = [[value * columns[k] / (sums[k] or 1) for k, value in enumerate(row)] for row in table]
        table = [[value * total for value in row] for row, total in zip(rows_as_shares(table), rows, strict=True)]
        if max(abs(found - due) for found, due in zip(sums, columns, strict=True)) < 1e-13 * sum(rows):
            break
    return table


def scaled_rates(pattern: Rows, shares: Sequence[float], lengths: Sequence[float]) -> Matrix:
    """The rates with this pattern of contacts, these proportions and these mean lengths.

    A pattern of ones gives maximum entropy (Carle & Fogg 1997), and the vertical contacts give Walther's law.
    """
    bodies = [share / length for share, length in zip(shares, lengths, strict=True)]
    contacts = proportional_fit(pattern, bodies, bodies)
    return [
        [-1 / lengths[j] if j == k else value / shares[j] for k, value in enumerate(row)]
        for j, row in enumerate(contacts)
    ]
