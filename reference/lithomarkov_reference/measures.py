"""Measures of a grid, cell by cell. A grid maps (z, y, x) to a facies code, and lacks its inactive cells."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import product

Cell = tuple[int, int, int]
Grid = Mapping[Cell, int]


def moved(cell: Cell, axis: int, steps: int) -> Cell:
    z, y, x = (index + steps * (place == axis) for place, index in enumerate(cell))
    return z, y, x


def layer_counts(grid: Grid) -> Counter[tuple[int, int]]:
    """By (layer, facies)."""
    return Counter((cell[0], facies) for cell, facies in grid.items())


def variogram(grid: Grid, facies: int, axis: int, lag: int) -> float:
    """Half the mean squared difference of the indicator."""
    pairs = [(grid[cell], grid[moved(cell, axis, lag)]) for cell in grid if moved(cell, axis, lag) in grid]
    squares = [((tail == facies) - (head == facies)) ** 2 for tail, head in pairs]
    return sum(squares) / (2 * len(squares)) if squares else math.nan


def run_lengths(grid: Grid, axis: int) -> Counter[tuple[int, int, int]]:
    """By (facies, length, ends that are cut off)."""
    runs: Counter[tuple[int, int, int]] = Counter()
    for cell, facies in grid.items():
        if grid.get(moved(cell, axis, -1)) != facies:
            length = 1
            while grid.get(moved(cell, axis, length)) == facies:
                length += 1
            runs[facies, length, (moved(cell, axis, -1) not in grid) + (moved(cell, axis, length) not in grid)] += 1
    return runs


def bodies(grid: Grid, neighbours: int = 6) -> list[set[Cell]]:
    """By flooding, in the order of their first cells."""
    most_steps = {6: 1, 18: 2, 26: 3}[neighbours]
    offsets = [offset for offset in product((-1, 0, 1), repeat=3) if sum(map(abs, offset)) <= most_steps]
    found: list[set[Cell]] = []
    for seed in sorted(grid):
        if not any(seed in body for body in found):
            body, front = {seed}, [seed]
            while front:
                z, y, x = front.pop()
                near = {(z + dz, y + dy, x + dx) for dz, dy, dx in offsets} - body
                reached = [cell for cell in near if grid.get(cell) == grid[seed]]
                body.update(reached)
                front += reached
            found.append(body)
    return found


def outer_faces(body: set[Cell], axis: int) -> int:
    return sum(moved(cell, axis, side) not in body for cell in body for side in (-1, 1))


def extent(body: set[Cell], axis: int) -> int:
    return max(cell[axis] for cell in body) - min(cell[axis] for cell in body) + 1


def ends(grid: Grid, axis: int) -> tuple[set[Cell], set[Cell]]:
    """The cells at the two ends of an axis: each column's lowest and highest, or the outermost planes."""
    first, last = set(), set()
    for cell in grid:
        rivals = [other[axis] for other in grid if axis > 0 or other[1:] == cell[1:]]
        if cell[axis] == min(rivals):
            first.add(cell)
        if cell[axis] == max(rivals):
            last.add(cell)
    return first, last


def connectivity(grid: Grid, facies: int, axis: int, lag: int, neighbours: int = 6) -> float:
    """The share of the pairs in a facies that lie in one body."""
    body_of = {cell: number for number, body in enumerate(bodies(grid, neighbours)) for cell in body}
    pairs = [(cell, moved(cell, axis, lag)) for cell in grid]
    joined = [body_of[tail] == body_of[head] for tail, head in pairs if grid[tail] == grid.get(head) == facies]
    return sum(joined) / len(joined) if joined else math.nan


def pattern_divergence(one: Grid, other: Grid, window: Cell) -> float:
    """Jensen-Shannon, in bits: the entropy of the mean histogram less the mean of the entropies."""
    first, second = _patterns(one, window), _patterns(other, window)
    if not first or not second:
        return math.nan
    mean = {pattern: (first.get(pattern, 0) + second.get(pattern, 0)) / 2 for pattern in first | second}
    entropies = [-sum(share * math.log2(share) for share in shares.values()) for shares in (mean, first, second)]
    return entropies[0] - (entropies[1] + entropies[2]) / 2


def _patterns(grid: Grid, window: Cell) -> dict[tuple[int | None, ...], float]:
    offsets = list(product(*map(range, window)))
    seen = [tuple(grid.get((z + dz, y + dy, x + dx)) for dz, dy, dx in offsets) for z, y, x in grid]
    counts = Counter(pattern for pattern in seen if None not in pattern)
    return {pattern: count / counts.total() for pattern, count in counts.items()}


def flow(permeability: Mapping[Cell, float], spacing: tuple[float, float, float], axis: int) -> float:
    """What flows in under a unit fall of head, by two-point fluxes and Gaussian elimination.

    Every permeability is above 0, and every cell has a path to an end.
    """

    def half(cell: Cell, along: int) -> float:
        return 2 * permeability[cell] * math.prod(spacing) / spacing[along] ** 2

    inlet, outlet = ends(dict.fromkeys(permeability, 0), axis)
    index = {cell: number for number, cell in enumerate(permeability)}
    rows = [[0.0] * (len(index) + 1) for _ in index]
    for cell, row in zip(index, rows, strict=True):
        for along, side in product(range(3), (-1, 1)):
            if (other := moved(cell, along, side)) in index:
                conductance = 1 / (1 / half(cell, along) + 1 / half(other, along))
                row[index[cell]] += conductance
                row[index[other]] -= conductance
        row[index[cell]] += half(cell, axis) * ((cell in inlet) + (cell in outlet))
        row[-1] = half(cell, axis) * (cell in inlet)
    for place, pivot in enumerate(rows):
        pivot[:] = [value / pivot[place] for value in pivot]
        for row in rows:
            if row is not pivot and (factor := row[place]):
                row[:] = [value - factor * known for value, known in zip(row, pivot, strict=True)]
    return sum(half(cell, axis) * (1 - rows[index[cell]][-1]) for cell in inlet)
