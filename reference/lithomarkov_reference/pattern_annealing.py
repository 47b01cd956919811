"""Annealing to a multiple-point histogram (Lyster, Ortiz & Deutsch: MPASIM)."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from random import Random

from .annealing import Cell, Image, Run, Schedule, Visit, anneal, faces, shifted

Histogram = Mapping[tuple[int, ...], float]


def windows(cells: Sequence[Cell], size: Cell, stride: Cell = (1, 1, 1)) -> list[list[Cell]]:
    """The cells of each box that lies wholly among `cells`, with x varying fastest."""
    lags = list(product(*(range(0, side * step, step) for side, step in zip(size, stride, strict=True))))
    boxes, inside = [[shifted(corner, lag) for lag in lags] for corner in cells], set(cells)
    return [box for box in boxes if inside.issuperset(box)]


def histogram(image: Image, boxes: list[list[Cell]]) -> Histogram:
    counts = Counter(tuple(image[cell] for cell in box) for box in boxes)
    return {pattern: count / len(boxes) for pattern, count in counts.items()}


def squares(found: Histogram, target: Histogram) -> float:
    """Eq. 1."""
    return sum((target.get(pattern, 0) - found.get(pattern, 0)) ** 2 for pattern in {*found, *target})


def divergence(found: Histogram, target: Histogram, floor: float) -> float:
    """Kullback and Leibler's, where a pattern that the target lacks has the frequency `floor`."""
    return sum(share * math.log(share / target.get(pattern, floor)) for pattern, share in found.items())


def proportion_error(image: Image, proportions: Sequence[float], coverage: Mapping[Cell, float]) -> float:
    total = sum(coverage[cell] for cell in image)
    shares = [sum(coverage[cell] for cell in image if image[cell] == code) / total for code in range(len(proportions))]
    return sum((share - due) ** 2 / max(due, 1e-3) for share, due in zip(shares, proportions, strict=True))


def weights(cells: Sequence[Cell], size: Cell, data: Image) -> dict[Cell, float]:
    """Figure 1, and twice as much where a window holds both the cell and a datum."""
    boxes = windows(cells, size)
    near = {cell for box in boxes if any(cell in data for cell in box) for cell in box}
    return {cell: math.prod(size) / sum(cell in box for box in boxes) * (2 if cell in near else 1) for cell in cells}


def path(cells: Sequence[Cell], data: Image, random: Random) -> list[Cell]:
    """The free cells outward from the data, with a small random part added to each distance."""

    def distance(cell: Cell) -> float:
        return min((math.dist(cell, datum) for datum in data), default=0) + 1e-6 * random.random()

    return sorted((cell for cell in cells if cell not in data), key=distance)


def mpasim(
    start: Image,
    data: Image,
    size: Cell,
    target: Histogram,
    count: int,
    schedule: Schedule,
    random: Random,
) -> Run:
    """The schedule's temperature is in largest changes: 10 from a random image, and 0.1 to post-process."""
    cells = list(start)
    boxes, order, weight = windows(cells, size), path(cells, data, random), weights(cells, size, data)

    def objective(image: Image) -> float:
        return squares(histogram(image, boxes), target)

    def perturbed(image: Image, cell: Cell) -> Image:
        return image | {cell: random.choice([code for code in range(count) if code != image[cell]])}

    def visits(run: Run) -> Iterator[Visit]:
        for cell in cycle(order):
            yield perturbed(run.image, cell), weight[cell]

    largest = max(abs(objective(perturbed(start, cell)) - objective(start)) for cell in order)
    return anneal(start, objective, visits, replace(schedule, temperature=schedule.temperature * largest), random)


def boundary_changes(
    start: Image, shape: Cell, count: int, objective: Callable[[Image], float], schedule: Schedule, random: Random
) -> Run:
    """Cells in turn are offered a neighbour's facies, and once in 32 visits any other. Rows are joined end to end."""
    order = sorted(start)
    steps = [(z * shape[1] + y) * shape[2] + x for z, y, x in faces(shape)]

    def visits(run: Run) -> Iterator[Visit]:
        for index, cell in cycle(enumerate(order)):
            old, other = run.image[cell], index + random.choice(steps)
            new = run.image[order[other]] if 0 <= other < len(order) else old
            if random.randrange(32) == 0:
                new = random.choice([code for code in range(count) if code != old])
            yield None if new == old else (run.image | {cell: new}, 1)

    return anneal(start, objective, visits, schedule, random)
