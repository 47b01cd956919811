"""The coupled Markov chain of Elfeki & Dekking (2001), cell by cell, with every matrix product written out.

A cell is (section, row, column), and rows count from the top, as in the paper's Figure 2.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

Vector = Sequence[float]
Matrix = Sequence[Vector]
Cell = tuple[int, int, int]
Cells = Mapping[Cell, int]


def times(first: Matrix, second: Matrix) -> Matrix:
    return [
        [sum(a * b for a, b in zip(row, column, strict=True)) for column in zip(*second, strict=True)] for row in first
    ]


def power(matrix: Matrix, steps: int) -> Matrix:
    return matrix if steps == 1 else times(matrix, power(matrix, steps - 1))


def normalised(*factors: Vector) -> list[float]:
    """Eq. 15 and 16: the product of the factors, times the constant C."""
    weights = [1.0] * len(factors[0])
    for factor in factors:
        weights = [weight * value for weight, value in zip(weights, factor, strict=True)]
    return [weight / (sum(weights) or 1) for weight in weights]


def backward_chain(matrix: Matrix, shares: Vector) -> Matrix:
    return [[shares[k] * matrix[k][j] / shares[j] for k in range(len(shares))] for j in range(len(shares))]


@dataclass(frozen=True)
class Coupled:
    """The paper's model, if only the fields without a default are given."""

    shape: Cell
    horizontal: Sequence[Matrix]  # For each column, toward rising x.
    vertical: Sequence[Matrix]  # For each column, downward.
    initial: Vector
    exact: bool = True
    across: Matrix | None = None  # A third chain, toward the next section.
    leftward: Matrix | None = None  # The horizontal chain of the rows that are drawn from the right.
    leftward_rows: Sequence[int] = ()
    # What stands for the two matrices of Eq. 17 after calibration, by whether the row is drawn from the right.
    factors: Mapping[bool, Sequence[Matrix]] = field(default_factory=dict)
    look_down: bool = False  # Whether a cell also leads up to the first known cell below it, by Eq. 10.

    def line(self, section: int, row: int) -> list[Cell]:
        columns = range(self.shape[2])
        return [(section, row, column) for column in (reversed(columns) if row in self.leftward_rows else columns)]

    def path(self) -> Iterator[Cell]:
        for section, row in product(range(self.shape[0]), range(self.shape[1])):
            yield from self.line(section, row)

    def chain(self, cell: Cell) -> Matrix:
        return self.leftward if self.leftward and cell[1] in self.leftward_rows else self.horizontal[cell[2]]

    def parents(self, cell: Cell, before: int | None, cells: Cells) -> list[Vector]:
        """The factors of Eq. 17: one from each neighbour that is drawn earlier."""
        section, row, column = cell
        along, down = self.chain(cell), self.vertical[column]
        if self.factors and row > 0 and before is not None:
            along, down = self.factors[row in self.leftward_rows]
        factors = [] if before is None else [along[before]]
        if row > 0:
            factors.append(down[cells[section, row - 1, column]])
        if section > 0 and self.across:
            factors.append(self.across[cells[section - 1, row, column]])
        return factors or [self.initial]

    def evidence(self, cell: Cell, known: Cells) -> list[float]:
        """For each facies, the likelihood of the cell's own datum, or of those that lie straight ahead of it."""
        facies = range(len(self.initial))
        if cell in known:
            return [float(k == known[cell]) for k in facies]
        likelihood = [1.0 for _ in facies]
        for axis, chain in enumerate((self.across, self.vertical[cell[2]] if self.look_down else None)):
            ahead = [(cell[0] + n * (axis == 0), cell[1] + n * (axis == 1), cell[2]) for n in range(self.shape[axis])]
            steps = next((n for n, other in enumerate(ahead) if other in known), 0)
            if chain and steps:
                likelihood = [likelihood[k] * power(chain, steps)[k][known[ahead[steps]]] for k in facies]
        return likelihood

    def law(self, cell: Cell, cells: Cells, known: Cells) -> list[float]:
        """Eq. 24 or 21, which are Eq. 17 where nothing is known ahead."""
        if cell in known:
            return self.evidence(cell, known)
        facies, line = range(len(self.initial)), self.line(*cell[:2])
        turn = line.index(cell)
        onward: Matrix = [[float(j == k) for k in facies] for j in facies]
        for later in line[turn + 1 :]:
            step = [normalised(*self.parents(later, j, cells)) for j in facies] if self.exact else self.chain(later)
            seen = self.evidence(later, known)
            onward = times(onward, [[row[k] * seen[k] for k in facies] for row in step])
            if later in known:
                break
        before = cells[line[turn - 1]] if turn else None
        return normalised(*self.parents(cell, before, cells), self.evidence(cell, known), [sum(row) for row in onward])

    def distribution(self, known: Cells) -> dict[tuple[int, ...], float]:
        """The probability of every grid, as its cells in sorted order."""
        grids: list[tuple[dict[Cell, int], float]] = [({}, 1.0)]
        for cell in self.path():
            grids = [
                ({**cells, cell: facies}, chance * share)
                for cells, chance in grids
                for facies, share in enumerate(self.law(cell, cells, known))
                if share
            ]
        return {tuple(cells[cell] for cell in sorted(cells)): chance for cells, chance in grids}

    def sample(self, known: Cells, generator: random.Random, refresh: float = 1) -> tuple[int, ...]:
        """One grid. A section takes over the random numbers of the one before, but for a share `refresh` of them."""
        cells: dict[Cell, int] = {}
        numbers: dict[tuple[int, int], float] = {}
        for cell in self.path():
            if cell[0] == 0 or generator.random() < refresh:
                numbers[cell[1:]] = generator.random()
            law = self.law(cell, cells, known)
            cells[cell] = sum(sum(law[: k + 1]) <= numbers[cell[1:]] for k in range(len(law) - 1))
        return tuple(cells[cell] for cell in sorted(cells))

    def impossible(self, cells: Cells, known: Cells) -> int:
        """In a section, the cells whose contact with an earlier neighbour has probability 0, unless both are data."""
        count = 0
        for row in range(self.shape[1]):
            line = self.line(0, row)
            for before, cell in zip([None, *line], line, strict=False):
                contacts = [
                    (before, self.chain(cell)),
                    ((0, row - 1, cell[2]) if row else None, self.vertical[cell[2]]),
                ]
                count += any(
                    other and chain[cells[other]][cells[cell]] == 0 and not (other in known and cell in known)
                    for other, chain in contacts
                )
        return count


def settled_row(along: Matrix, down: Matrix, shares: Vector, rounds: int = 200) -> tuple[list[float], float, float]:
    """What calibration balances, for a forward sweep by Eq. 17 with these two factors.

    Each row is taken to be a Markov chain, and the one above to have the proportions `shares`. Returns the proportions
    of the next row, and the shares of its cells that differ from the cell before and from the cell above.
    """
    facies = range(len(shares))
    rule = {(before, above): normalised(along[before], down[above]) for before, above in product(facies, repeat=2)}
    upper, lower = along, down  # The laws of a cell given the one before it, and given the one above it.
    for _ in range(rounds):
        beside, below = ([[0.0 for _ in facies] for _ in facies] for _ in range(2))
        for corner, before, above, here in product(facies, repeat=4):
            chance = shares[corner] * lower[corner][before] * upper[corner][above] * rule[before, above][here]
            beside[before][here] += chance
            below[above][here] += chance
        upper, lower = [normalised(row) for row in beside], [normalised(row) for row in below]
    same_before, same_above = (sum(pairs[k][k] for k in facies) for pairs in (beside, below))
    return [sum(row[k] for row in below) for k in facies], 1 - same_before, 1 - same_above
