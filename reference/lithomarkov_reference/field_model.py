"""The 3-D Markov model of Carle & Fogg (1997), and cokriging with it. Cells are (z, y, x), of size 1."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

from .chains import Matrix, Rows, reverse, transition_probabilities

Cell = tuple[int, ...]


def between(tail: Sequence[int], head: Sequence[int]) -> Cell:
    return tuple(b - a for a, b in zip(tail, head, strict=True))


class FieldModel:
    """Rates along z, y and x that share their proportions."""

    def __init__(self, shares: Sequence[float], rates: Sequence[Rows]) -> None:
        self.shares, self.rates = shares, rates
        self.facies = range(len(shares))
        self.background = max(self.facies, key=lambda k: round(shares[k], 9))
        self.others = [k for k in self.facies if k != self.background]
        self.transitions = cache(self._transitions)
        self.scales = [self._scale(axis) for axis in range(3)]

    def _transitions(self, lag: tuple[float, ...]) -> Matrix:
        """Each rate lies on the ellipsoid through its values on the axes; the background's follow from the others."""
        p, b = self.shares, self.background
        directed = [rates if h >= 0 else reverse(rates, p) for h, rates in zip(lag, self.rates, strict=True)]
        q = [[0.0] * len(p) for _ in p]
        for j in self.others:
            for k in self.others:
                size = math.hypot(*(h * rates[j][k] for h, rates in zip(lag, directed, strict=True)))
                q[j][k] = -size if j == k else size
        for k in self.others:
            leaving = -p[k] * sum(q[k][j] for j in self.others)
            entering = -sum(p[j] * q[j][k] for j in self.others)
            mend = max(0, -leaving, -entering)  # The same flux both ways, where one would be negative.
            q[k][b], q[b][k] = (leaving + mend) / p[k], (entering + mend) / p[b]
        for j in self.facies:
            q[j][j] = -sum(q[j][k] for k in self.facies if k != j)
        return transition_probabilities(q, 1)

    def covariance(self, lag: Cell, j: int, k: int) -> float:
        return self.shares[j] * (self.transitions(lag)[j][k] - self.shares[k])

    def _scale(self, axis: int) -> float:
        """The lag at which the indicators' pooled autocorrelation falls to 1/e."""
        low, high = 1e-6, 1e6
        for _ in range(18):
            lag = math.sqrt(low * high)
            matrix = transition_probabilities(self.rates[axis], lag)
            pooled = sum(p * (matrix[k][k] - p) for k, p in enumerate(self.shares))
            low, high = (lag, high) if pooled > sum(p * (1 - p) for p in self.shares) / math.e else (low, lag)
        return high

    def distance(self, lag: Cell) -> float:
        """In scales."""
        return math.hypot(*(h / scale for h, scale in zip(lag, self.scales, strict=True)))


def solve(matrix: Rows, right: Rows, least: Sequence[float]) -> Matrix:
    """Gauss-Jordan elimination. An unknown with no more than `least` of its variance left is dropped, and gets 0."""
    rows = [[*row, *values] for row, values in zip(matrix, right, strict=True)]
    for i in range(len(rows)):
        rows[i] = [value / rows[i][i] if rows[i][i] > least[i] else 0.0 for value in rows[i]]
        for other in (other for other in range(len(rows)) if other != i):
            rows[other] = [a - rows[other][i] * b for a, b in zip(rows[other], rows[i], strict=True)]
    return [row[len(rows) :] for row in rows]


def cokriging_weights(model: FieldModel, cell: Cell, neighbours: Sequence[Cell]) -> dict[tuple[Cell, int], list[float]]:
    """What each neighbour's residual in each facies adds to the cell's probabilities. The nearest comes first."""
    unknowns = [(neighbour, j) for neighbour in neighbours for j in model.others]
    system = [[model.covariance(between(a, b), j, k) for b, k in unknowns] for a, j in unknowns]
    right = [[model.covariance(between(a, cell), j, k) for k in model.facies] for a, j in unknowns]
    stays = [model.transitions(between(neighbours[0], cell))[j][j] for _, j in unknowns]
    least = [0.02 * model.shares[j] * (1 - stay) for (_, j), stay in zip(unknowns, stays, strict=True)]
    return dict(zip(unknowns, solve(system, right, least), strict=True))


def clipped(estimate: Sequence[float], prior: Sequence[float]) -> list[float]:
    """Negative estimates, and those of facies that cannot occur, become 0; the rest are rescaled."""
    kept = [max(value, 0) * (share > 0) for value, share in zip(estimate, prior, strict=True)]
    return [value / sum(kept) for value in kept] if any(kept) else list(prior)


def given_data(
    model: FieldModel, local: Mapping[Cell, Sequence[float]], hard: Mapping[Cell, int]
) -> dict[Cell, list[float]]:
    """Each cell's probabilities, from its local proportions and the six nearest data.

    Each datum gives its transition probabilities, and simple kriging with the pooled correlation weighs them.
    """
    result = {cell: [float(k == facies) for k in model.facies] for cell, facies in hard.items()}
    for cell in local.keys() - hard.keys():
        data = sorted(_facing(cell, hard), key=lambda datum: model.distance(between(datum, cell)))[:6]
        system = [[math.exp(-model.distance(between(a, b))) for b in data] for a in data]
        right = [[math.exp(-model.distance(between(a, cell)))] for a in data]
        estimate = list(local[cell])
        for datum, [weight], [pooled] in zip(data, solve(system, right, [1e-9] * 6), right, strict=True):
            j, row = hard[datum], model.transitions(between(datum, cell))[hard[datum]]
            surprise = (1 - local[datum][j]) / (1 - model.shares[j])
            for k, p in enumerate(model.shares):
                departure = (row[k] - p) / pooled - ((j == k) - p)
                estimate[k] += weight * ((j == k) - local[datum][k] + surprise * departure)
        result[cell] = clipped(estimate, local[cell])
    return result


def _facing(cell: Cell, hard: Mapping[Cell, int]) -> set[Cell]:
    """Of each column of data, the nearest at or below the cell's layer and the nearest at or above it."""
    found = set()
    for place in {datum[1:] for datum in hard}:
        column = sorted(datum for datum in hard if datum[1:] == place)
        found.update([datum for datum in column if datum[0] <= cell[0]][-1:])
        found.update([datum for datum in column if datum[0] >= cell[0]][:1])
    return found
