"""Estimating a Markov mesh: Appendices A and B of Stien & Kolbjørnsen (2011), with a ridge penalty."""

import math
from collections.abc import Sequence
from itertools import combinations

from .mesh import conditional

Matrix = Sequence[Sequence[float]]


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _transposed(matrix: Matrix) -> list[list[float]]:
    return [list(column) for column in zip(*matrix, strict=True)]


def _times(left: Matrix, right: Matrix) -> list[list[float]]:
    columns = _transposed(right)
    return [[_dot(row, column) for column in columns] for row in left]


def eigen(symmetric: Matrix) -> list[tuple[float, list[float]]]:
    """Eigenvalues from the largest, each with its vector, by Jacobi's rotations."""
    size = len(symmetric)
    rows, vectors = [list(row) for row in symmetric], [[float(i == j) for j in range(size)] for i in range(size)]
    for _ in range(12):
        for p, q in combinations(range(size), 2):
            angle = math.atan(2 * rows[p][q] / (rows[p][p] - rows[q][q] or 1e-300)) / 2
            cos, sin = math.cos(angle), math.sin(angle)
            for matrix in (rows, vectors):
                both = list(zip(matrix[p], matrix[q], strict=True))
                matrix[p], matrix[q] = [cos * a + sin * b for a, b in both], [cos * b - sin * a for a, b in both]
            for row in rows:
                row[p], row[q] = cos * row[p] + sin * row[q], cos * row[q] - sin * row[p]
    return sorted(((rows[i][i], vectors[i]) for i in range(size)), reverse=True)


def principal_components(design: Matrix, variance: float) -> list[list[float]]:
    """Appendix B: the fewest eigenvectors of ZᵀZ whose eigenvalues make up the share `variance` of them all."""
    pairs = eigen(_times(_transposed(design), design))
    total, kept = sum(value for value, _ in pairs), []
    wanting = variance * total
    for value, vector in pairs:
        if variance == 1 or wanting > 0:
            kept.append(vector)
        wanting -= value
    return kept


def _solve(matrix: Matrix, right: Sequence[float]) -> list[float]:
    """Gauss-Jordan, for a positive definite matrix."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    for i in range(len(rows)):
        pivot = [value / rows[i][i] for value in rows[i]]
        rows = [
            pivot if j == i else [a - row[i] * b for a, b in zip(row, pivot, strict=True)] for j, row in enumerate(rows)
        ]
    return [row[-1] for row in rows]


def estimate(
    design: Matrix, observed: Sequence[int], facies: int, penalties: Sequence[float], variance: float
) -> list[list[float]]:
    """θ (variable, facies), by the iteration of Appendix A on the components of Appendix B.

    The facies take their steps in turn: taken all at once, as printed, the steps overshoot and never settle.
    """
    basis = principal_components(design, variance)
    reduced = _times(design, _transposed(basis))
    columns = _transposed(reduced)
    ridge = _times([[a * b for a, b in zip(vector, penalties, strict=True)] for vector in basis], _transposed(basis))
    theta = [[0.0] * facies for _ in basis]
    for _ in range(200):
        moved = 0.0
        for k in range(facies):
            mu = [conditional(row, theta)[k] for row in reduced]
            residuals = [(x == k) - m for x, m in zip(observed, mu, strict=True)]
            weighted = [[z * m * (1 - m) for z, m in zip(column, mu, strict=True)] for column in columns]
            curvature = [
                [_dot(row, column) + extra for column, extra in zip(columns, extras, strict=True)]
                for row, extras in zip(weighted, ridge, strict=True)
            ]
            own = [row[k] for row in theta]
            slope = [_dot(column, residuals) - _dot(extras, own) for column, extras in zip(columns, ridge, strict=True)]
            for row, step in zip(theta, _solve(curvature, slope), strict=True):
                row[k] += step
                moved = max(moved, abs(step))
        # Adding one number to a row changes no probability, and the penalty is least when the row adds up to 0.
        theta = [[value - sum(row) / facies for value in row] for row in theta]
        if moved < 1e-7:
            break
    return _times(_transposed(basis), theta)
