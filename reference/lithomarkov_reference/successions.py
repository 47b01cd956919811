"""Counting, testing and drawing successions, sample by sample."""

import itertools
import math
import random
from collections.abc import Mapping, Sequence

from .chains import Matrix, Rows, power, proportional_fit

Log = Sequence[int | None]


def transition_counts(logs: Sequence[Log], facies: int) -> Matrix:
    """Parks et al. (2000), Table 1A. None is a gap."""
    counts = [[0.0] * facies for _ in range(facies)]
    for log in logs:
        for lower, upper in itertools.pairwise(log):
            if lower is not None and upper is not None:
                counts[lower][upper] += 1
    return counts


def triple_counts(logs: Sequence[Log], facies: int, lag: int) -> list[Matrix]:
    """Counts by (earlier, present, next), in stretches without a gap."""
    counts = [[[0.0] * facies for _ in range(facies)] for _ in range(facies)]
    for log in logs:
        for start in range(len(log) - lag - 1):
            window = [code for code in log[start : start + lag + 2] if code is not None]
            if len(window) == lag + 2:
                counts[window[0]][window[-2]][window[-1]] += 1
    return counts


def pearson(observed: Rows, expected: Rows) -> float:
    cells = zip(itertools.chain(*observed), itertools.chain(*expected), strict=True)
    return sum((found - due) ** 2 / due for found, due in cells if due)


def independence_statistic(counts: Rows) -> float:
    columns = [sum(column) for column in zip(*counts, strict=True)]
    return pearson(counts, [[sum(row) * column / (sum(columns) or 1) for column in columns] for row in counts])


def quasi_independence_statistic(contacts: Rows) -> float:
    """Powers & Easterling (1982)."""
    rows, columns = [sum(row) for row in contacts], [sum(column) for column in zip(*contacts, strict=True)]
    return pearson(contacts, proportional_fit([[1.0] * len(rows)] * len(rows), rows, columns))


def stratified_statistic(counts: Sequence[Rows]) -> float:
    """Anderson & Goodman (1957), for counts (group or earlier facies, present, next): one table for each present."""
    return sum(independence_statistic(table) for table in zip(*counts, strict=True))


def sequence_probabilities(
    matrix: Rows, first: Sequence[float], length: int, known: Mapping[int, int]
) -> dict[tuple[int, ...], float]:
    """The chance of every sequence that agrees with the known cells."""
    chances = {
        cells: first[cells[0]] * math.prod(matrix[lower][upper] for lower, upper in itertools.pairwise(cells))
        for cells in itertools.product(range(len(first)), repeat=length)
        if all(cells[index] == code for index, code in known.items())
    }
    total = sum(chances.values())
    return {cells: chance / total for cells, chance in chances.items()}


def sample_between(matrix: Rows, start: int, end: int, length: int, rng: random.Random) -> tuple[int, ...]:
    """Elfeki & Dekking (2001), Eq. 10: a sequence whose first and last cells are known."""
    cells = [start]
    for index in range(1, length):
        ahead = power(matrix, length - 1 - index)
        weights = [matrix[cells[-1]][k] * ahead[k][end] for k in range(len(matrix))]
        cells += rng.choices(range(len(matrix)), weights)
    return tuple(cells)


def sample_second_order(table: Sequence[Rows], start: Sequence[int], length: int, rng: random.Random) -> list[int]:
    """Parks et al. (2000), Table 4. `start` reaches from the earlier cell to the present one."""
    cells = list(start)
    while len(cells) < length:
        cells += rng.choices(range(len(table)), table[cells[-len(start)]][cells[-1]])
    return cells
