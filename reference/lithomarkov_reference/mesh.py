"""The Markov mesh model of Stien & Kolbjørnsen (2011): features, Eqs. 2 and 3, and simulation.

A cell is (z, y, x), and a grid a dictionary from cells to facies 0, 1, ... that leaves out what is unknown.
"""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

Cell = tuple[int, ...]
Grid = Mapping[Cell, int]
Neighbour = Callable[[Cell], int | None]
Kernel = Mapping[tuple[int, Cell], float]  # From a datum's facies, and the steps from it to a cell, to a logit.


@dataclass(frozen=True)
class Level:
    """One level is the paper's model. Each further one fills in every other cell along the axis that it `halves`."""

    sweep: str  # As in "+x-y+z", the fastest axis first.
    halves: str | None
    pairs: Sequence[Cell]
    strips: Sequence[Sequence[Cell]]
    patterns: Sequence[tuple[Sequence[Cell], Sequence[Sequence[int]]]]
    theta: Sequence[Sequence[float]]  # A row for each explanatory variable, a column for each facies.


def two_point_neighbourhood(lx: int, ly: int) -> list[Cell]:
    """Fig. 2: the 2 lx ly + lx + ly cells behind a path that runs along x, then y."""
    return [(0, y, x) for y in range(-ly, 1) for x in range(-lx, lx + 1) if y < 0 or x < 0]


def explanatory(level: Level, facies: int, neighbour: Neighbour) -> list[int]:
    """The vector z of section 3.1."""
    z = [True]
    z += [neighbour(site) == k for site in level.pairs for k in range(facies)]
    for strip, k in product(level.strips, range(facies)):
        z += [all(neighbour(site) == k for site in strip[:length]) for length in range(2, len(strip) + 1)]
    for sites, arrangements in level.patterns:
        z += [[neighbour(site) for site in sites] == list(arrangement) for arrangement in arrangements]
    return [int(on) for on in z]


def conditional(z: Sequence[float], theta: Sequence[Sequence[float]], weights: Sequence[float] = ()) -> list[float]:
    """The probability of each facies: one factor of Eq. 3."""
    logits = [sum(a * b for a, b in zip(z, column, strict=True)) for column in zip(*theta, strict=True)]
    logits = [logit + weight for logit, weight in zip(logits, weights or [0] * len(logits), strict=True)]
    odds = [math.exp(logit - max(logits)) for logit in logits]
    return [one / sum(odds) for one in odds]


def in_sweep_order(sweep: str, cells: Sequence[Cell]) -> list[Cell]:
    slowest_first = [("zyx".index(sweep[at + 1]), int(sweep[at] + "1")) for at in (4, 2, 0)]
    return sorted(cells, key=lambda cell: [sign * cell[axis] for axis, sign in slowest_first])


def path(levels: Sequence[Level], shape: Cell) -> Iterator[tuple[Cell, Level, Cell]]:
    """Every cell once, with its level and that level's spacing."""
    visited: set[Cell] = set()
    for number, level in enumerate(levels):
        spacing = tuple(2 ** sum(finer.halves == axis for finer in levels[number + 1 :]) for axis in "zyx")
        lattice = set(product(*(range(0, size, step) for size, step in zip(shape, spacing, strict=True))))
        for cell in in_sweep_order(level.sweep, list(lattice - visited)):
            yield cell, level, spacing
        visited |= lattice


def around(grid: Grid, cell: Cell, spacing: Cell) -> Neighbour:
    return lambda site: grid.get(tuple(at + step * size for at, step, size in zip(cell, site, spacing, strict=True)))


def log_probability(levels: Sequence[Level], shape: Cell, grid: Grid) -> float:
    """The logarithm of Eq. 2, over the known cells."""
    total = 0.0
    for cell, level, spacing in path(levels, shape):
        if cell in grid:
            z = explanatory(level, len(level.theta[0]), around(grid, cell, spacing))
            total += math.log(conditional(z, level.theta)[grid[cell]])
    return total


def distribution(levels: Sequence[Level], shape: Cell, data: Grid, kernel: Kernel) -> dict[tuple[int, ...], float]:
    """The probability of drawing each grid, with x fastest. Without data it is Eq. 2.

    A datum is not drawn. Until the path reaches it, it adds a weight to its facies; the largest weight counts.
    """
    facies = len(levels[0].theta[0])
    partial: list[tuple[dict[Cell, int], float]] = [({}, 1.0)]
    for cell, level, spacing in path(levels, shape):
        longer = []
        for grid, chance in partial:
            if cell in data:
                longer.append(({**grid, cell: data[cell]}, chance))
                continue
            weights = [0.0] * facies
            for place, k in data.items():
                if place not in grid:
                    steps = tuple(to - start for to, start in zip(cell, place, strict=True))
                    weights[k] = max(weights[k], kernel.get((k, steps), 0))
            shares = conditional(explanatory(level, facies, around(grid, cell, spacing)), level.theta, weights)
            longer += [({**grid, cell: k}, chance * share) for k, share in enumerate(shares)]
        partial = longer
    return {tuple(grid[cell] for cell in sorted(grid)): chance for grid, chance in partial}


def simulate_wrapped(level: Level, shape: Cell, start: Sequence[float], rng: random.Random) -> dict[Cell, int]:
    """Section 2 on a grid whose rows each run on into the next. Cells before the first are independent."""
    cells = in_sweep_order(level.sweep, list(product(*map(range, shape))))
    strides, stride = [0, 0, 0], 1
    for sign, name in zip(level.sweep[::2], level.sweep[1::2], strict=True):
        strides["zyx".index(name)] = int(sign + "1") * stride
        stride *= shape["zyx".index(name)]
    line: dict[int, int] = {}

    def behind(i: int) -> Neighbour:
        def neighbour(site: Cell) -> int:
            j = i + sum(step * size for step, size in zip(site, strides, strict=True))
            return line.setdefault(j, rng.choices(range(len(start)), start)[0])

        return neighbour

    for i in range(len(cells)):
        shares = conditional(explanatory(level, len(start), behind(i)), level.theta)
        line[i] = rng.choices(range(len(start)), shares)[0]
    return {cell: line[i] for i, cell in enumerate(cells)}
